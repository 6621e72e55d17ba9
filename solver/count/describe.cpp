#include "count/describe.hpp"

#include <algorithm>

#include "engine/budget.hpp"
#include "model/factors.hpp"
#include "structure/w_cutset.hpp"

namespace reckon {
namespace {

ModelInfo::Structure structure_of(FactorGraph whole, std::uint64_t seed, const Deadline& deadline) {
  std::erase_if(whole.factors, [](const LogFactor& factor) { return factor.scope.empty(); });
  std::vector<int> is_fixed;
  for (const int size : whole.sizes) is_fixed.push_back(size == 1 ? 1 : 0);
  const PrimalGraph primal(split_graph(std::move(whole), is_fixed, 2).front());
  Random random(derive_seed(seed, static_cast<std::uint64_t>(Purpose::order)), 0);
  const PseudoTree tree(primal, min_fill_order(primal, random, deadline), deadline);

  ModelInfo::Structure structure{
      primal.components().count, tree.induced_width(), tree.height(), {}};
  for (const int w : {1, 2, 3, 4, 5, 10, 15, 20, 25, 30}) {
    const auto size = std::ranges::count(greedy_w_cutset(tree, w, deadline), true);
    structure.cutset_by_w.emplace_back(w, size);
    if (size == 0) break;
  }
  return structure;
}

}  // namespace

ModelInfo describe(const Model& model, const Evidence& evidence, std::uint64_t seed,
                   const Deadline& deadline) {
  FactorGraph graph = apply_evidence(model, evidence);
  ModelInfo info;
  info.variables = model.variables().size();
  info.factors = graph.factors.size();
  std::vector<bool> observed(info.variables, false);
  for (const Observation& observation : evidence) observed[observation.variable] = true;
  info.observed = std::ranges::count(observed, true);
  for (const Variable& variable : model.variables()) {
    info.hidden += variable.hidden ? 1 : 0;
    info.largest_domain = std::max<std::size_t>(info.largest_domain, variable.size);
  }
  double zeros = 0;
  for_each_factor(model, [&](const FactorView& factor) {
    info.largest_scope = std::max(info.largest_scope, factor.scope.size());
    info.entries += factor.values.size();
    zeros += static_cast<double>(std::ranges::count(factor.values, factor.zero()));
  });
  info.zero_share = info.entries == 0 ? 0 : zeros / static_cast<double>(info.entries);
  try {
    info.structure = structure_of(std::move(graph), seed, deadline);
  } catch (const Expired&) {
    info.structure.reset();
  }
  return info;
}

}  // namespace reckon
