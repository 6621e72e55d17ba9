#include "count/cases.hpp"

#include <algorithm>

#include "count/case_schedule.hpp"
#include "count/joint.hpp"
#include "count/limits.hpp"
#include "count/summarise.hpp"
#include "model/factors.hpp"
#include "sampling/processes.hpp"
#include "system/machine.hpp"
#include "system/processor.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

// The schedule rests on the clock, so every process follows that of the first. 0 if that has ended.
double agreed(double value, const std::atomic<bool>* interrupt) {
  if (process_count() == 1) return value;
  try {
    begin_call(0);
    return from_first_process(value, {infinity, interrupt});
  } catch (const Expired&) {
    return 0;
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
        CaseAnswers& answers, const CaseWatcher& watcher, double share_of_time, const Reuse& reuse)
      : model_(model),
        cases_(cases),
        options_(options),
        runs_(runs),
        all_(answers),
        answers_(answers.cases),
        watcher_(watcher),
        share_of_time_(share_of_time),
        programs_(reuse.programs),
        inquiry_(inquiry_for(model, cases, options)),
        deadline_(time_limit(options).value_or(infinity), options.run.interrupt) {
    inquiry_.tables = reuse.tables;
  }

  void run() {
    answers_.resize(cases_.size(), not_answered(options_, runs_, Stop::time));
    all_.expected_counts.clear();
    if (may_share()) share([&] { share_first(); });
    std::vector<std::size_t> open;
    for (std::size_t i = 0; i < cases_.size(); ++i) {
      if (answers_[i].status == Status::unknown) open.push_back(i);
    }
    if (options_.expected_counts && all_.expected_counts.empty())
      all_.expected_counts = no_counts(model_);
    take_turns(open);
    bool are_all_known = true;
    for (const std::size_t i : open) {
      if (answers_[i].stop == Stop::time) answers_[i].stop = stop_for(deadline_);
      are_all_known = are_all_known && answers_[i].status != Status::unknown;
      add_counts_of(i);
    }
    if (!are_all_known) all_.expected_counts.clear();
  }

 private:
  [[nodiscard]] bool may_share() const {
    const bool is_compiled = programs_ != nullptr;
    return cases_.size() > (is_compiled ? 0 : 1) && runs_ == 0 &&
           (seeks_exact_plan(options_) || (is_compiled && options_.method == Method::search)) &&
           held_bytes() <= memory_limit(options_.run);
  }

  // A shared plan gives none. For a few cases, it costs little to go without one.
  [[nodiscard]] bool wants_digits() const {
    constexpr std::size_t few_cases = 100;
    return (options_.digits || cases_.size() <= few_cases) && has_whole_count(model_, options_) &&
           std::ranges::all_of(inquiry_.tables, [](const NewTable& table) {
             return are_whole(table.values, table.has_logs);
           });
  }

  // A shared plan also has lists of where each variable's values went.
  [[nodiscard]] double held_bytes() const {
    constexpr double bytes_per_value = 3 * sizeof(int);
    double bytes = marginals_bytes(model_, options_);
    for (const int size : model_.sizes()) bytes += bytes_per_value * size;
    return bytes;
  }

  // The cases that `work` answers share its time.
  void share(const std::function<void()>& work) {
    if (!budget_) budget_ = lean_budget_for(model_, options_, 0, warnings_, held_bytes());
    const Stopwatch watch;
    // A search that was stopped in the middle of a step cannot go on.
    if (find_until_stopped([&](Findings& /*none*/) { work(); }).stop) circuit_.reset();
    const double seconds_each = watch.seconds() / static_cast<double>(cases_.size());
    for (Summary& summary : answers_) {
      if (summary.status == Status::unknown || summary.seconds != 0) continue;
      summary.seconds = seconds_each;
      summary.warnings = warnings_;
    }
  }

  void share_first() {
    Budget& budget = *budget_;
    if (options_.joint) check_joint_fits(model_, options_, cases_.size(), budget);
    inquiry_.wants_digits = wants_digits();
    SharedProgram program =
        programs_ != nullptr
            ? programs_->program_for(inquiry_, budget, options_.method, options_.digits)
            : compile_at_once(model_, inquiry_, budget);
    if (!program && programs_ == nullptr) {
      reserve_copies(model_, options_, budget, warnings_);
      // A later turn of the search would have to undo the counts so far.
      program = compile_program(
          model_, openings_for(model_, inquiry_), inquiry_, budget,
          {options_.method, share_of_time_, 1, options_.expected_counts ? nullptr : &circuit_});
    }
    if (program) answer_by(*program, inquiry_, options_, budget, all_, watcher_.shared);
  }

  // Cases that a quick turn does not solve make a larger circuit worth its time.
  void share_again() {
    constexpr double share = 0.4;
    const auto is_open = [](const Summary& summary) { return summary.stop != Stop::solved; };
    if (std::ranges::count_if(answers_, is_open) < 2) return;
    with_threads(budget_->threads, [&] {
      const SharedProgram circuit = circuit_->compile(share * share_of_time_);
      if (circuit && static_cast<double>(cases_.size()) *
                             circuit->price(inquiry_, budget_->bytes).work_per_case <
                         share * budget_->work_left())
        answer_by(*circuit, inquiry_, options_, *budget_, all_, watcher_.shared);
    });
  }

  void add_counts_of(std::size_t index) {
    add_counts(std::exchange(answers_[index].expected_counts, {}), inquiry_.weight_of(index),
               all_.expected_counts);
  }

  [[nodiscard]] std::vector<Likelihood> likelihoods_of(std::size_t index) const {
    std::vector<Likelihood> own;
    for (const Likelihood& likelihood : inquiry_.likelihoods) {
      const std::span<const double> weights = weights_for(model_, likelihood, index);
      own.push_back({likelihood.variable, {weights.begin(), weights.end()}, likelihood.has_logs});
    }
    return own;
  }

  void take_turns(std::span<const std::size_t> open) {
    if (open.empty()) return;
    Options options = options_;
    options.progress = nullptr;
    options.weights.clear();
    std::optional<Model> renewed;
    if (!inquiry_.tables.empty()) renewed = with_tables(model_, inquiry_.tables);
    const Model& model = renewed ? *renewed : model_;
    const Deadline end = deadline_.within(share_of_time_ * deadline_.remaining());
    std::size_t turns = 0;
    const auto in_step = [&](double value) {
      return cases_.size() > 1 ? agreed(value, options.run.interrupt) : value;
    };
    const auto seconds_left = [&] {
      const double left = end.interrupted() ? 0 : end.remaining();
      // A model that needs no work is still answered.
      return in_step(turns == 0 ? std::max(left, 1e-6) : left);
    };
    const auto solve_case = [&](std::size_t i, double seconds) {
      options.run.memory = static_cast<std::size_t>(
          (circuit_ ? 1 - CircuitMaker::memory_share : 1) * memory_limit(options_.run));
      const Summary earlier = answers_[i];
      const auto show = [&](const Summary& summary) {
        if (watcher_.turn) watcher_.turn(i, summary, turns >= open.size());
      };
      // An answer so far has no expected counts.
      if (watcher_.turn) {
        options.progress = [&](const Summary& summary) {
          if (!options.expected_counts && supersedes(summary, earlier)) answers_[i] = summary;
          show(summary);
        };
      }
      if (seconds != infinity) options.run.seconds = seconds;
      options.likelihoods = likelihoods_of(i);
      Summary summary =
          runs_ > 0 ? bound(model, cases_[i], options, runs_) : solve(model, cases_[i], options);
      const bool is_kept = supersedes(summary, earlier);
      if (is_kept) answers_[i] = std::move(summary);
      show(is_kept ? answers_[i] : summary);  // NOLINT(bugprone-use-after-move)
      if (answers_[i].stop != Stop::time) add_counts_of(i);
    };
    share_among_cases(open.size(), seconds_left, [&](std::size_t place, double seconds) {
      const Summary& answer = answers_[open[place]];
      if (++turns <= open.size() || answer.stop != Stop::solved) solve_case(open[place], seconds);
      if (turns == open.size() && circuit_) {
        share([&] { share_again(); });
        circuit_.reset();
      }
      const CaseState state = answer.stop != Stop::time          ? CaseState::finished
                              : answer.status == Status::unknown ? CaseState::unknown
                                                                 : CaseState::estimated;
      return static_cast<CaseState>(in_step(static_cast<int>(state)));
    });
  }

  const Model& model_;
  std::span<const Evidence> cases_;
  const Options& options_;
  int runs_;
  CaseAnswers& all_;
  std::vector<Summary>& answers_;
  const CaseWatcher& watcher_;
  double share_of_time_;
  ProgramCache* programs_;
  Inquiry inquiry_;
  Deadline deadline_;
  std::optional<Budget> budget_;  // for what the cases share
  std::vector<std::string> warnings_;
  std::unique_ptr<CircuitMaker> circuit_;
};

}  // namespace

void answer_cases(const Model& model, std::span<const Evidence> cases, const Options& options,
                  int runs, CaseAnswers& answers, const CaseWatcher& watcher, double share_of_time,
                  const Reuse& reuse) {
  const StandardArithmetic arithmetic;
  validate(model, options, runs);
  if (reuse.programs != nullptr) reuse.programs->check(reuse.tables);
  Cases(model, cases, options, runs, answers, watcher, share_of_time, reuse).run();
}

CaseAnswers answer_all(const Model& model, std::span<const Evidence> cases, const Options& options,
                       const Reuse& reuse) {
  CaseAnswers answers;
  CaseWatcher watcher;
  if (options.progress) {
    watcher.turn = [&](std::size_t /*index*/, const Summary& so_far, bool /*all*/) {
      options.progress(so_far);
    };
    watcher.shared = [&](std::size_t done) {
      if (answers.cases[done - 1].status != Status::unknown)
        options.progress(answers.cases[done - 1]);
    };
  }
  answer_cases(model, cases, options, 0, answers, watcher, 1, reuse);
  return answers;
}

std::vector<Summary> solve_cases(const Model& model, std::span<const Evidence> cases,
                                 const Options& options) {
  require(!options.expected_counts,
          "for the cases' expected counts, use CompiledModel::solve_cases");
  return answer_all(model, cases, options).cases;
}

}  // namespace reckon
