#pragma once

#include "engine/budget.hpp"
#include "logic/search/searcher.hpp"

namespace reckon {

/// What became of an offer of a component to elimination. Work is in the units of a plan's.
struct Handover {
  std::optional<Known> known{};
  double price = infinity;  ///< Of the plan that was found.
  double work_spent = 0;
};

/// Eliminates a component with no hidden variable, if that costs at most `work`. It becomes a leaf
/// of the circuit, if there is one. Throws Expired.
Handover eliminate_component(const SearchSpace& space, ComponentView part, double work,
                             const Budget& budget);

}  // namespace reckon
