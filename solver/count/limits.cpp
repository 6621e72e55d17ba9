#include "count/limits.hpp"

#include <fmt/format.h>

#include <memory>

#include "exact/elimination.hpp"
#include "importance/schemes.hpp"
#include "model/factors.hpp"
#include "model/validation.hpp"
#include "system/machine.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

constexpr double default_seconds = 20;

// Memory is counted, not measured, so that plans repeat.
void reserve(double bytes, const Options& options, Budget& budget) {
  constexpr double least_share = 1.0 / 16;  // of a limit that is passed anyway: enough to answer
  const double memory = memory_limit(options.run);
  budget.reserved_bytes += bytes;
  budget.bytes = std::max(memory - budget.reserved_bytes, least_share * memory);
}

}  // namespace

void validate(const Options& options) {
  validate(options.run);
  validate_confidence(options.confidence);
  require(options.w.value_or(0) >= 0, "w must be 0 or more");
  require(options.ibound.value_or(1) >= 1, "the i-bound must be 1 or more");
  require(options.iterations.value_or(1) >= 1, "the number of iterations must be 1 or more");
  require(options.samples.value_or(1) >= 1, "the number of samples must be 1 or more");
  require(!seeks_assignment(options.task) || seeks_exact_plan(options),
          "the tasks MPE and MMAP take only the methods auto and exact");
  require(options.targets.empty() || options.task == Task::mmap || options.task == Task::marginals,
          "targets are for the tasks MAR and MMAP");
  require(options.method != Method::draw || options.task == Task::marginals,
          "the method draw is for marginals");
  require(options.proposal != Proposal::low_rank || !is_scheme(options.method),
          "the proposal low-rank is for the method resample");
  require(!is_walk(options.method) || options.task == Task::marginals,
          "the methods mh and mhda give no Z, so they need the task MAR");
  require(!options.expected_counts || !seeks_assignment(options.task),
          "expected counts are for the tasks PR and MAR");
}

void validate(const Model& model, const Options& options, int runs) {
  validate(options);
  require(runs == 0 || !is_walk(options.method), "the methods mh and mhda give no Z to bound");
  require(runs == 0 || !seeks_assignment(options.task),
          "the tasks MPE and MMAP give no Z to bound: use solve");
  require(!options.joint || (options.task == Task::marginals && !options.targets.empty()),
          "a joint table needs the task MAR, and targets");
  if (!options.targets.empty()) answered_variables(model, options.task, options.targets);
  require(runs == 0 || !options.expected_counts, "bound gives no expected counts: use solve");
  if (!is_projected(model)) return;
  const auto is_hidden = [&](int v) { return model.variables()[v].hidden; };
  const auto hides = [&](const Model::Table& t) {
    return std::ranges::any_of(t.scopes, is_hidden);
  };
  require(!options.expected_counts || std::ranges::none_of(model.tables(), hides),
          "a table with a hidden variable has no expected counts");
  require(!seeks_assignment(options.task),
          "the model is projected, and its likeliest assignment is not supported");
  require(seeks_exact_plan(options) || options.method == Method::search,
          "the model is projected, which only the methods auto, exact and search can count");
}

bool has_whole_count(const Model& model, const Options& options) {
  const auto is_whole = [](const Likelihood& one) { return are_whole(one.weights, one.has_logs); };
  return !seeks_assignment(options.task) && !options.expected_counts && has_whole_entries(model) &&
         std::ranges::all_of(options.likelihoods, is_whole);
}

void validate_runs(int runs) {
  require(runs >= 1 && runs <= 10000, "the number of runs must be from 1 to 10000");
}

double answer_bytes(const Model& model, Task task, std::span<const int> targets, bool has_joint) {
  constexpr double bytes_of_words = 300;   // its decisions, and the case's evidence
  constexpr double bytes_per_vector = 48;  // with the allocator's share
  double bytes = sizeof(Summary) + bytes_of_words;
  for (const int v : answered_variables(model, task, targets)) {
    const double entries = model.variables()[v].size;
    bytes += task == Task::marginals ? bytes_per_vector + sizeof(double) * entries : sizeof(int);
  }
  return bytes + (has_joint ? sizeof(double) * table_entries(model.variables(), targets) : 0);
}

double marginals_bytes(const Model& model, const Options& options) {
  constexpr double copies = 7;
  if (options.task != Task::marginals) return 0;
  double entries = 0;
  for (const int size : model.sizes()) entries += size;
  for (const int v : answered_variables(model, options.task, options.targets))
    entries += copies * model.sizes()[v];
  return sizeof(double) * entries;
}

std::optional<double> time_limit(const Options& options) {
  if (options.run.seconds || options.samples) return options.run.seconds;
  return default_seconds;
}

Budget lean_budget_for(const Model& model, const Options& options, int runs,
                       std::vector<std::string>& warnings, double held_bytes) {
  constexpr double program_bytes = 14 << 20;
  Budget budget{.deadline = deadline_for(time_limit(options), options.run),
                .samples = options.samples,
                .runs = runs,
                .threads = threads_for(options.run, warnings),
                .seed = options.run.seed};
  for (const Model::Table& table : model.tables())
    held_bytes += sizeof(double) * static_cast<double>(table.values.size());
  reserve(program_bytes + held_bytes, options, budget);
  budget.work_per_sample =
      work_per_sampled_variable * static_cast<double>(model.variables().size());
  if (options.samples && options.run.seconds) {
    // A sampler may take twice its nominal work.
    const bool may_count = seeks_exact_plan(options) && !seeks_assignment(options.task);
    const double work =
        std::max(may_count ? least_counted_work : 0, 2 * budget.sampling_work_left());
    budget.time_comes_first = work > *options.run.seconds * nominal_work_rate;
  }
  // Measured once, and only if it is needed: it takes longer than a small model does.
  budget.work_rate = [rate = std::make_shared<double>(0)] {
    if (*rate == 0) *rate = measure_work_rate();
    return *rate;
  };
  return budget;
}

void reserve_copies(const Model& model, const Options& options, Budget& budget,
                    std::vector<std::string>& warnings) {
  constexpr double bytes_per_factor = 900;
  constexpr double copies_of_entries = 1.5;
  const FactorSizes sizes = factor_sizes(model);
  reserve(bytes_per_factor * static_cast<double>(sizes.count) +
              copies_of_entries * sizeof(double) * static_cast<double>(sizes.entries),
          options, budget);
  if (memory_limit(options.run) < budget.reserved_bytes) {
    warnings.push_back(
        fmt::format("the program and the model alone take about {}, more than the memory limit",
                    format_bytes(budget.reserved_bytes)));
  }
}

Budget budget_for(const Model& model, const Options& options, int runs,
                  std::vector<std::string>& warnings) {
  Budget budget = lean_budget_for(model, options, runs, warnings);
  reserve_copies(model, options, budget, warnings);
  return budget;
}

}  // namespace reckon
