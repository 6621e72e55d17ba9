#include "importance/importance_selector.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "core/vector_math.hpp"

namespace reckon {
namespace {

// Scales each row to a largest entry of 1, and leaves its logarithms. Marks zeros in `weights`.
void prepare_rows(std::span<double> proposal, std::span<double> weights, std::size_t size) {
  for (std::size_t start = 0; start < proposal.size(); start += size) {
    double highest = log_zero;
    for (std::size_t i = start; i < start + size; ++i) {
      if (proposal[i] == log_zero) weights[i] = log_zero;
      if (weights[i] != log_zero) highest = std::max(highest, proposal[i]);
    }
    for (std::size_t i = start; i < start + size; ++i) {
      proposal[i] = weights[i] == log_zero ? log_zero : proposal[i] - highest;
    }
  }
}

// Returns false if no value has weight.
bool normalise(std::span<double> probabilities, std::span<const double> weights) {
  constexpr double least_highest = 1e-290;  // so that the floor is above zero if all underflowed
  double highest = least_highest;
  for (std::size_t x = 0; x < weights.size(); ++x) {
    if (weights[x] != log_zero) highest = std::max(highest, probabilities[x]);
  }
  double total = 0;
  for (std::size_t x = 0; x < weights.size(); ++x) {
    probabilities[x] =
        weights[x] == log_zero ? 0 : std::max(probabilities[x], probability_floor * highest);
    total += probabilities[x];
  }
  if (total == 0) return false;
  for (double& probability : probabilities) probability /= total;
  return true;
}

}  // namespace

void ImportanceSelector::start(Population& roots, std::size_t count) {
  const std::size_t size = roots.log_mass.size();
  assert(count % size == 0);
  roots.samples.assign(size, static_cast<Index>(count / size));
}

void ImportanceSelector::select(const Level& level, const Population& nodes, Arcs& arcs) {
  const std::size_t size = level.size;
  assert(nodes.samples.size() == nodes.keys.size());
  reset(weights_, nodes.keys.size() * size);
  reset(proposal_, weights_.size());
  sum_lookups(level.weights, nodes.keys, level.size, nodes.log_mass, weights_.data());
  sum_lookups(level.proposal, nodes.keys, level.size, {}, proposal_.data());
  prepare_rows(proposal_, weights_, size);
  exp_shifted(proposal_, 0, proposal_.data());

  arcs.parent.clear();
  arcs.value.clear();
  arcs.log_mass.clear();
  arcs.samples.clear();
  ratios_.clear();
  std::vector<Index> drawn(size);
  for (Index node = 0; node < nodes.keys.size(); ++node) {
    const auto weights = std::span(weights_).subspan(node * size, size);
    const auto probabilities = std::span(proposal_).subspan(node * size, size);
    if (node % 256 == 255) deadline_.check();
    if (!normalise(probabilities, weights)) continue;
    for (Index i = 0; i < nodes.samples[node]; ++i) ++drawn[draws_.pick(probabilities)];
    for (Index x = 0; x < size; ++x) {
      if (drawn[x] == 0) continue;
      arcs.parent.push_back(node);
      arcs.value.push_back(x);
      arcs.log_mass.push_back(weights[x]);
      ratios_.push_back(drawn[x] / (nodes.samples[node] * probabilities[x]));
      arcs.samples.push_back(std::exchange(drawn[x], 0));
    }
  }
  log_shifted(ratios_, 0, ratios_.data());
  for (std::size_t i = 0; i < ratios_.size(); ++i) arcs.log_mass[i] += ratios_[i];
}

}  // namespace reckon
