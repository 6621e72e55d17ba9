// Seeded models, and answers for them that owe nothing to the solver.
#pragma once

#include <functional>

#include "core/random.hpp"
#include "model/factor_graph.hpp"
#include "reckon/solve.hpp"

namespace reckon::testing {

struct Problem {
  Model model;
  Evidence evidence;
};

struct Recipe {
  int variables = 8, factors = 10, largest_size = 3, largest_scope = 3;
  double zero_share = 0.15;
  double log10_range = 1;  ///< Entries lie between 10 to minus this and 10 to this.
  bool logical = false;    ///< Most tables hold only 0 and 1.
};

/// With one-value variables, empty scopes, variables in no factor, several components, ties,
/// independent axes and evidence, each now and then.
Problem random_problem(std::uint64_t seed, Recipe recipe = {});

/// A binary model on these edges, with log-entries uniform in [-strength, strength].
Model pairwise_model(int variables, const std::vector<std::pair<int, int>>& edges, double strength,
                     std::uint64_t seed);
Model spin_glass(int rows, int columns, double strength, std::uint64_t seed);
Model colourings(int nodes, const std::vector<std::pair<int, int>>& edges, int colours);
std::vector<std::pair<int, int>> grid_edges(int rows, int columns);

std::vector<int> sizes_of(const Model& model);

/// Calls `visit` with every assignment.
void for_assignments(std::span<const int> sizes,
                     const std::function<void(const std::vector<int>&)>& visit);

double log_weight(const FactorGraph& graph, const std::vector<int>& values);
/// log_zero where the values go against the evidence. `problem` must outlive it.
std::function<double(const std::vector<int>&)> log_weights_of(const Problem& problem);

struct Truth {
  double log_z;
  Marginals marginals;  ///< Empty if Z is 0.
};
Truth brute_force(const Problem& problem);
Truth brute_force(const FactorGraph& graph);

/// As the solver's stages expect it: no variable is fixed or in no factor, and no scope is empty.
FactorGraph pruned_graph(const Problem& problem);

/// Equal up to rounding, or both log_zero.
bool same_log(double a, double b);
double largest_difference(const Marginals& a, const Marginals& b);

/// Runs `test` once on each vector target that this processor has.
void on_each_target(const std::function<void()>& test);

}  // namespace reckon::testing
