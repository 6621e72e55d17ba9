#include "exact/whole_count.hpp"

#include <algorithm>

#include "exact/component_elimination.hpp"
#include "exact/narrow_count.hpp"
#include "exact/residues.hpp"
#include "exact/whole_tables.hpp"

namespace reckon {
namespace {

double most_bits(const FactorGraph& graph) {
  double bits = 0;
  for (const int size : graph.sizes) bits += std::log2(size);
  for (const LogFactor& table : graph.factors) bits += std::log2(std::ranges::max(table.logs));
  return bits;
}

// Takes what it spends from `work`.
std::optional<Amount> count_component(const FactorGraph& graph, double bits, double& work,
                                      const Budget& budget) {
  constexpr double usual_prime_bits = 22;
  // More primes at once share the set-up of each join, and push its tables out of the cache.
  constexpr double most_at_once = 256;
  constexpr double ample_entries = 1 << 20;
  constexpr double work_per_pair_of_primes = 150;  // to put the residues together

  // A graph of a few tables is quick either way.
  constexpr std::size_t many_tables = 1000;
  if (graph.factors.size() > many_tables) {
    if (std::optional<Amount> count = count_narrow(graph, work, budget.deadline)) return count;
  }
  const double passes = std::ceil(bits / usual_prime_bits);
  work -= work_per_pair_of_primes * passes * passes;
  if (passes * cost_per_entry * static_cast<double>(graph.factors.size()) > work)
    return std::nullopt;
  const double room = budget.bytes / sizeof(double) / 2;
  Planner planner(graph, {room}, budget.seed_for(Purpose::plan), budget.deadline);
  plan_while_it_pays(planner, {work / passes}, budget);
  if (!planner.best()) return std::nullopt;
  const Plan& plan = *planner.best();
  const ResidueSum sum(graph, plan);
  const std::vector<double> primes = primes_for(bits, sum.largest_prime());
  const auto count = static_cast<double>(primes.size());
  const double at_once = std::floor(
      std::clamp(std::min(room, ample_entries) / plan.cost.peak_entries, 1.0, most_at_once));
  const double set_up =
      cost_per_join * plan.assignments * static_cast<double>(plan.tree.joins.size());
  work -=
      planner.effort() + (planner.price() - set_up) * count + set_up * std::ceil(count / at_once);
  if (primes.empty() || work < 0) return std::nullopt;

  std::vector<double> residues;
  while (residues.size() < primes.size()) {
    const auto rest = std::span(primes).subspan(residues.size());
    const std::vector<double> more = sum.residues(
        rest.first(std::min(rest.size(), static_cast<std::size_t>(at_once))), budget.deadline);
    residues.insert(residues.end(), more.begin(), more.end());
  }
  return from_residues(residues, primes, budget.deadline);
}

}  // namespace

std::optional<Amount> count_whole(const Model& model, const Evidence& evidence, double log_z,
                                  double work, const Budget& budget) {
  constexpr double spare_bits = 1;  // far more than the logarithm's error
  auto [graph, constant] = whole_tables(model, evidence, budget.deadline);
  const Components components = PrimalGraph(graph).components();
  std::vector<FactorGraph> parts =
      split_graph(std::move(graph), components.of_variable, components.count);
  // Each counts at least 1, so what is left of Z bounds the next, and the largest closely.
  std::ranges::stable_sort(parts, {}, &FactorGraph::variable_count);
  std::vector<Amount> counts{constant};
  for (const FactorGraph& part : parts) {
    log_z -= counts.back().log();
    const double bits = std::min(log_z / std::numbers::ln2, most_bits(part)) + spare_bits;
    const std::optional<Amount> count = count_component(part, bits, work, budget);
    if (!count) return std::nullopt;
    counts.push_back(*count);
  }
  return product_of(std::move(counts));
}

}  // namespace reckon
