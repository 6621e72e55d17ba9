#include "optimize/maximise.hpp"

#include "exact/elimination.hpp"

namespace reckon {

double maximise_remainder(const FactorGraph& graph, const Plan& plan, std::span<int> values,
                          const Deadline& deadline) {
  if (graph.factors.empty()) return graph.log_constant;
  const ConditionedSum sum = planned_sum(graph, plan, deadline);
  Posterior tables(sum);
  const double log_weight = tables.update(values, deadline);
  if (log_weight != log_zero) tables.choose(values);
  return graph.log_constant + log_weight;
}

void maximise(const FactorGraph& graph, const Plan& plan, Incumbent& best,
              const Deadline& deadline) {
  const ConditionedSum sum = planned_sum(graph, plan, deadline);
  Posterior tables(sum);
  std::vector<int> values(graph.sizes.size(), 0);
  do {
    const double log_weight = graph.log_constant + tables.update(values, deadline);
    if (log_weight <= best.to_beat()) continue;
    tables.choose(values);
    best.offer(values, log_weight);
  } while (next_assignment(values, plan.cutset, graph.sizes));
  best.declare_proved();
}

}  // namespace reckon
