#include "importance/search_selector.hpp"

#include <algorithm>
#include <numeric>

#include "core/vector_math.hpp"
#include "importance/importance_selector.hpp"

namespace reckon {

SearchSelector::SearchSelector(const SampleSpace& space, SampleSearch& search, Draws& draws,
                               const Deadline& deadline)
    : space_(space),
      search_(search),
      draws_(draws),
      deadline_(deadline),
      keys_(space.levels.size() * space.key_words, 0) {}

double SearchSelector::bytes_per_sample(const SampleSpace& space) {
  const auto levels = static_cast<double>(space.levels.size());
  const double frames = 1 + std::log2(levels);
  return (sizeof(Index) + sizeof(double)) * levels + 2 * sizeof(Index) * frames;
}

void SearchSelector::start(Population& roots, std::size_t count) {
  roots.samples.assign(roots.log_mass.size(), static_cast<Index>(count / roots.log_mass.size()));
  reset(roots.members, count);
  std::iota(roots.members.begin(), roots.members.end(), 0);
  count_ = count;
  values_.resize(count * space_.levels.size());
  probabilities_.resize(values_.size());
  for (std::size_t sample = 0; sample < count; ++sample) draw_sample(sample);
}

void SearchSelector::draw_sample(std::size_t sample) {
  const std::size_t words = space_.key_words;
  search_.restart();
  for (std::size_t i = 0; i < space_.levels.size(); ++i) {
    if (i % 256 == 0) deadline_.check();
    const Level& level = space_.levels[i];
    Word* const key = &keys_[i * words];
    const Choice choice = i == 0 ? Choice{0, 1} : draw_value(level, key);
    values_[i * count_ + sample] = choice.value;
    probabilities_[i * count_ + sample] = choice.probability;
    key[level.slot.word] |= static_cast<Word>(choice.value) << level.slot.shift;
    for (const int child : level.children) {
      for (std::size_t w = 0; w < words; ++w)
        keys_[child * words + w] = key[w] & space_.levels[child].context[w];
    }
  }
}

SearchSelector::Choice SearchSelector::draw_value(const Level& level, const Word* key) {
  const std::span<const int> live = search_.live_values(level.variable, deadline_);
  Choice choice{live.front(), 1};
  if (live.size() > 1) {
    row_.assign(live.size(), 0);
    for (const Lookup& lookup : level.proposal) {
      Word offset = 0;
      for (const KeyField& field : lookup.fields)
        offset += (key[field.word] >> field.shift & field.mask) * field.stride;
      for (std::size_t i = 0; i < live.size(); ++i) row_[i] += lookup.logs[offset + live[i]];
    }
    const double highest = std::ranges::max(row_);
    double total = 0;
    for (double& x : row_)
      total += x = x == highest ? 1 : std::max(std::exp(x - highest), probability_floor);
    for (double& x : row_) x /= total;
    const int picked = draws_.pick(row_);
    choice = {live[picked], row_[picked]};
  }
  search_.choose(level.variable, choice.value);
  return choice;
}

void SearchSelector::select(const Level& level, const Population& nodes, Arcs& arcs) {
  const std::size_t first = (&level - space_.levels.data()) * count_;
  const auto value_of = [&](Index sample) { return values_[first + sample]; };
  reset(weights_, nodes.keys.size() * level.size);
  sum_lookups(level.weights, nodes.keys, level.size, nodes.log_mass, weights_.data());
  for (Buffer<Index>* list : {&arcs.parent, &arcs.value, &arcs.samples}) list->clear();
  arcs.log_mass.clear();
  ratios_.clear();
  arcs.members = nodes.members;
  auto member = arcs.members.begin();
  for (Index node = 0; node < nodes.keys.size(); ++node) {
    for (const auto end = member + nodes.samples[node]; member != end;) {
      const Index sample = *member;
      const auto alike = std::partition(
          member, end, [&](Index other) { return value_of(other) == value_of(sample); });
      const auto drawn = static_cast<Index>(alike - std::exchange(member, alike));
      arcs.parent.push_back(node);
      arcs.value.push_back(value_of(sample));
      arcs.samples.push_back(drawn);
      arcs.log_mass.push_back(weights_[node * level.size + value_of(sample)]);
      ratios_.push_back(drawn / (nodes.samples[node] * probabilities_[first + sample]));
    }
  }
  log_shifted(ratios_, 0, ratios_.data());
  for (std::size_t i = 0; i < ratios_.size(); ++i) arcs.log_mass[i] += ratios_[i];
}

}  // namespace reckon
