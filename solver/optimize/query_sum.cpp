#include "optimize/query_sum.hpp"

#include "exact/elimination.hpp"

namespace reckon {

QuerySum::QuerySum(const FactorGraph& graph, double bytes, const Budget& budget)
    : graph_(graph),
      budget_(budget),
      summed_(graph),
      planner_(summed_.scopes,
               {.entries = bytes / sizeof(double), .keeps_tables = true, .runs = 100},
               budget.seed_for(Purpose::plan), budget.deadline) {}

void QuerySum::plan(double work) {
  constexpr double sums_worth = 8;  // the planning that a search of many sums repays
  const double price_before = price();
  // A round takes as long as all before it.
  while (planner_.effort() < std::min(work, sums_worth * price()))
    planner_.improve(budget_.deadline);
  if (price() == price_before) return;
  tables_.reset();
  sum_.reset();
}

template <class Visit>
void QuerySum::for_terms(std::span<const int> values, Visit visit) {
  constexpr double work_per_factor = 150;  // of seeing whether it has changed
  if (!tables_) {
    const Plan& plan = *planner_.best();
    cutset_ = plan.cutset;
    sum_.emplace(summed_.factors, network_without(summed_.scopes, cutset_), plan.tree,
                 budget_.deadline);
    tables_.emplace(*sum_);
  }
  std::vector<int> all(values.begin(), values.end());
  for (const int v : cutset_) all[v] = 0;
  do {
    const double before = tables_->work_done();
    visit(all, tables_->update(all, budget_.deadline));
    work_done_ += tables_->work_done() - before + cost_per_join +
                  work_per_factor * static_cast<double>(graph_.factors.size());
  } while (next_assignment(all, cutset_, graph_.sizes));
}

double QuerySum::log_weight(std::span<const int> values) {
  double log_others = graph_.log_constant;
  for (const LogFactor* factor : summed_.other_factors)
    log_others += factor->at(values, graph_.sizes);
  double log_sum = log_zero;
  if (log_others != log_zero)
    for_terms(values, [&](const auto& /*all*/, double term) { log_sum = log_add(log_sum, term); });
  return log_others + log_sum;
}

// Each term takes over each sample with its share of the sum so far.
void QuerySum::draw(std::span<std::vector<int>> samples, Random& random) {
  constexpr double work_per_draw = 1500;  // of one join's variables, as measured
  double log_sum = log_zero;
  for_terms(samples.front(), [&](const std::vector<int>& all, double term) {
    if (term == log_zero) return;
    log_sum = log_add(log_sum, term);
    auto taken = samples.begin();
    for (std::vector<int>& sample : samples) {
      if (random.uniform() < std::exp(term - log_sum)) (taken++)->swap(sample = all);
    }
    if (taken != samples.begin()) tables_->complete({samples.begin(), taken}, random);
    work_done_ +=
        work_per_draw * static_cast<double>(summed_.factors.size() * (taken - samples.begin()));
  });
}

}  // namespace reckon
