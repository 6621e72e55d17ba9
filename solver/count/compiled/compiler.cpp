#include "count/compiled/compiler.hpp"

#include "count/summarise.hpp"
#include "exact/compiled/plan_maker.hpp"
#include "model/validation.hpp"
#include "sampling/processes.hpp"
#include "system/machine.hpp"

namespace reckon {
namespace {

constexpr double set_up_per_factor = 1e5;
constexpr double case_planning_share = 0.1;

class Compilation {
 public:
  Compilation(const Model& model, const Openings& openings, const Inquiry& inquiry,
              const Budget& budget, const CompileTerms& terms)
      : model_(model),
        openings_(openings),
        inquiry_(inquiry),
        budget_(budget),
        terms_(terms),
        count_(static_cast<double>(inquiry.cases.size())),
        cheap_(std::max(set_up_work(model), count_ == 1 ? trivial_work : 0)) {}

  // A plan gives no digits.
  SharedProgram run() {
    std::optional<PlanMaker> plan;
    const bool only_searches =
        terms_.method == Method::search && !inquiry_.question.expected_counts;
    if (!only_searches && !inquiry_.wants_digits && !is_projected(model_))
      plan.emplace(model_, openings_, true, budget_);
    if (!plan || terms_.method == Method::search ||
        plan->work_per_case(inquiry_, budget_.bytes) > cheap_) {
      if (SharedProgram circuit = search(plan.has_value())) return circuit;
    }
    if (!plan) return nullptr;
    if (!pays(*plan)) {
      if (terms_.lacks_only_memory != nullptr)
        *terms_.lacks_only_memory = plan->work_per_case(inquiry_, infinity) < budget_.work_left();
      return nullptr;
    }
    if (terms_.unfinished != nullptr) terms_.unfinished->reset();
    return plan->finish();
  }

 private:
  static constexpr double trivial_work = 1e9;

  // Several cases give it the work that they would take at least, and one has nothing better to
  // try.
  SharedProgram search(bool has_plan) {
    constexpr double most_for_cases = 0.3;
    const double for_one = has_plan ? 0.4 : 0.9;
    if (terms_.method == Method::exact && !is_projected(model_)) return nullptr;
    std::unique_ptr<CircuitMaker> maker = CircuitMaker::make(model_, openings_, budget_);
    if (!maker) return nullptr;
    SharedProgram circuit = maker->compile(
        count_ == 1 ? for_one * terms_.share_of_time
                    : std::min(most_for_cases * terms_.share_of_time,
                               terms_.repeats * count_ * cheap_ / budget_.serial_work_left()));
    if (circuit && circuit->price(inquiry_, budget_.bytes).work_per_case <=
                       (count_ == 1 ? std::max(cheap_, budget_.work_left()) : cheap_))
      return circuit;
    if (terms_.unfinished != nullptr) *terms_.unfinished = std::move(maker);
    return nullptr;
  }

  // A plan for several cases cannot use what only some observe, so it may be far wider than theirs.
  bool pays(PlanMaker& plan) const {
    constexpr double share = 0.5;  // of the work left: a plan may overrun
    const double runs = count_ * terms_.repeats;
    double work = plan.work_per_case(inquiry_, budget_.bytes);
    // Processes must all choose alike, so there the clock has no say.
    if (process_count() > 1 && count_ > 1) return work <= cheap_;
    if (work <= cheap_) {
      // Such a plan's time goes mostly to the leaves and the answers, which no planning shortens.
      constexpr double easy_planning_share = 0.02;
      plan.plan_within({runs * work, easy_planning_share, runs});
      return plan.work_per_case(inquiry_, budget_.bytes) <= cheap_;
    }
    work = budget_.work_left();
    if (count_ > 1) {
      work *= share * (budget_.repeatable() ? count_ : terms_.share_of_time);
      work = std::min(work, count_ * work_alone(model_, inquiry_, work, budget_));
    }
    plan.plan_within({terms_.repeats * work, case_planning_share / terms_.repeats, runs});
    return plan.work_per_case(inquiry_, budget_.bytes) <= std::max(cheap_, work / count_);
  }

  const Model& model_;
  const Openings& openings_;
  const Inquiry& inquiry_;
  const Budget& budget_;
  const CompileTerms& terms_;
  double count_;
  double cheap_;  // for each case: nothing else is worth trying
};

// Without zeros, simplifying finds little that a plan does not.
bool is_quicker_than_simplifying(const Model& model, double work) {
  constexpr double per_entry = 500;
  constexpr double per_entry_without_zeros = 1e4;
  const double beyond =
      (work - set_up_work(model)) / static_cast<double>(factor_sizes(model).entries + 1);
  const auto has_zeros = [](const Model::Table& table) {
    return FactorView{{}, table.values, table.has_logs}.has_zeros();
  };
  return beyond <= per_entry ||
         (beyond <= per_entry_without_zeros && std::ranges::none_of(model.tables(), has_zeros));
}

}  // namespace

double set_up_work(const Model& model) {
  return set_up_per_factor * static_cast<double>(factor_sizes(model).count + 1);
}

SharedProgram compile_at_once(const Model& model, const Inquiry& inquiry, const Budget& budget) {
  constexpr double entries_like_a_factor = 1000;  // to simplify
  constexpr double most_share_planned = 0.2;
  constexpr double few_tables = 24;
  constexpr double worth_planning = 1e8;
  if (!model.clauses().empty() || inquiry.wants_digits || is_projected(model)) return nullptr;
  PlanMaker plan(model, openings_for(model, inquiry), false, budget);
  const FactorSizes sizes = factor_sizes(model);
  const double factors =
      static_cast<double>(sizes.count) + static_cast<double>(sizes.entries) / entries_like_a_factor;
  if (static_cast<double>(plan.tables_left() - 1) >
      std::max(few_tables, most_share_planned * factors))
    return nullptr;
  const auto count = static_cast<double>(inquiry.cases.size());
  const double work = count * plan.work_per_case(inquiry, budget.bytes);
  if (!is_quicker_than_simplifying(model, work)) return nullptr;
  if (plan.tables_left() > 1 && work > worth_planning && process_count() == 1)
    with_threads(budget.threads, [&] { plan.plan_within({work, case_planning_share, count}); });
  return plan.finish();
}

SharedProgram compile_program(const Model& model, const Openings& openings, const Inquiry& inquiry,
                              const Budget& budget, const CompileTerms& terms) {
  SharedProgram program;
  with_threads(budget.threads,
               [&] { program = Compilation(model, openings, inquiry, budget, terms).run(); });
  return program;
}

double work_alone(const Model& model, const Inquiry& inquiry, double work, const Budget& budget) {
  const std::size_t count = inquiry.cases.size();
  const std::size_t tried = std::min<std::size_t>(count, 3);
  double alone = set_up_work(model);
  for (std::size_t i = 0; i < tried; ++i) {
    const Inquiry one{inquiry.question, inquiry.cases.subspan(i * count / tried, 1)};
    PlanMaker plan(model, openings_for(model, one), true, budget);
    plan.plan_within({work / static_cast<double>(count), case_planning_share});
    alone += plan.work_per_case(one, budget.bytes) / static_cast<double>(tried);
  }
  return alone;
}

void answer_by(const Compiled& program, const Inquiry& inquiry, const Options& options,
               const Budget& budget, CaseAnswers& answers,
               const std::function<void(std::size_t)>& progress) {
  const std::string report = program.report(inquiry, program.price(inquiry, budget.bytes));
  const bool counts = inquiry.question.expected_counts;
  CaseAnswers aside;
  if (counts) aside = {std::vector<Summary>(inquiry.cases.size()), no_counts(program.model())};
  std::vector<Summary>& summaries = counts ? aside.cases : answers.cases;
  const auto take = [&](std::size_t i, Solved& solved) {
    summaries[i] = summarise(solved, options, program.method());
    summaries[i].decisions = {report};
  };
  program.run(inquiry, budget, take, aside.expected_counts, [&](std::size_t done) {
    if (counts && done == inquiry.cases.size()) answers = std::move(aside);
    if (progress) progress(done);
  });
}

std::optional<Summary> answer_one(const std::function<SharedProgram()>& compile,
                                  const Inquiry& inquiry, const Options& options,
                                  const Budget& budget) {
  CaseAnswers answers{std::vector<Summary>(1)};
  find_until_stopped([&](Findings& /*none*/) {
    if (const SharedProgram program = compile())
      answer_by(*program, inquiry, options, budget, answers);
  });
  Summary& summary = answers.cases[0];
  if (summary.status == Status::unknown) return std::nullopt;
  if (summary.status == Status::exact) summary.expected_counts = std::move(answers.expected_counts);
  summary.seconds = budget.deadline.elapsed();
  return std::move(summary);
}

}  // namespace reckon
