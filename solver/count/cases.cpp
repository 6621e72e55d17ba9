#include "count/cases.hpp"

#include <algorithm>

#include "count/case_schedule.hpp"
#include "count/joint.hpp"
#include "count/limits.hpp"
#include "count/summarise.hpp"
#include "sampling/processes.hpp"
#include "system/machine.hpp"
#include "system/processor.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

using Turn = CaseSchedule::Turn;

// The schedule rests on the clock, so every process follows that of the first.
std::optional<Turn> agreed(std::optional<Turn> turn, const std::atomic<bool>* interrupt) {
  if (process_count() == 1) return turn;
  try {
    const Deadline patience(infinity, interrupt);
    begin_call(0);
    const double index = from_first_process(turn ? static_cast<double>(turn->index) : -1, patience);
    if (index < 0) return std::nullopt;
    return Turn{static_cast<std::size_t>(index),
                from_first_process(turn.value_or(Turn()).seconds, patience)};
  } catch (const Expired&) {
    return std::nullopt;
  }
}

// An answer from an earlier turn stands until this turn has one, and has run for as long.
bool supersedes(const Summary& newer, const Summary& earlier) {
  if (earlier.log10_weight && earlier.weight_is_exact && newer.stop != Stop::solved)
    return newer.weight_is_exact && newer.log10_weight >= earlier.log10_weight;
  return earlier.status == Status::unknown || newer.stop == Stop::solved ||
         (newer.status != Status::unknown &&
          (newer.seconds >= earlier.seconds || newer.stop == Stop::samples));
}

class Cases {
 public:
  Cases(const Model& model, std::span<const Evidence> cases, const Options& options, int runs,
        std::vector<Summary>& answers, const CaseWatcher& watcher, double share_of_time)
      : model_(model),
        cases_(cases),
        options_(options),
        runs_(runs),
        answers_(answers),
        watcher_(watcher),
        share_of_time_(share_of_time),
        deadline_(time_limit(options).value_or(infinity), options.run.interrupt) {}

  void run() {
    answers_.resize(cases_.size(), not_answered(options_, runs_, Stop::time));
    if (may_share_a_plan()) share_a_plan();
    std::vector<std::size_t> open;
    for (std::size_t i = 0; i < cases_.size(); ++i) {
      if (answers_[i].status == Status::unknown) open.push_back(i);
    }
    take_turns(open);
    for (Summary& summary : answers_) {
      if (summary.stop == Stop::time) summary.stop = stop_for(deadline_);
    }
  }

 private:
  [[nodiscard]] bool may_share_a_plan() const {
    // Only a case by itself gets the digits of its count. For a few, that costs little.
    constexpr std::size_t few_cases = 100;
    const bool wants_digits = !seeks_assignment(options_.task) &&
                              (options_.digits || cases_.size() <= few_cases) &&
                              has_whole_entries(model_);
    return cases_.size() > 1 && runs_ == 0 && seeks_exact_plan(options_) && !wants_digits &&
           !is_projected(model_) && held_bytes() <= memory_limit(options_.run);
  }

  // A shared plan also has lists of where each variable's values went.
  [[nodiscard]] double held_bytes() const {
    constexpr double bytes_per_value = 3 * sizeof(int);
    double bytes = marginals_bytes(model_, options_);
    for (const Variable& variable : model_.variables()) bytes += bytes_per_value * variable.size;
    return bytes;
  }

  void share_a_plan() {
    std::vector<std::string> warnings;
    const Budget budget = budget_for(model_, options_, 0, warnings, held_bytes());
    if (options_.joint) check_joint_fits(model_, options_, cases_.size(), budget);
    const Question question{
        options_.task, answered_variables(model_, options_.task, options_.targets), options_.joint};
    const auto work = [&](Findings& /*nothing*/) {
      CaseElimination shared(model_, cases_, question, budget);
      if (!pays(shared, question, budget)) return;
      const std::string report = shared.report();
      const auto take = [&](std::size_t i, CaseElimination::Solved& solved) {
        answers_[i] = summarise(solved, options_);
        answers_[i].decisions = {report};
        answers_[i].warnings = warnings;
      };
      shared.run(take, watcher_.shared);
    };
    with_threads(budget.threads, [&] { find_until_stopped(work); });
    const double seconds_each = deadline_.elapsed() / static_cast<double>(cases_.size());
    for (Summary& summary : answers_) {
      if (summary.status != Status::unknown) summary.seconds = seconds_each;
    }
  }

  // A plan for all cannot use what only some cases observe, so it may be far wider than their own.
  bool pays(CaseElimination& shared, const Question& question, const Budget& budget) const {
    constexpr double set_up_per_factor = 1e5;  // what a case costs by itself, however easy
    constexpr double share = 0.5;              // of the work left: a plan may overrun
    constexpr double planning_share = 0.1;
    constexpr std::size_t cases_tried = 3;
    const auto count = static_cast<double>(cases_.size());
    const double set_up = set_up_per_factor * static_cast<double>(model_.factors().size() + 1);
    // Processes must all choose alike, so there the clock has no say.
    if (process_count() > 1) return shared.work_per_case() <= set_up;
    if (shared.work_per_case() <= set_up) {
      // Such a plan's time goes mostly to the leaves and the answers, which no planning shortens.
      constexpr double easy_planning_share = 0.02;
      shared.plan_within({count * shared.work_per_case(), easy_planning_share});
      return shared.work_per_case() <= set_up;
    }
    const double work = share * budget.work_left() * (budget.samples ? count : share_of_time_);
    double alone = set_up;
    for (std::size_t i = 0; i < cases_tried; ++i) {
      CaseElimination one(model_, cases_.subspan(i * cases_.size() / cases_tried, 1), question,
                          budget);
      one.plan_within({work / std::max<double>(count, cases_tried), planning_share});
      alone += one.work_per_case() / cases_tried;
    }
    const double allowed = std::min(work, count * alone);
    shared.plan_within({allowed, planning_share});
    return shared.work_per_case() <= std::max(set_up, allowed / count);
  }

  void take_turns(std::span<const std::size_t> open) {
    if (open.empty()) return;
    Options options = options_;
    options.progress = nullptr;
    CaseSchedule schedule(open.size());
    const Deadline end = deadline_.within(share_of_time_ * deadline_.remaining());
    for (std::size_t turns = 1;; ++turns) {
      double left = end.interrupted() ? 0 : end.remaining();
      if (turns == 1) left = std::max(left, 1e-6);  // a model that needs no work is still answered
      std::optional<Turn> turn = schedule.next(left);
      if (cases_.size() > 1) turn = agreed(turn, options.run.interrupt);
      if (!turn) return;
      const std::size_t i = open[std::min(turn->index, open.size() - 1)];
      const Summary earlier = answers_[i];
      const auto record = [&](const Summary& summary) {
        if (supersedes(summary, earlier)) answers_[i] = summary;
        if (watcher_.turn) watcher_.turn(i, summary, turns >= open.size());
      };
      if (watcher_.turn) options.progress = record;
      if (turn->seconds != infinity) options.run.seconds = turn->seconds;
      record(runs_ > 0 ? bound(model_, cases_[i], options, runs_)
                       : solve(model_, cases_[i], options));
      schedule.finish(*turn, answers_[i]);
    }
  }

  const Model& model_;
  std::span<const Evidence> cases_;
  const Options& options_;
  int runs_;
  std::vector<Summary>& answers_;
  const CaseWatcher& watcher_;
  double share_of_time_;
  Deadline deadline_;
};

}  // namespace

void answer_cases(const Model& model, std::span<const Evidence> cases, const Options& options,
                  int runs, std::vector<Summary>& answers, const CaseWatcher& watcher,
                  double share_of_time) {
  const StandardArithmetic arithmetic;
  with_soft_evidence(model, options, [&](const Model& weighted, const Options& plain) {
    validate(weighted, plain, runs);
    check_cases(weighted, cases);
    Cases(weighted, cases, plain, runs, answers, watcher, share_of_time).run();
  });
}

std::vector<Summary> solve_cases(const Model& model, std::span<const Evidence> cases,
                                 const Options& options) {
  std::vector<Summary> answers;
  CaseWatcher watcher;
  if (options.progress) {
    watcher.turn = [&](std::size_t /*index*/, const Summary& so_far, bool /*all*/) {
      options.progress(so_far);
    };
    watcher.shared = [&](std::size_t done) { options.progress(answers[done - 1]); };
  }
  answer_cases(model, cases, options, 0, answers, watcher);
  return answers;
}

}  // namespace reckon
