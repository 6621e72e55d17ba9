#include "count/cases.hpp"

#include <algorithm>

#include "count/case_circuit.hpp"
#include "count/case_schedule.hpp"
#include "count/joint.hpp"
#include "count/limits.hpp"
#include "count/summarise.hpp"
#include "model/clause_tables.hpp"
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
    if (may_share()) share([&] { share_first(); });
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
  [[nodiscard]] bool may_share() const {
    return cases_.size() > 1 && runs_ == 0 && seeks_exact_plan(options_) &&
           held_bytes() <= memory_limit(options_.run);
  }

  // A shared plan gives none. For a few cases, it costs little to go without one.
  [[nodiscard]] bool wants_digits() const {
    constexpr std::size_t few_cases = 100;
    return !seeks_assignment(options_.task) && (options_.digits || cases_.size() <= few_cases) &&
           has_whole_entries(model_);
  }

  // What a case costs by itself, however easy.
  [[nodiscard]] double set_up_work() const {
    constexpr double per_factor = 1e5;
    return per_factor * static_cast<double>(factor_sizes(model_).count + 1);
  }

  // A shared plan also has lists of where each variable's values went.
  [[nodiscard]] double held_bytes() const {
    constexpr double bytes_per_value = 3 * sizeof(int);
    double bytes = marginals_bytes(model_, options_);
    for (const Variable& variable : model_.variables()) bytes += bytes_per_value * variable.size;
    return bytes;
  }

  // The cases that `work` answers share its time.
  void share(const std::function<void()>& work) {
    if (!budget_) budget_ = budget_for(model_, options_, 0, warnings_, held_bytes());
    const Stopwatch watch;
    with_threads(budget_->threads, [&] {
      // A search that was stopped in the middle of a step cannot go on.
      if (find_until_stopped([&](Findings& /*none*/) { work(); }).stop) circuit_.reset();
    });
    const double seconds_each = watch.seconds() / static_cast<double>(cases_.size());
    for (Summary& summary : answers_) {
      if (summary.status != Status::unknown && summary.seconds == 0) summary.seconds = seconds_each;
    }
  }

  CaseElimination::Take taker(std::string report, Method method) {
    return
        [this, report = std::move(report), method](std::size_t i, CaseElimination::Solved& solved) {
          answers_[i] = summarise(solved, options_, method);
          answers_[i].decisions = {report};
          answers_[i].warnings = warnings_;
        };
  }

  // An easy plan, else a circuit that costs less than the cases would, else any plan that pays.
  void share_first() {
    const Budget& budget = *budget_;
    if (options_.joint) check_joint_fits(model_, options_, cases_.size(), budget);
    const Question question{
        options_.task, answered_variables(model_, options_.task, options_.targets), options_.joint};
    std::optional<CaseElimination> plan;
    if (!wants_digits() && !is_projected(model_)) plan.emplace(model_, cases_, question, budget);
    if (!plan || plan->work_per_case() > set_up_work()) {
      constexpr double most_share = 0.3;
      const double all_alone = static_cast<double>(cases_.size()) * set_up_work();
      const double share =
          std::min(most_share * share_of_time_, all_alone / budget.serial_work_left());
      if (options_.method == Method::automatic)
        circuit_ = CaseCircuit::make(model_, cases_, question, budget);
      if (circuit_ && circuit_->compile(share) && circuit_->work_per_case() <= set_up_work())
        return run_circuit();
    }
    if (!plan || !pays(*plan, question, budget)) return;
    circuit_.reset();
    plan->run(taker(plan->report(), Method::exact), watcher_.shared);
  }

  void run_circuit() {
    circuit_->run(cases_, wants_digits(), taker(circuit_->report(), Method::search),
                  watcher_.shared);
  }

  // Cases that a quick turn does not solve make a larger circuit worth its time.
  void share_again() {
    constexpr double share = 0.4;
    const auto is_open = [](const Summary& summary) { return summary.stop != Stop::solved; };
    if (std::ranges::count_if(answers_, is_open) > 1 && circuit_->compile(share * share_of_time_) &&
        static_cast<double>(cases_.size()) * circuit_->work_per_case() <
            share * budget_->work_left())
      run_circuit();
  }

  // A plan for all cannot use what only some cases observe, so it may be far wider than their own.
  bool pays(CaseElimination& shared, const Question& question, const Budget& budget) const {
    constexpr double share = 0.5;  // of the work left: a plan may overrun
    constexpr double planning_share = 0.1;
    constexpr std::size_t cases_tried = 3;
    const auto count = static_cast<double>(cases_.size());
    const double set_up = set_up_work();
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
      if (turns == open.size() + 1 && circuit_) {
        share([&] { share_again(); });
        circuit_.reset();
      }
      options.run.memory = static_cast<std::size_t>((circuit_ ? 1 - CaseCircuit::memory_share : 1) *
                                                    memory_limit(options_.run));
      double left = end.interrupted() ? 0 : end.remaining();
      if (turns == 1) left = std::max(left, 1e-6);  // a model that needs no work is still answered
      std::optional<Turn> turn = schedule.next(left);
      if (cases_.size() > 1) turn = agreed(turn, options.run.interrupt);
      if (!turn) return;
      const std::size_t i = open[std::min(turn->index, open.size() - 1)];
      if (turns > open.size() && answers_[i].stop == Stop::solved) continue;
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
  std::optional<Budget> budget_;  // for what the cases share
  std::vector<std::string> warnings_;
  std::unique_ptr<CaseCircuit> circuit_;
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
