#pragma once

#include "logic/search/components.hpp"

namespace reckon {

/// What a clause of this length adds to a literal that shortens it, where one of two adds 1.
inline float leverage_of_clause(std::size_t length) {
  const auto others = static_cast<float>(length - 1);
  return 2 / (others * others * (others + 1));
}

/// Branching for a search that learns nothing. A literal's leverage is how much it constrains the
/// rest: the clauses that it shortens, each weighed by the leverage of the literals that are left
/// (Dubois and Dequen 2001; Mijnders, de Wilde and Heule 2010). Each choice takes one step of that
/// recursion, from where the choices before it left off. For one thread at a time.
class Leverage {
 public:
  explicit Leverage(const Incidence& incidence);

  /// The weaker literal of the variable whose two have the most. It is shown, if any is.
  Literal choose(ComponentView part);
  [[nodiscard]] std::uint64_t steps() const { return steps_; }

 private:
  void load(ComponentView part);
  void add_long_clause(const Clause& clause);

  const Incidence& incidence_;
  std::vector<int> members_;
  // By literal. `live_` is near 1 within the component, and 0 outside it.
  std::vector<float> leverage_, live_;
  std::uint64_t steps_ = 0;
};

}  // namespace reckon
