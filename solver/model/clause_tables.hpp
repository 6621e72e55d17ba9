// A model's clauses as tables. A long one is a chain, in which each link is defined as the truth of
// the clause's start, so the count stays the same.
#pragma once

#include <functional>

#include "reckon/model.hpp"

namespace reckon {

std::size_t links_in_chain(std::size_t literals);

/// Of `Model::factors`, without writing them.
struct FactorSizes {
  std::size_t count = 0, entries = 0;
};
FactorSizes factor_sizes(const Model& model);

/// Shows each of `Model::factors` in turn, and keeps none.
void for_each_factor(const Model& model, const std::function<void(const Factor&)>& visit);

}  // namespace reckon
