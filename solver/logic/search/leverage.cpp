#include "logic/search/leverage.hpp"

namespace reckon {

Leverage::Leverage(const Incidence& incidence)
    : incidence_(incidence), leverage_(incidence.implied.size(), 1), live_(leverage_.size(), 0) {}

void Leverage::load(ComponentView part) {
  members_.clear();
  for (const SetWord word : part.variables)
    for_members(word, [&](int v) { members_.push_back(v); });
}

void Leverage::add_long_clause(const Clause& clause) {
  float sum = 0;
  std::size_t length = 0;
  for (const Literal literal : clause) {
    sum += live_[literal];
    length += live_[literal] > 0 ? 1 : 0;
  }
  const float weight = leverage_of_clause(length) / static_cast<float>(length - 1);
  for (const Literal literal : clause)
    leverage_[negation(literal)] += live_[literal] > 0 ? weight * (sum - live_[literal]) : 0;
  steps_ += 1 + clause.size() / 2;
}

Literal Leverage::choose(ComponentView part) {
  constexpr float even_part = 0.25F;  // of a literal's worth, whatever it constrains
  constexpr float least = 0.003F;
  load(part);
  float total = 1e-20;
  for (const int v : members_) total += leverage_[positive(v)] + leverage_[positive(v) + 1];
  const float scale = 2 * static_cast<float>(members_.size()) / total;
  for (const int v : members_) {
    for (const Literal l : {positive(v), positive(v) + 1})
      live_[l] = even_part + scale * leverage_[l];
  }
  std::size_t pairs = 0;
  for (const int v : members_) {
    for (const Literal l : {positive(v), positive(v) + 1}) {
      float sum = 0;
      for (const Literal next : incidence_.implied[l]) sum += live_[next];
      leverage_[l] = sum;
      pairs += incidence_.implied[l].size();
    }
  }
  for (const SetWord word : part.clauses)
    for_members(word, [&](int clause) { add_long_clause(*incidence_.clauses[clause]); });
  steps_ += 10 + 3 * members_.size() + pairs / 6;

  Literal best = 0;
  std::pair highest(false, 0.0F);
  for (const int v : members_) {
    const float if_true = leverage_[positive(v)];
    const float if_false = leverage_[positive(v) + 1];
    live_[positive(v)] = live_[positive(v) + 1] = 0;
    const std::pair score((incidence_.hidden[v / 64] >> v % 64 & 1) == 0,
                          (if_true + least) * (if_false + least));
    if (score <= highest) continue;
    highest = score;
    best = positive(v) + (if_true > if_false ? 1 : 0);
  }
  return best;
}

}  // namespace reckon
