#include "count/strategy.hpp"

#include <fmt/format.h>

#include "count/answer.hpp"
#include "count/digits.hpp"
#include "count/estimation.hpp"
#include "count/limits.hpp"
#include "count/partial_marginals.hpp"
#include "count/reasoning.hpp"
#include "exact/component_elimination.hpp"
#include "importance/rough_estimate.hpp"
#include "importance/schemes.hpp"
#include "logic/clauses.hpp"
#include "model/factors.hpp"
#include "model/validation.hpp"
#include "structure/orders.hpp"
#include "walk/model_walk.hpp"

namespace reckon {
namespace {

// A fraction of a second. More solves more before the rough estimate, and delays that.
constexpr double quick_work = 2e9;

// Shares of what is left when a stage starts. A stage that fails has taken its share from sampling.
constexpr double soft_preprocessing_share = 0.03;  // for a model that is not mostly logical
constexpr double first_search_share = 0.04;
constexpr double planning_share = 0.25;
constexpr double second_search_share = 0.3;
constexpr double solution_share = 0.3;
constexpr double last_solution_share = 0.9;
constexpr double last_search_share = 0.6;
constexpr double last_group_share = 0.85;

// For the search's cache. The samplers go without it.
constexpr double search_memory_share = 0.25;

constexpr double near_share = 0.1;  // an elimination this cheap is not worth a search first
// How far a search's floor is below Z, in log Z.
constexpr double close_to_z = 7;
constexpr double next_to_nothing = 25;
// In log10. A good sampler can spare time, and a poor one makes little of it.
constexpr double good_error = 0.01;
constexpr double poor_error = 0.03;
// Passes that agree as closely as this have all missed the same, if anything.
constexpr double suspect_error = 1e-6;

Demand demand_for(const Model& model, const Options& options, Goal goal) {
  if (goal != Goal::marginals) return {goal};
  return {goal,
          {.marginals = options.targets.empty() ? answered_variables(model, options.task, {})
                                                : options.targets}};
}

// Each stage returns whether the answer is final.
class Strategy {
 public:
  Strategy(const Model& model, const Evidence& evidence, const Options& options, Goal goal,
           const Budget& budget, Answer& answer, std::optional<Reach> reach = {})
      : model_(model),
        evidence_(evidence),
        options_(options),
        goal_(goal),
        reach_(reach),
        sampler_{options.task, options.proposal, options.w, options.ibound, options.iterations},
        budget_(budget),
        answer_(answer),
        progress_(answer.progress(problem_.tape)),
        reasoning_(model, evidence, demand_for(model, options, goal), budget, answer) {}

  void run() {
    if (options_.w && !is_scheme(options_.method) && !is_walk(options_.method))
      warn("only the *-wc-* schemes take w, so it is ignored");
    if (seeks_exact_plan(options_)) answer_.add({.settings = Settings{Method::exact}});
    if (is_projected(model_) ? count_projected() : begin()) return;
    options_.method == Method::automatic ? automatic() : named(options_.method);
  }

  std::optional<ExactDraws> take_draws() {
    if (answer_.exact_log_z().value_or(log_zero) == log_zero) return std::nullopt;
    if (!planned_) return reasoning_.draws(last_solution_share, reach_.value().draws);
    return posterior_draws(std::move(planned_->first), budget_).through(planned_->second);
  }

  [[nodiscard]] ExactRoute route() const {
    // What was kept for the marginals only makes the digits harder.
    if (partial_) return {};
    return {reasoning_.has_solution() ? &reasoning_.formula() : nullptr, uses_formula_,
            components_ ? components_->work_done() : 0};
  }
  void free_memory() { reasoning_.end_search(); }

 private:
  // A formula is briefly preprocessed before any table is written, unless a solution is slow to
  // find.
  bool begin() {
    constexpr double patience_per_entry = 1500;  // less than the tables of a narrow formula take
    if (seeks_exact_plan(options_) && !model_.clauses().empty() && is_mostly_logical(model_) &&
        reasoning_.is_affordable(preprocessing_share)) {
      if (reasoning_.find_solution(preprocessing_share, quick_work / 2)) return true;
      if (reasoning_.has_solution()) {
        const auto entries = static_cast<double>(factor_sizes(model_).entries);
        if (reasoning_.preprocess(preprocessing_share, 10 * quick_work,
                                  patience_per_entry * entries))
          return true;
        problem_ = reasoning_.tables();
        uses_formula_ = true;
        return false;
      }
    }
    problem_ = observed(model_, evidence_, budget_.deadline);
    return false;
  }

  // The steps are numbered as in docs/counting.md.
  bool automatic() {
    // 1. Simplify.
    if (simplify()) return true;
    // 2. Eliminate what is quick, and preprocess a logical model's clauses.
    const bool is_logical = looks_logical();
    if (eliminate_quickly(is_logical, is_logical)) return true;
    if (reach_ && reach_->plan_share == 0) return false;
    if (may_answer_in_part() && elimination_is_far() && answer_in_part({0, 0}, first_search_share))
      return true;
    // 3. Search a logical model for a short while.
    const bool elimination_is_near = components_->work_needed() < near_share * budget_.work_left();
    // Marginals make a plan dearer, and the search hardly so. But groups may be well on their way.
    const double longer = goal_ == Goal::marginals && !(partial_ && partial_->has_groups()) ? 4 : 1;
    if (is_logical && !elimination_is_near && search(longer * first_search_share)) return true;
    // 4. Make a rough estimate.
    if (!reach_ && estimate_roughly()) return true;
    // 5. Plan, and eliminate if the plan fits.
    if (may_answer_in_part() && count_before_planning()) return true;
    if (eliminate_at_length()) return true;
    if (!is_logical && graph().has_zeros() && reasoning_.is_affordable(soft_preprocessing_share)) {
      if (preprocess(soft_preprocessing_share)) return true;
      if (uses_formula_ && eliminate_at_length()) return true;
    }
    if (reach_) return is_logical && search(last_search_share);
    if (!components_->report().empty()) decide(components_->report());
    decide(why_not_exact());
    set_solved_aside();
    if (may_answer_in_part() && finish_in_part(is_logical)) return true;
    return sample(is_logical);
  }

  bool named(Method method) {
    if (is_scheme(method) || is_walk(method)) simplify_to(Simplification::prune);
    if (is_walk(method))
      return take(walk_model(graph(), method, options_.confidence, budget_, progress_));
    if (is_scheme(method)) {
      simplify_to(simplification_for(graph(), method, sampler_));
      return estimation().find_floor() ||
             take(sample_by_scheme(graph(), method, sampler_, budget_, progress_));
    }
    if (method == Method::search) return reasoning_.prepare_alone() || reasoning_.search_alone();
    if (simplify()) return true;
    if (method == Method::exact) return eliminate_at_any_cost();
    if (method == Method::resample) return resample();
    if (method == Method::temper) return estimation().temper();
    if (method == Method::anneal) return estimation().anneal();
    return (partial().count({}) && partial().draw()) ||
           warn("an exact Z is out of reach, so the posterior cannot be drawn from");
  }

  [[nodiscard]] const FactorGraph& graph() const { return problem_.graph; }

  Estimation estimation() { return {problem_, sampler_, budget_, answer_}; }

  bool take(Findings found) { return take(std::move(found), problem_.tape); }
  bool take(Findings found, const Tape& tape) {
    answer_.add(std::move(found), tape);
    return answer_.is_final();
  }
  bool decide(std::string what) { return take({.decisions = {std::move(what)}}); }
  bool warn(std::string what) { return take({.warnings = {std::move(what)}}); }

  void simplify_to(Simplification level) {
    problem_ = simplified(std::move(problem_), level, budget_.deadline);
  }
  [[nodiscard]] bool looks_logical() const {
    return uses_formula_ || (graph().has_zeros() && is_mostly_logical(graph()));
  }

  bool simplify() {
    const int variables = graph().variable_count();
    const std::span<const int> targets = uses_formula_ ? std::span<const int>() : options_.targets;
    problem_ = simplified(std::move(problem_),
                          targets.empty() ? furthest_for(goal_) : Simplification::full,
                          budget_.deadline, targets);
    decide(graph().log_constant == log_zero
               ? "the zeros and the evidence contradict each other"
               : fmt::format("simplification leaves {} of {} variables", graph().variable_count(),
                             variables));
    if (!graph().factors.empty()) return false;
    if (goal_ == Goal::draws) planned_.emplace(PlannedGraph(), problem_.tape);
    return take({.exact = Counted{graph().log_constant}});
  }

  // The first call hands the graph over to the engine.
  bool eliminate(Allowance allowance) {
    if (!components_) {
      components_.emplace(std::move(problem_.graph), goal_, budget_);
      components_tape_ = problem_.tape;
    }
    return eliminate_with(*components_, allowance, components_tape_);
  }

  bool eliminate_with(ComponentElimination& engine, Allowance allowance, const Tape& tape) {
    Findings found = engine.solve_within(allowance);
    if (found.exact && goal_ == Goal::draws) planned_.emplace(engine.take_plans(), tape);
    return take(std::move(found), tape);
  }

  // Draws run the plan again.
  bool eliminate_at_length() {
    const double share =
        std::min(reach_.value_or(Reach()).plan_share, goal_ == Goal::draws ? 0.5 : 1);
    return eliminate(
        {share * budget_.work_left(), planning_share * (goal_ == Goal::draws ? 2 : 1)});
  }

  // Preprocessing is not worth more than the elimination that it might spare.
  bool eliminate_quickly(bool is_logical, bool may_search) {
    constexpr double before_preprocessing = quick_work / 2;
    if (is_logical && reasoning_.is_affordable(preprocessing_share)) {
      if (eliminate({before_preprocessing}) || preprocess(preprocessing_share)) return true;
      // Planning seldom gains more than this in a short while. If it may, search must not delay it.
      constexpr double far_from_quick = 100 * quick_work;
      const double work = components_->work_needed();
      const double patience = work > far_from_quick ? infinity : std::min(work, quick_work) / 4;
      if (may_search && is_worth_searching() && reasoning_.search_briefly(patience)) return true;
    }
    if (eliminate({quick_work})) return true;
    set_solved_aside();
    return false;
  }

  // What it leaves takes the model's place if it has fewer assignments and a cheaper plan.
  bool preprocess(double share) {
    if (uses_formula_ && reasoning_.is_preprocessed()) return false;
    const double work_needed = components_->work_needed();
    if (reasoning_.find_solution(1.5 * share)) return true;
    if (!reasoning_.has_solution()) return false;
    if (reasoning_.preprocess(share, work_needed)) return true;
    Subproblem tables = simplified(reasoning_.tables(), furthest_for(goal_), budget_.deadline);
    if (tables.graph.log_terms() > components_->rest().graph.log_terms() - 0.5) return false;
    ComponentElimination smaller(std::move(tables.graph), goal_, budget_);
    if (eliminate_with(smaller, {}, tables.tape)) return uses_formula_ = true;
    if (smaller.work_needed() >= work_needed) return false;
    components_.emplace(std::move(smaller));
    components_tape_ = std::move(tables.tape);
    uses_formula_ = true;
    return false;
  }

  void set_solved_aside() {
    Subproblem rest = components_->rest();
    problem_ = {std::move(rest.graph), components_tape_.then(rest.tape)};
  }

  [[nodiscard]] std::string why_not_exact() const {
    const double needed = components_->work_needed();
    if (budget_.counts_work())
      return fmt::format("the best exact plan found takes work {:.2g}", needed);
    return fmt::format("the best exact plan found would take about {:.2g} s",
                       needed / budget_.work_left() * budget_.deadline.remaining());
  }

  bool eliminate_at_any_cost() {
    // Nothing else needs the time, so a plan that looks too slow is tried. With no time limit, a
    // few seconds of planning and some minutes of elimination are as long as anyone would wait.
    constexpr Allowance timed{2, 0.2};
    constexpr Allowance untimed{100, 0.02};
    if (eliminate_quickly(looks_logical(), false)) return true;
    Allowance allowance = time_limit(options_) ? timed : untimed;
    allowance.work *= budget_.work_left();
    if (eliminate(allowance)) return true;
    if (components_->bytes_needed() <= budget_.bytes) return warn(why_not_exact());
    Findings shortage;
    shortage.run_out_of_memory(why_not_exact() + "; without an enumerated cutset it",
                               components_->bytes_needed() + budget_.reserved_bytes);
    return take(std::move(shortage));
  }

  bool estimate_roughly() {
    Findings found = resample_briefly(graph(), options_.task, budget_);
    log_rough_ = found.rough.log_z;
    const bool has_weight = log_rough_ != log_zero;
    return take(std::move(found)) ||
           (!has_weight && take(temper_briefly(graph(), options_.task, budget_)));
  }

  [[nodiscard]] bool is_worth_searching() const {
    return reasoning_.has_solution() &&
           (!reach_ || reasoning_.formula().size() <= reach_->most_variables);
  }

  bool search(double share) {
    if (reach_) share = std::min(share, reach_->search_share);
    return share > 0 && is_worth_searching() &&
           reasoning_.search(share, search_memory_share * budget_.bytes);
  }

  // No table can count a projection. But if the shown variables define all the others, it is none.
  bool count_projected() {
    if (reasoning_.prepare_alone()) return true;
    if (!reasoning_.formula().is_projected()) {
      problem_ = reasoning_.tables();
      uses_formula_ = true;
      return decide("no hidden variable is left, so the count is a plain one");
    }
    if (options_.method != Method::automatic) {
      reasoning_.search_alone();
    } else if (goal_ == Goal::count) {
      reasoning_.search_and_sample(progress_);
    } else if (is_worth_searching() && !reasoning_.search_briefly() &&
               !search(second_search_share) && !(may_answer_in_part() && finish_in_part(true))) {
      search(last_solution_share);
    }
    return true;
  }

  [[nodiscard]] bool may_answer_in_part() const { return goal_ == Goal::marginals && !reach_; }

  [[nodiscard]] bool elimination_is_far() const {
    constexpr double usual_gain = 30;  // of planning at length
    return components_->work_needed() > usual_gain * budget_.work_left();
  }

  // Whether Z is exact already, and the search for the marginals has counted that much of it.
  [[nodiscard]] bool search_is_within(double log_gap) const {
    return reasoning_.log_floor() > answer_.known_log_z().value_or(infinity) - log_gap;
  }

  PartialMarginals& partial() {
    // A search of what is hardly smaller would only repeat this one's.
    constexpr double least_shrinking = 0.9;
    if (partial_) return *partial_;
    const bool has_formula = reasoning_.has_solution();
    return partial_.emplace(
        model_, evidence_, answered_variables(model_, options_.task, options_.targets),
        has_formula ? reasoning_.proved() : problem_.tape.proved(graph().sizes),
        has_formula ? least_shrinking * reasoning_.formula().size() : infinity,
        budget_.with_memory(has_formula ? 1 - search_memory_share : 1), answer_);
  }

  // Z may be within reach where the marginals are not, and with it those of a few variables.
  bool answer_in_part(Reach count, double group_share) {
    return partial().count(count) && partial().solve_groups(group_share);
  }

  // Where a short while leaves the marginals' plan far out of reach, Z's gets the time first.
  bool count_before_planning() {
    constexpr double short_planning_share = 0.08;
    if (eliminate({budget_.work_left(), short_planning_share})) return true;
    return elimination_is_far() && answer_in_part({1, second_search_share}, 0);
  }

  // The search has another turn, before draws get the rest of the budget.
  bool finish_in_part(bool may_search) {
    if (reasoning_.counted())
      partial().take_draws(reasoning_.draws(last_solution_share, partial().draws_needed()));
    if (!partial().count({1, second_search_share})) return false;
    if (answer_.is_final() || (may_search && search_is_within(close_to_z) && search(near_share)) ||
        partial().solve_groups(last_group_share))
      return true;
    return (may_search && search_is_within(next_to_nothing) && search(last_search_share)) ||
           partial().draw();
  }

  bool sample(bool searchable) {
    // 6. Search again: for longer, unless it has counted next to nothing of the rough estimate.
    const bool is_put_off = reasoning_.log_floor() < log_rough_ - next_to_nothing;
    if (searchable && search(is_put_off ? first_search_share : second_search_share)) return true;
    Budget beside_search = budget_;
    if (searchable) beside_search.bytes *= 1 - search_memory_share;
    Estimation estimation(problem_, sampler_, beside_search, answer_);
    estimation.note_floor(reasoning_.log_floor());
    // 7. Try resampling, and look for peaks and try annealing.
    if (estimation.try_messages(components_->planned_order())) return true;
    if (estimation.try_local_moves() || estimation.refine_mini_buckets()) return true;
    if (estimation.found_no_weight() && graph().has_zeros() && insist_on_solution(searchable))
      return true;
    // 8. Compare, and look further where that is needed.
    if (searchable && is_put_off && estimation.expected_error() > poor_error &&
        search(second_search_share))
      return true;
    if (reasoning_.has_search() && search_further(estimation)) return true;
    if (estimation.look_further()) return true;
    // 9. Sample with the best.
    return estimation.sample_with_the_best(beside_search.bytes);
  }

  bool search_further(Estimation& estimation) {
    // Without an estimate there is no telling how far the search has to go.
    const bool is_blind = estimation.expected_error() == infinity;
    const bool may_sample = goal_ == Goal::count;  // sampled search gives no marginals
    if (is_blind && may_sample &&
        (reasoning_.raise_floor(impatient_search_share) ||
         estimation.try_search(reasoning_.sampler())))
      return true;
    // It may yet finish if its floor is within sight of Z. It is worth a longer chance where that
    // costs the samplers little.
    const double error = estimation.expected_error();
    const double within_sight = error < good_error && !is_blind ? close_to_z : 2.3;  // in log Z
    const bool may_finish = reasoning_.log_floor() > estimation.log_estimate() - within_sight;
    if ((may_finish || error < suspect_error || (is_blind && !may_sample)) &&
        search(last_search_share))
      return true;
    estimation.note_floor(reasoning_.log_floor());
    return !is_blind && may_sample && estimation.expected_error() > good_error &&
           estimation.try_search(reasoning_.sampler());
  }

  bool insist_on_solution(bool searchable) {
    if (!reasoning_.is_affordable(solution_share)) return false;
    if (reasoning_.find_solution(searchable ? last_solution_share : solution_share)) return true;
    return searchable && reasoning_.has_solution() &&
           (reasoning_.preprocess(preprocessing_share) || search(second_search_share));
  }

  bool resample() {
    if (sampler_.proposal != Proposal::low_rank) {
      // The first pass has settings of its own, so even an exact one is not this method's answer.
      Findings rough = resample_briefly(graph(), options_.task, budget_);
      rough.exact.reset();
      rough.decisions.clear();
      if (take(std::move(rough))) return true;
    }
    return estimation().resample([&] { return briefly_planned_order(); });
  }

  [[nodiscard]] Order briefly_planned_order() const {
    // The plan only offers the trials an order, so it gets a small part of what elimination's does.
    constexpr double most_effort = quick_work / 4;
    constexpr double price_per_effort = 12;
    Planner planner(graph(), {.highest_price = 0}, budget_.seed_for(Purpose::plan),
                    budget_.deadline);
    while (planner.effort() < std::min(most_effort, planner.price() / price_per_effort))
      planner.improve(budget_.deadline);
    return order_of(graph(), planner.uncut().tree);
  }

  const Model& model_;
  const Evidence& evidence_;
  Subproblem problem_;  // what is left to solve
  const Options& options_;
  Goal goal_;
  std::optional<Reach> reach_;  // set if only the exact steps are to run
  SamplerOptions sampler_;
  const Budget& budget_;
  Answer& answer_;
  Progress progress_;

  // The engines that can go on from where they stopped.
  std::optional<ComponentElimination> components_;
  Tape components_tape_;
  Reasoning reasoning_;
  double log_rough_ = log_zero;
  bool uses_formula_ = false;  // what preprocessing left, in place of the model
  std::optional<PartialMarginals> partial_;
  std::optional<std::pair<PlannedGraph, Tape>> planned_;  // for draws
};

void run_strategy(const Model& model, const Evidence& evidence, const Options& options,
                  const Budget& budget, Answer& answer) {
  Strategy strategy(model, evidence, options, goal_of(options.task), budget, answer);
  strategy.run();
  if (answer.exact_log_z() && !answer.has_digits() && has_whole_entries(model)) {
    strategy.free_memory();
    find_digits(model, evidence, strategy.route(), options, budget, answer);
  }
}

}  // namespace

Summary count_within(const Model& model, const Evidence& evidence, const Options& options,
                     Budget budget) {
  Answer answer(options, budget);
  answer.add(find_until_stopped([&](Findings& /*only_why_it_stopped*/) {
    budget.bytes = budget.agreed(budget.bytes);
    run_strategy(model, evidence, options, budget, answer);
  }));
  return answer.finish();
}

std::optional<ExactDraws> find_exact_draws(const Model& model, const Evidence& evidence,
                                           Reach reach, const Budget& budget, Answer& answer) {
  const Options for_z;
  Strategy strategy(model, evidence, for_z, Goal::draws, budget, answer, reach);
  strategy.run();
  return strategy.take_draws();
}

std::optional<Marginals> find_exact_marginals(const Model& model, const Evidence& evidence,
                                              std::vector<int> targets, Reach reach,
                                              const Budget& budget) {
  const Options of_all{.task = Task::marginals};
  const Options of_targets{.task = Task::marginals, .targets = std::move(targets)};
  Answer answer(of_all, budget);
  Strategy(model, evidence, of_targets, Goal::marginals, budget, answer, reach).run();
  if (!answer.exact_log_z()) return std::nullopt;
  return answer.finish().marginals;
}

}  // namespace reckon
