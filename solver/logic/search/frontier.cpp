#include "logic/search/frontier.hpp"

#include <bit>
#include <numeric>

#include "core/log_math.hpp"
#include "logic/narrow_order.hpp"

namespace reckon {
namespace {

constexpr int slots_in_word = truth_columns.size();
constexpr double work_per_word = 20, work_per_set = 600;

std::uint64_t rows_where(Literal literal, std::size_t word) {
  const int slot = variable_of(literal);
  const std::uint64_t rows =
      slot < slots_in_word ? truth_columns[slot] : -(word >> (slot - slots_in_word) & 1);
  return is_negated(literal) ? ~rows : rows;
}

// The table under each value of a slot, whose place the last slot takes. One word stays one.
void split(std::span<const std::uint64_t> table, int slot, std::span<std::uint64_t> halves) {
  const std::size_t half = halves.size() / 2;
  const std::span<const std::uint64_t> last_true = table.last(half);
  if (slot < slots_in_word) {
    const std::uint64_t rows = truth_columns[slot];
    for (std::size_t i = 0; i < half; ++i) {
      halves[i] = (table[i] & ~rows) | (last_true[i] & ~rows) << (1 << slot);
      halves[half + i] = (table[i] & rows) >> (1 << slot) | (last_true[i] & rows);
    }
    return;
  }
  const std::size_t bit = std::size_t{1} << (slot - slots_in_word);
  for (std::size_t i = 0; i < half; ++i) {
    const std::size_t from = (i & bit) != 0 ? i - bit + half : i;
    halves[i] = table[from];
    halves[half + i] = table[from + bit];
  }
}

}  // namespace

FrontierSets::FrontierSets(const Formula& formula, double bytes, bool keeps_trace)
    : formula_(formula),
      bytes_(bytes),
      keeps_trace_(keeps_trace),
      now_{1, {~std::uint64_t{0}}, {Amount(1)}} {
  constexpr double ordering_steps = 1e7;
  const std::optional<NarrowOrder> order = narrow_order(formula, ordering_steps);
  has_failed_ = !order;
  if (order) lay_out(order->clauses);
}

void FrontierSets::lay_out(std::span<const Clause* const> clauses) {
  constexpr int vacant = -1;
  std::vector<int> left(formula_.size(), 0);
  for (const Clause* clause : clauses) {
    for (const Literal literal : *clause) ++left[variable_of(literal)];
  }
  std::vector<int> slots(slots_in_word, vacant);
  const auto slot_of = [&](int variable) {
    auto place = std::ranges::find(slots, variable);
    if (place == slots.end()) place = std::ranges::find(slots, vacant);
    if (place == slots.end()) place = slots.insert(place, variable);
    *place = variable;
    return static_cast<int>(place - slots.begin());
  };
  std::vector<Clause> taken;
  const auto close = [&](int variable) {
    const int slot = slot_of(variable);
    layers_.push_back({variable, slot, std::size_t{1} << (slots.size() - slots_in_word),
                       std::exchange(taken, {})});
    words_left_ += static_cast<double>(layers_.back().words) + work_per_set / work_per_word;
    if (slots.size() == slots_in_word) slots.push_back(vacant);
    slots[slot] = slots.back();
    slots.pop_back();
  };
  for (int v = 0; v < formula_.size(); ++v) {
    if (left[v] == 0) close(v);
  }
  for (const Clause* clause : clauses) {
    Clause& over_slots = taken.emplace_back();
    for (const Literal l : *clause)
      over_slots.push_back(positive(slot_of(variable_of(l))) + (l & 1));
    for (const Literal literal : *clause) {
      if (--left[variable_of(literal)] == 0) close(variable_of(literal));
    }
  }
}

double FrontierSets::work_left() const {
  return has_failed_ ? infinity
                     : work_per_word * words_left_ * static_cast<double>(now_.weights.size());
}

double FrontierSets::advance(double work) {
  double spent = 1;
  while (spent < work && !has_failed_ && !is_finished()) {
    const Layer& layer = layers_[closed_];
    const auto words = static_cast<double>(layer.words);
    if (followed_ == 0) {
      spent += work_per_word * words * static_cast<double>(literal_count(layer.clauses));
      begin_layer();
      if (has_failed_) break;
    }
    spent += work_per_set + work_per_word * words;
    follow(followed_);
    if (++followed_ < now_.weights.size()) continue;
    std::swap(now_, next_);
    words_left_ -= words + work_per_set / work_per_word;
    followed_ = 0;
    ++closed_;
  }
  return spent;
}

void FrontierSets::begin_layer() {
  Layer& layer = layers_[closed_];
  const std::size_t most = 2 * now_.weights.size();
  const std::size_t half = std::max<std::size_t>(layer.words / 2, 1);
  if (keeps_trace_) bytes_ -= static_cast<double>(most * sizeof(int));
  // Either list may keep the room that it has had.
  if (static_cast<double>(2 * most * (8 * half + sizeof(Amount) + 2 * sizeof(int))) > bytes_) {
    has_failed_ = true;
    now_ = next_ = {};
    layers_ = {};
    return;
  }
  allowed_.assign(layer.words, ~std::uint64_t{0});
  for (const Clause& clause : layer.clauses) {
    for (std::size_t word = 0; word < layer.words; ++word) {
      std::uint64_t rows = 0;
      for (const Literal literal : clause) rows |= rows_where(literal, word);
      allowed_[word] &= rows;
    }
  }
  table_.resize(layer.words);
  halves_.resize(2 * half);
  places_.assign(std::bit_ceil(2 * most), dead);
  next_.words = half;
  next_.tables.clear();
  next_.tables.reserve(most * half);
  next_.weights.clear();
}

void FrontierSets::follow(std::size_t set) {
  Layer& layer = layers_[closed_];
  const std::uint64_t* const before = &now_.tables[set * now_.words];
  for (std::size_t first = 0; first < layer.words; first += now_.words) {
    std::transform(before, before + now_.words, &allowed_[first], &table_[first], std::bit_and());
  }
  split(table_, layer.slot, halves_);
  const std::span<std::uint64_t> if_false = std::span(halves_).first(next_.words);
  const std::span<std::uint64_t> if_true = std::span(halves_).last(next_.words);
  const Amount& weight = now_.weights[set];
  const Literal literal = positive(layer.variable);
  std::array<int, 2> next{dead, dead};  // in the order of the variable's literals
  if (formula_.is_hidden(literal)) {
    std::ranges::transform(if_true, if_false, if_true.begin(), std::bit_or());
    next[0] = merge(if_true, weight);
  } else {
    next = {merge(if_true, weight * formula_.weight(literal)),
            merge(if_false, weight * formula_.weight(negation(literal)))};
  }
  if (keeps_trace_) layer.next.push_back(next);
}

int FrontierSets::merge(std::span<const std::uint64_t> table, const Amount& weight) {
  if (std::reduce(table.begin(), table.end(), std::uint64_t{0}, std::bit_or()) == 0) return dead;
  const std::string_view bytes(reinterpret_cast<const char*>(table.data()), table.size_bytes());
  for (std::size_t hash = std::hash<std::string_view>()(bytes);; ++hash) {
    int& place = places_[hash & (places_.size() - 1)];
    if (place == dead) {
      next_.tables.insert(next_.tables.end(), table.begin(), table.end());
      next_.weights.push_back(weight);
      return place = static_cast<int>(next_.weights.size()) - 1;
    }
    if (!std::equal(table.begin(), table.end(), &next_.tables[place * table.size()])) continue;
    next_.weights[place] += weight;
    return place;
  }
}

Circuit::Node FrontierSets::add_to(Circuit& circuit) const {
  std::vector<Circuit::Node> below{circuit.add(Circuit::Branch{})};
  for (auto layer = layers_.rbegin(); layer != layers_.rend() && !circuit.is_full(); ++layer) {
    std::vector<Circuit::Node> nodes;
    for (const std::array<int, 2>& next : layer->next) {
      Circuit::Node& node = nodes.emplace_back(Circuit::none);
      for (const int sign : {0, 1}) {
        if (next[sign] == dead || below[next[sign]] == Circuit::none) continue;
        const std::array literal{positive(layer->variable) + sign};
        node = formula_.is_hidden(literal[0])
                   ? below[next[sign]]
                   : circuit.add(
                         {.rival = node, .literals = literal, .parts = {&below[next[sign]], 1}});
      }
    }
    below = std::move(nodes);
  }
  return below.front();
}

}  // namespace reckon
