#pragma once

#include "model/gibbs_chains.hpp"

namespace reckon {

/// The state of GibbsChains, for the vector code.
struct GibbsSweep {
  std::span<const Conditionals::Site> sites;
  std::span<const double> log_base;
  std::span<const std::uint32_t> held;
  double beta;
  int* values;
  double* log_ratios;
  double* scratch;
};

inline std::size_t gibbs_scratch(const Conditionals& model) {
  return std::size_t{3} * GibbsChains::count * (model.largest_size() + Conditionals::padding);
}

/// Draws each variable anew in every chain, in order.
void gibbs_sweep(const GibbsSweep& sweep, Random& random);

}  // namespace reckon
