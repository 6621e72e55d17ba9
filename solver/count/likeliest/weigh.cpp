#include "count/likeliest/weigh.hpp"

#include "count/strategy.hpp"
#include "exact/component_elimination.hpp"

namespace reckon {

std::optional<double> weigh_exactly(const Model& model, const Evidence& held,
                                    const Budget& budget) {
  FactorGraph graph = apply_evidence(model, held);
  if (graph.log_terms() == 0) return to_log10(graph.log_weight(std::vector(graph.sizes.size(), 0)));
  const Findings found = find_until_stopped([&](Findings& so_far) {
    ComponentElimination sums(
        simplify(std::move(graph), Simplification::full, budget.deadline).graph, Goal::count,
        budget);
    so_far = sums.solve_within({});
    if (!so_far.is_final()) so_far = sums.solve_within({budget.work_left()});
  });
  return found.exact ? std::optional(to_log10(found.exact->log_z)) : std::nullopt;
}

Summary weigh_by_counting(const Model& model, const Evidence& held, const Options& given,
                          const Budget& budget) {
  Options options;
  options.samples = given.samples;
  options.confidence = given.confidence;
  options.run = given.run;
  return count_within(model, held, options, budget);
}

}  // namespace reckon
