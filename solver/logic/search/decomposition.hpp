#pragma once

#include "engine/budget.hpp"
#include "logic/formula.hpp"

namespace reckon {

/// Plans the formula's elimination for about `work`, and numbers its variables along the plan's
/// tree. Returns a bonus for each, in open clauses, for being near the tree's centre: branching
/// there splits the formula soon (Korhonen and Jarvisalo 2021).
std::vector<double> arrange_by_plan(Formula& formula, double work, const Budget& budget);

}  // namespace reckon
