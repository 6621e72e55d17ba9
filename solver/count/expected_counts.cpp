#include "count/expected_counts.hpp"

#include <numeric>

#include "count/drawing.hpp"
#include "count/limits.hpp"
#include "count/strategy.hpp"
#include "count/summarise.hpp"
#include "system/machine.hpp"

namespace reckon {
namespace {

// Calls `visit` with each factor's scope, and where its counts start.
template <class Visit>
void for_counted_factors(const Model& model, ExpectedCounts& counts, Visit visit) {
  for (const Model::Table& table : model.tables()) {
    for (std::size_t i = 0; i < table.factors; ++i) {
      const FactorView factor = factor_of(table, i);
      visit(factor.scope,
            counts[table.number].data() + (factor.values.data() - table.values.data()));
    }
  }
}

Summary from_marginals(const Model& model, Options options, const Budget& budget,
                       const CountRest& count) {
  std::vector<int> targets = answered_variables(model, options.task, options.targets);
  const std::size_t asked = targets.size();
  std::vector<int> place_of(model.variables().size(), -1);
  for (std::size_t i = 0; i < asked; ++i) place_of[targets[i]] = static_cast<int>(i);
  for (const Model::Table& table : model.tables()) {
    for (const int v : table.scopes) {
      if (place_of[v] >= 0) continue;
      place_of[v] = static_cast<int>(targets.size());
      targets.push_back(v);
    }
  }
  if (targets.size() > asked) {
    options.task = Task::marginals;
    options.targets = std::move(targets);
    options.progress = nullptr;
  }
  Summary summary = count(options, budget);
  if (summary.status == Status::impossible || summary.status == Status::unknown) return summary;
  summary.expected_counts = no_counts(model);
  for_counted_factors(model, summary.expected_counts,
                      [&](std::span<const int> scope, double* sums) {
                        if (scope.empty()) return void(++*sums);
                        for (const double chance : summary.marginals[place_of[scope[0]]])
                          *sums++ += chance;
                      });
  summary.marginals.resize(asked);
  if (!summary.marginal_std_errors.empty()) summary.marginal_std_errors.resize(asked);
  return summary;
}

Summary from_draws(const Model& model, const Model& weighted, const Evidence& evidence,
                   const Options& options, const Budget& budget) {
  constexpr std::uint64_t planned = 10000;  // with fewer, a coarser sampler does better
  DrawRequest request{std::vector<int>(model.variables().size()), options.samples.value_or(planned),
                      !options.samples};
  std::iota(request.columns.begin(), request.columns.end(), 0);
  ExpectedCounts counts = no_counts(model);
  double total = 0;
  Summary summary =
      draw_within(weighted, evidence, options, budget, request, [&](const Sample& draw) {
        const double weight = draw.weight.value_or(1);
        total += weight;
        for_counted_factors(model, counts, [&](std::span<const int> scope, double* sums) {
          sums[entry_at(model, scope, draw.values)] += weight;
        });
      });
  if (summary.samples == 0) return summary;
  summary.status = Status::estimate;
  summary.decisions.emplace_back("the expected counts come from draws of the posterior");
  add_counts(counts, 1 / total, summary.expected_counts = no_counts(model));
  return summary;
}

}  // namespace

bool counts_are_marginals(const Model& model, const Options& options) {
  return !options.joint && std::ranges::all_of(model.tables(), [&](const Model::Table& table) {
    return table.scopes.size() <= table.factors && std::ranges::none_of(table.scopes, [&](int v) {
             return model.variables()[v].auxiliary;
           });
  });
}

std::optional<Summary> counts_by_entry_variables(const Model& model, const Inquiry& inquiry,
                                                 const Options& options, const Budget& budget) {
  constexpr double bytes_per_entry = 40;  // with the copies that the strategy makes
  double entries = 0;
  for_table_factors(model, [&](const FactorView& factor) {
    for (const int v : factor.scope)
      entries += static_cast<double>(factor.values.size()) * model.sizes()[v];
  });
  if (bytes_per_entry * entries > budget.bytes || model.has_auxiliary()) return std::nullopt;
  Model hosted = with_likelihoods(model, inquiry.likelihoods);
  for_table_factors(model,
                    [&](const FactorView& factor) { add_entry_variable(hosted, factor.scope); });
  Summary summary;
  with_threads(budget.threads, [&] {
    summary = count_within(hosted, inquiry.cases[0],
                           {.task = Task::marginals, .method = Method::exact, .run = options.run},
                           budget);
  });
  if (summary.status == Status::unknown) return std::nullopt;
  if (summary.status == Status::impossible) return summary;
  const Marginals all = std::exchange(summary.marginals, {});
  for (const int v : inquiry.question.variables) summary.marginals.push_back(all[v]);
  summary.expected_counts = no_counts(model);
  std::size_t host = model.variables().size();
  for_counted_factors(model, summary.expected_counts,
                      [&](std::span<const int> /*scope*/, double* sums) {
                        for (const double chance : all[host++])
                          *sums++ += inquiry.weight_of(0) * chance;
                      });
  return summary;
}

Summary find_expected_counts(const Model& model, const Model& weighted, const Evidence& evidence,
                             const Options& options, const Budget& budget, const CountRest& count) {
  if (counts_are_marginals(model, options)) return from_marginals(model, options, budget, count);
  if (options.method == Method::exact || options.method == Method::search) {
    return not_answered(options, budget,
                        {"no exact program for the expected counts was found within the limits; "
                         "the method auto samples them"});
  }
  // The draws give Z too, but marginals and a named method have engines of their own.
  if (options.task == Task::probability && options.method == Method::automatic)
    return from_draws(model, weighted, evidence, options, budget);
  Budget half = budget;
  half.deadline = budget.share_of_time(0.5);
  Summary summary = count(options, half);
  if (summary.status == Status::impossible || summary.status == Status::unknown) return summary;
  Summary drawn = from_draws(model, weighted, evidence, options, budget);
  if (drawn.samples == 0) return drawn;
  summary.status = Status::estimate;
  summary.stop = drawn.stop;
  summary.seconds = drawn.seconds;
  summary.expected_counts = std::move(drawn.expected_counts);
  summary.decisions.push_back(drawn.decisions.back());
  for (const std::string& warning : drawn.warnings)
    summary.warnings.push_back("of the expected counts: " + warning);
  return summary;
}

}  // namespace reckon
