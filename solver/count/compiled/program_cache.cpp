#include "count/compiled/program_cache.hpp"

#include <fmt/format.h>

#include "count/limits.hpp"
#include "reckon/errors.hpp"
#include "system/machine.hpp"
#include "system/processor.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

constexpr double expected_repeats = 100;  // how long planning is worth, against one run
constexpr std::size_t most_entries = 8;

}  // namespace

ProgramCache::ProgramCache(std::shared_ptr<const Model> model,
                           const std::optional<std::vector<int>>& vary, const RunOptions& run)
    : model_(std::move(model)),
      varies_(model_->tables().size(), !vary),
      set_up_(set_up_work(*model_)) {
  const StandardArithmetic arithmetic;
  validate(run);
  for (const int table : vary.value_or(std::vector<int>()))
    varies_[place_of_table(*model_, table)] = true;
  std::vector<std::string> unshown;
  const Budget budget = budget_for(*model_, {.run = run}, 0, unshown);
  const Evidence none;
  Inquiry inquiry{{Task::marginals}, {&none, 1}};
  inquiry.wants_digits = !model_->clauses().empty() && has_whole_entries(*model_);
  find_until_stopped([&](Findings& /*none*/) {
    const CompileTerms terms{.repeats = expected_repeats};
    if (!find_or_compile(inquiry, Generality::any_evidence, budget, terms) &&
        std::exchange(inquiry.wants_digits, false))
      find_or_compile(inquiry, Generality::any_evidence, budget, terms);
  });
}

void ProgramCache::check(std::span<const NewTable> tables) const {
  std::vector<bool> is_given(varies_.size(), false);
  for (const auto& [number, values, has_logs] : tables) {
    const std::size_t place = place_of_table(*model_, number);
    if (!varies_[place])
      throw UsageError(fmt::format("table {} was compiled as fixed: name it in vary", number));
    if (is_given[place]) throw UsageError(fmt::format("table {} is given twice", number));
    is_given[place] = true;
    check_values(*model_, model_->tables()[place], values, has_logs);
  }
}

// Where each call observes something else, no narrower program would repay its planning. So after a
// few that were never used again, one case gets a program only when its kind comes back.
bool ProgramCache::is_worth_compiling(const Inquiry& inquiry, Generality generality,
                                      const Openings& openings) {
  constexpr int patience = 2;
  int& wasted = never_reused_[static_cast<std::size_t>(generality)];
  if (generality == Generality::any_evidence || inquiry.cases.size() > 1 || wasted++ < patience ||
      passed_over_.remove(openings) > 0)
    return true;
  passed_over_.push_front(openings);
  if (passed_over_.size() > 2 * most_entries) passed_over_.pop_back();
  return false;
}

// Two threads may compile the same program at once, so that none has to wait.
SharedProgram ProgramCache::find_or_compile(const Inquiry& inquiry, Generality generality,
                                            const Budget& budget, const CompileTerms& terms) {
  constexpr double quick_work = 3e7;
  Entry wanted{openings_for(*model_, inquiry, generality, varies_),
               terms.method,
               inquiry.wants_digits,
               {},
               budget.bytes,
               budget.deadline.remaining()};
  {
    const std::scoped_lock lock(mutex_);
    const auto found = std::ranges::find_if(entries_, [&](const Entry& entry) {
      if (entry.openings != wanted.openings || entry.method != wanted.method) return false;
      if (entry.program) return entry.has_digits || !wanted.has_digits;
      return entry.has_digits == wanted.has_digits && 2 * entry.bytes >= wanted.bytes &&
             2 * entry.seconds >= wanted.seconds;
    });
    if (found != entries_.end()) {
      entries_.splice(entries_.begin(), entries_, found);
      never_reused_[static_cast<std::size_t>(generality)] = 0;
      return found->program;
    }
    if (!is_worth_compiling(inquiry, generality, wanted.openings)) return nullptr;
  }
  wanted.program = compile_program(*model_, wanted.openings, inquiry, budget, terms);
  budget.deadline.check();  // or a failure would be remembered that was only this call's
  const Question& question = wanted.openings.question;
  if (wanted.program && generality == Generality::any_evidence && question.draws &&
      wanted.program->price({question, inquiry.cases.first(1)}, budget.bytes).work_per_case <
          quick_work) {
    is_quick_[question.expected_counts ? 1 : 0] = true;
    if (std::ranges::count(varies_, false) == 0) is_quick_[0] = true;
  }
  const std::scoped_lock lock(mutex_);
  entries_.push_front(std::move(wanted));
  if (entries_.size() > most_entries) entries_.pop_back();
  return entries_.front().program;
}

// Those can use each case's own evidence, and the zeros of the tables that vary.
bool ProgramCache::beats_fresh_solves(const Inquiry& inquiry, double work, const Budget& budget) {
  constexpr double trivial_work = 1e9;
  constexpr double worth_asking = 10;  // times the set-up, which asking takes a few times
  constexpr double clear_loss = 4;     // so that the last answer still holds
  const auto count = static_cast<double>(inquiry.cases.size());
  const bool may_lose =
      work > set_up_ && count * work > worth_asking * set_up_ && !inquiry.wants_digits;
  if (!may_lose && work <= std::max(set_up_, trivial_work)) return true;
  if (may_lose && count == 1 && work > clear_loss * work_alone_) return false;
  bool wins = false;
  with_threads(budget.threads, [&] {
    if (work > trivial_work && work > budget.work_left()) return;
    if (may_lose)
      work_alone_ = work_alone(with_tables(*model_, inquiry.tables), inquiry, count * work, budget);
    wins = !may_lose || work <= work_alone_;
  });
  return wins;
}

SharedProgram ProgramCache::cheapest(const Inquiry& inquiry, const Budget& budget, Method method) {
  constexpr double times_the_set_up = 4;   // for a narrower program to be worth trying
  constexpr double narrower_repeats = 10;  // its planning delays a call, unlike that of the first
  constexpr double share_of_time = 0.25;   // a fresh solve may need the rest
  const auto count = static_cast<double>(inquiry.cases.size());
  const bool has_fixed = !model_->clauses().empty() || std::ranges::count(varies_, false) > 0;
  SharedProgram best;
  double work = infinity;
  for (const Generality generality :
       {Generality::any_evidence, Generality::same_variables, Generality::same_values}) {
    const bool is_narrowest = generality == Generality::same_values;
    if (count * work <= times_the_set_up * set_up_ || (is_narrowest && !has_fixed)) break;
    SharedProgram program = find_or_compile(
        inquiry, generality, budget, {method, share_of_time, is_narrowest ? 1 : narrower_repeats});
    const double own = program ? program->price(inquiry, budget.bytes).work_per_case : infinity;
    if (own < work) std::tie(best, work) = std::pair(std::move(program), own);
  }
  return best && beats_fresh_solves(inquiry, work, budget) ? best : nullptr;
}

SharedProgram ProgramCache::program_for(Inquiry& inquiry, const Budget& budget, Method method,
                                        bool insists) {
  if (inquiry.wants_digits && (insists || !model_->clauses().empty())) {
    SharedProgram circuit = cheapest(inquiry, budget, method);
    if (circuit || insists) return circuit;
  }
  inquiry.wants_digits = false;
  return cheapest(inquiry, budget, method);
}

}  // namespace reckon
