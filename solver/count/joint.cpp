#include "count/joint.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "count/case_circuit.hpp"
#include "count/limits.hpp"
#include "count/strategy.hpp"
#include "count/summarise.hpp"
#include "system/machine.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

// A trivial plan, else the circuit of a logical model, else any plan that fits.
std::optional<Summary> solve_jointly(const Model& model, const Evidence& evidence,
                                     const Options& options, const Budget& budget) {
  constexpr double planning_share = 0.1;
  constexpr double trivial_work = 1e9;
  const Question question{Task::marginals, options.targets, true};
  std::optional<Summary> summary;
  const auto taker = [&](std::string report, Method method) {
    return [&, report = std::move(report), method](std::size_t /*index*/,
                                                   CaseElimination::Solved& solved) {
      summary = summarise(solved, options, method);
      summary->decisions = {report};
    };
  };
  find_until_stopped([&](Findings& /*nothing*/) {
    std::optional<CaseElimination> plan;
    if (!is_projected(model)) plan.emplace(model, std::span(&evidence, 1), question, budget);
    if (!plan || plan->work_per_case() > trivial_work) {
      const double share = plan ? 0.4 : 0.9;
      const auto circuit = CaseCircuit::make(model, {&evidence, 1}, question, budget);
      if (circuit && circuit->compile(share) && circuit->work_per_case() < budget.work_left())
        return circuit->run({&evidence, 1}, false, taker(circuit->report(), Method::search));
      if (!plan) return;
      const double work = budget.work_left();
      plan->plan_within({work, planning_share});
      if (plan->work_per_case() > std::max(work, trivial_work)) return;
    }
    plan->run(taker(plan->report(), Method::exact));
  });
  return summary;
}

// Its last variable numbers the assignments to the targets.
Model with_joint_variable(Model model, std::span<const int> targets) {
  const auto entries = static_cast<std::size_t>(table_entries(model.variables(), targets));
  const int joint = model.add_variable({static_cast<int>(entries)});
  std::size_t stride = entries;
  for (const int v : targets) {
    const std::size_t size = model.variables()[v].size;
    stride /= size;
    Factor agreement{{joint, v}, std::vector(entries * size, 0.0)};
    for (std::size_t i = 0; i < entries; ++i) agreement.values[i * size + i / stride % size] = 1;
    model.add_factor(std::move(agreement));
  }
  return model;
}

Summary with_last_as_joint(Summary summary) {
  if (summary.marginals.empty()) return summary;
  summary.joint = std::move(summary.marginals.back());
  summary.marginals.pop_back();
  if (!summary.marginal_std_errors.empty()) summary.marginal_std_errors.pop_back();
  return summary;
}

}  // namespace

void check_joint_fits(const Model& model, const Options& options, std::size_t tables,
                      const Budget& budget) {
  constexpr double working_copies = 6;
  const double entries = table_entries(model.variables(), options.targets);
  const double bytes = sizeof(double) * entries * (working_copies + static_cast<double>(tables));
  require(bytes <= budget.bytes && entries <= max_table_entries,
          fmt::format("the joint table of these {} has {:.3g} entries, and would need about {} of "
                      "memory{}, more than the limit allows: name fewer targets",
                      counted(options.targets.size(), "target"), entries, format_bytes(bytes),
                      tables > 1 ? " for all the cases" : ""));
}

Summary find_joint(const Model& model, const Evidence& evidence, const Options& options,
                   const Budget& budget, std::vector<std::string> warnings) {
  constexpr double most_sampled_entries = 1 << 12;  // every step of a sampler weighs them all
  constexpr double share_for_plan = 0.6;  // the rest is left to sample with, if it overruns
  check_cases(model, {&evidence, 1});
  check_joint_fits(model, options, 1, budget);
  const bool can_sample = table_entries(model.variables(), options.targets) <= most_sampled_entries;
  std::optional<Summary> summary;
  if (budget.runs == 0 && seeks_exact_plan(options)) {
    Budget for_plan = budget;
    if (can_sample) for_plan.deadline = budget.share_of_time(share_for_plan);
    summary = solve_jointly(model, evidence, options, for_plan);
  }
  if (!summary && !can_sample) {
    warnings.push_back(
        fmt::format("no exact plan for the joint table was found within the limits, and one of "
                    "more than {} entries is not estimated: name fewer targets",
                    most_sampled_entries));
    summary = not_answered(options, budget.runs, stop_for(budget.deadline));
  }
  if (summary) {
    summary->warnings = std::move(warnings);
    summary->seconds = budget.deadline.elapsed();
    return std::move(*summary);
  }
  Options extended = options;
  extended.targets.push_back(static_cast<int>(model.variables().size()));
  if (options.progress)
    extended.progress = [&](const Summary& so_far) {
      options.progress(with_last_as_joint(so_far));
    };
  return with_last_as_joint(count_within(with_joint_variable(model, options.targets), evidence,
                                         extended, budget, std::move(warnings)));
}

}  // namespace reckon
