#include "logic/search/packed_counter.hpp"

#include <cmath>

namespace reckon {

PackedCounter::PackedCounter(const Formula& formula, const Incidence& incidence,
                             std::int64_t most_steps)
    : formula_(formula), incidence_(incidence), most_steps_(most_steps), bits_(formula.size(), 0) {
  for (const Formula::Boolean& variable : formula.variables) {
    const auto& [a, b] = variable.weights;
    weighings_.push_back({std::min({a.log(), b.log(), 0.0}), std::max((a + b).log(), 0.0),
                          a.is_whole() && b.is_whole(), a != Amount(1) || b != Amount(1)});
  }
}

std::optional<Amount> PackedCounter::count(ComponentView part) {
  constexpr double widest_log = 700;                  // of a normal double
  constexpr double growth = 1.005, shrinking = 0.95;  // so one try in ten is wasted
  if (static_cast<double>(part.variables.size()) > largest_) return std::nullopt;
  const int size = part.size();
  if (size > largest_) return std::nullopt;
  const Weighing weighing = place(part);
  std::optional<double> count;
  if (std::max(-weighing.log_least, weighing.log_most) < widest_log) {
    count = size <= decltype(narrow_)::most_variables
                ? pack_and_count(part, weighing.is_weighted, narrow_)
                : pack_and_count(part, weighing.is_weighted, wide_);
  }
  for (const int v : members_) bits_[v] = 0;
  if (!count || (weighing.is_whole && *count >= whole_limit)) {
    largest_ = std::max(std::min(shrinking * largest_, size - 1.0), 2.0);
    return std::nullopt;
  }
  largest_ = std::min(growth * largest_, 1.0 * decltype(wide_)::most_variables);
  return weighing.is_whole || *count == 0 ? Amount(*count) : Amount(Amount(*count).rounded());
}

PackedCounter::Weighing PackedCounter::place(ComponentView part) {
  Weighing all;
  members_.clear();
  for (const SetWord word : part.variables) {
    for_members(word, [&](int v) {
      bits_[v] = WideWord{1} << members_.size();
      members_.push_back(v);
      const Weighing& own = weighings_[v];
      all = {all.log_least + own.log_least, all.log_most + own.log_most,
             all.is_whole && own.is_whole, all.is_weighted || own.is_weighted};
    });
  }
  return all;
}

template <class Variables>
std::optional<double> PackedCounter::pack_and_count(ComponentView part, bool is_weighted,
                                                    PackedFormula<Variables>& packed) {
  const auto set_of = [&](std::span<const Literal> literals) {
    typename PackedFormula<Variables>::Literals set{};
    for (const Literal literal : literals) {
      const auto bit = static_cast<Variables>(bits_[variable_of(literal)]);
      const Variables if_negated = -Variables{is_negated(literal)};
      set |= {bit & ~if_negated, bit & if_negated};
    }
    steps_ += 2 + literals.size() / 3;
    return set;
  };
  packed.all = packed.hidden = 0;
  packed.is_weighted = is_weighted;
  for (int i = 0; i < std::ssize(members_); ++i) {
    packed.all |= Variables{1} << i;
    packed.hidden |= Variables{formula_.variables[members_[i]].is_hidden} << i;
    for (const int sign : {0, 1}) {
      const Literal literal = positive(members_[i]) + sign;
      packed.implied[positive(i) + sign] = set_of(incidence_.implied[literal]);
      if (!is_weighted) continue;
      const auto [fraction, exponent] = formula_.weight(literal).rounded();
      packed.weights[positive(i) + sign] =
          exponent == 0 ? fraction : std::ldexp(fraction, static_cast<int>(exponent));
    }
  }
  packed.clauses.clear();
  for (const SetWord word : part.clauses)
    for_members(word, [&](int i) { packed.clauses.push_back(set_of(*incidence_.clauses[i])); });
  std::int64_t steps_left = most_steps_;
  const std::optional<double> count = count_packed(packed, steps_left);
  steps_ += most_steps_ - steps_left;
  return count;
}

}  // namespace reckon
