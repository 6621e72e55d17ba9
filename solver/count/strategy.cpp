#include "count/strategy.hpp"

#include <fmt/format.h>

#include "anneal/annealing_sampler.hpp"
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
#include "logic/search/search_sampler.hpp"
#include "model/factors.hpp"
#include "model/validation.hpp"
#include "structure/orders.hpp"
#include "walk/model_walk.hpp"

namespace reckon {
namespace {

using tunable::quick_work;
namespace promise = tunable::promise;

Demand demand_for(const Model& model, const Options& options, Goal goal) {
  if (goal != Goal::marginals) return {goal};
  return {goal,
          {.marginals = options.targets.empty() ? answered_variables(model, options.task, {})
                                                : options.targets}};
}

// A step that returns a bool says whether the answer is final.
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
    if (!planned_) return reasoning_.draws(reach_.value().draws);
    return posterior_draws(std::move(planned_->first), budget_).through(planned_->second);
  }

  [[nodiscard]] ExactRoute route() const {
    // What was kept for the marginals only makes the digits harder.
    if (partial_) return {};
    return {reasoning_.has_solution() ? &reasoning_.formula() : nullptr, uses_formula_,
            components_ ? components_->work_done() : 0};
  }
  void free_memory() {
    estimation_.reset();
    reasoning_.end_search();
  }

 private:
  // A formula is briefly preprocessed before any table is written, unless a solution is slow to
  // find.
  bool begin() {
    constexpr double patience_per_entry = 1500;  // less than the tables of a narrow formula take
    if (seeks_exact_plan(options_) && !model_.clauses().empty() && is_mostly_logical(model_) &&
        reasoning_.is_affordable(reasoning_.preprocessing_work())) {
      if (reasoning_.find_solution(reasoning_.preprocessing_work() / 2)) return true;
      if (reasoning_.has_solution()) {
        const auto entries = static_cast<double>(factor_sizes(model_).entries);
        if (reasoning_.preprocess(infinity, patience_per_entry * entries)) return true;
        problem_ = reasoning_.tables();
        uses_formula_ = true;
        return false;
      }
    }
    problem_ = observed(model_, evidence_, budget_.deadline);
    return false;
  }

  bool automatic() {
    if (simplify()) return true;
    is_logical_ = looks_logical();
    has_zeros_ = graph().has_zeros();
    if (eliminate_quickly(is_logical_) || (reach_ && reach_->plan_share == 0)) return true;
    if (compete() || reach_) return true;
    if (!components_->report().empty()) decide(components_->report());
    return decide(why_not_exact());
  }

  bool named(Method method) {
    if (is_scheme(method) || is_walk(method)) simplify_to(Simplification::prune);
    const Progress progress = answer_.progress(problem_.tape);
    if (is_walk(method))
      return take(walk_model(graph(), method, options_.confidence, budget_, progress));
    if (method == Method::search) return reasoning_.prepare_alone() || reasoning_.search_alone();
    if (is_scheme(method)) {
      simplify_to(simplification_for(graph(), method, sampler_));
    } else if (simplify()) {
      return true;
    }
    if (method == Method::exact) return eliminate_at_any_cost();
    if (method == Method::draw) {
      return (partial().count({}) && partial().draw()) ||
             warn("an exact Z is out of reach, so the posterior cannot be drawn from");
    }
    Estimation::Terms terms{method, sampler_, {}, false, !is_scheme(method)};
    if (method == Method::resample && sampler_.proposal != Proposal::low_rank) {
      // The first pass has settings of its own, so even an exact one is not this method's answer.
      Findings rough = resample_briefly(graph(), options_.task, budget_);
      rough.exact.reset();
      rough.decisions.clear();
      if (take(std::move(rough))) return true;
      terms.planned = briefly_planned_order();
    }
    Scheduler scheduler = budget_.scheduler(budget_.work_left());
    const Estimation estimation(problem_, terms, budget_, scheduler, answer_);
    if (scheduler.run([&] { return answer_.is_final(); })) return true;
    Findings found = sample_by_scheme(graph(), method, sampler_, budget_, progress);
    if (found.batches) estimation.review(*found.batches);
    return take(std::move(found));
  }

  [[nodiscard]] const FactorGraph& graph() const { return problem_.graph; }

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
    return take_from(*components_, components_->solve_within(allowance), components_tape_);
  }

  bool take_from(ComponentElimination& engine, Findings found, const Tape& tape) {
    if (found.exact && goal_ == Goal::draws) planned_.emplace(engine.take_plans(), tape);
    return take(std::move(found), tape);
  }

  // What takes a moment needs no scheduler, and shrinks the problem for all its engines.
  bool eliminate_quickly(bool may_search) {
    if (is_logical_ && reasoning_.is_affordable(reasoning_.preprocessing_work())) {
      if (eliminate({quick_work / 2}) || preprocess(reasoning_.preprocessing_work() / 2))
        return true;
      // Planning seldom gains more than this in a short while. If it may, search must not delay it.
      constexpr double far_from_quick = 100 * quick_work;
      const double work = components_->work_needed();
      const double patience = work > far_from_quick ? infinity : std::min(work, quick_work) / 4;
      if (may_search && is_worth_searching() && reasoning_.search_briefly(patience)) return true;
    }
    return eliminate({quick_work});
  }

  // `work` is for a first solution. What preprocessing leaves takes the model's place if it has
  // fewer assignments and a cheaper plan, and is not worth more than the plan that it might spare.
  bool preprocess(double work) {
    if (uses_formula_ && reasoning_.is_preprocessed()) return false;
    const double work_needed = components_->work_needed();
    if (reasoning_.find_solution(work)) return true;
    if (!reasoning_.has_solution()) return false;
    if (reasoning_.preprocess(is_logical_ ? work_needed : std::min(work, work_needed))) return true;
    Subproblem tables = simplified(reasoning_.tables(), furthest_for(goal_), budget_.deadline);
    if (tables.graph.log_terms() > components_->rest().graph.log_terms() - 0.5) return false;
    ComponentElimination smaller(std::move(tables.graph), goal_, budget_);
    if (take_from(smaller, smaller.solve_within({}), tables.tape)) return uses_formula_ = true;
    if (smaller.work_needed() >= work_needed) return false;
    components_.emplace(std::move(smaller));
    components_tape_ = std::move(tables.tape);
    uses_formula_ = true;
    if (elimination_) elimination_->spent = 0;
    estimate_afresh();
    return false;
  }

  [[nodiscard]] Subproblem rest() const {
    Subproblem open = components_->rest();
    return {std::move(open.graph), components_tape_.then(open.tape)};
  }

  [[nodiscard]] std::string why_not_exact() const {
    const double needed = components_->work_needed();
    if (budget_.counts_work())
      return fmt::format("the best exact plan found takes work {:.2g}", needed);
    return fmt::format("the best exact plan found would take about {:.2g} s",
                       needed / components_->speed() / nominal_work_rate);
  }

  bool eliminate_at_any_cost() {
    // Nothing else needs the time, so a plan that looks too slow is tried. With no time limit, a
    // few seconds of planning and some minutes of elimination are as long as anyone would wait.
    constexpr Allowance timed{2, 0.2};
    constexpr Allowance untimed{100, 0.02};
    is_logical_ = looks_logical();
    if (eliminate_quickly(false)) return true;
    Allowance allowance = time_limit(options_) ? timed : untimed;
    allowance.work *= budget_.work_left();
    if (eliminate(allowance)) return true;
    if (components_->bytes_needed() <= budget_.bytes) return warn(why_not_exact());
    Findings shortage;
    shortage.run_out_of_memory(why_not_exact() + "; without an enumerated cutset it",
                               components_->bytes_needed() + budget_.reserved_bytes);
    return take(std::move(shortage));
  }

  // No table can count a projection. But if the shown variables define all the others, it is none.
  bool count_projected() {
    if (reasoning_.prepare_alone()) return true;
    if (!reasoning_.formula().is_projected()) {
      problem_ = reasoning_.tables();
      uses_formula_ = true;
      return decide("no hidden variable is left, so the count is a plain one");
    }
    is_logical_ = true;
    if (options_.method != Method::automatic) {
      reasoning_.search_alone();
    } else if (is_worth_searching() && !reasoning_.search_briefly()) {
      compete();
    }
    return true;
  }

  [[nodiscard]] bool is_worth_searching() const {
    return is_logical_ && reasoning_.has_solution() &&
           (!reach_ || reasoning_.formula().size() <= reach_->most_variables);
  }

  // Returns whether the answer is exact.
  bool compete() {
    Scheduler& scheduler = scheduler_.emplace(budget_.scheduler(budget_.exact_work_left()));
    const auto enter = [&](auto bid, auto advance) {
      return scheduler.enter({std::bind_front(bid, this), std::bind_front(advance, this)});
    };
    std::vector<Seat> seats{enter(&Strategy::bid_search, &Strategy::search)};
    if (components_) {
      elimination_ = enter(&Strategy::bid_elimination, &Strategy::plan_or_eliminate);
      seats.push_back(enter(&Strategy::bid_clauses, &Strategy::read_clauses));
    }
    if (!reach_ && goal_ == Goal::marginals) {
      seats.push_back(enter(&Strategy::bid_count, &Strategy::count_alone));
      seats.push_back(enter(&Strategy::bid_groups, &Strategy::solve_group));
      seats.push_back(enter(&Strategy::bid_draws, &Strategy::draw));
    }
    if (!reach_ && (components_ || goal_ == Goal::count))
      seats.push_back(enter(&Strategy::bid_estimate, &Strategy::begin_estimate));
    take(find_until_stopped([&](Findings& /*only_why_it_stopped*/) {
      scheduler.run([&] {
        if (!answer_.is_final()) budget_.deadline.check();
        return answer_.is_final();
      });
    }));
    return answer_.exact_log_z().has_value();
  }

  // Elimination. Draws run the plan again.

  [[nodiscard]] Horizon for_elimination(const Horizon& all) const {
    const double share =
        std::min(reach_.value_or(Reach()).plan_share, goal_ == Goal::draws ? 0.5 : 1);
    return {share * all.total, share * all.left, all.spent};
  }

  Bid bid_elimination(const Horizon& horizon) const {
    return components_->bid(for_elimination(horizon));
  }

  void plan_or_eliminate(double work, const Horizon& horizon) {
    const std::size_t open = components_->open_count();
    // The answer is never staked on a run that may be too slow.
    const bool fitted = plan_fits(horizon);
    if (fitted && work > quick_work && estimate_roughly()) return;
    if (take_from(*components_, components_->advance(work, for_elimination(horizon)),
                  components_tape_))
      return;
    if (components_->open_count() < open) estimate_afresh();
  }

  [[nodiscard]] bool plan_fits(const Horizon& horizon) const {
    return components_ && components_->fits(for_elimination(horizon).left);
  }

  // Clauses: a first solution, and preprocessing.

  Bid bid_clauses(const Horizon& horizon) const {
    const double step = tunable::side_step_share * horizon.total;
    if (reasoning_.has_solution() || !has_zeros_ || plan_fits(horizon)) return {};
    if (estimation_ && estimation_->expected_error() && estimation_->log_estimate() == log_zero)
      return reasoning_.is_affordable(horizon.left / 3) ? Bid{promise::high, step} : Bid();
    const double most = is_logical_ ? tunable::hopeless_share * horizon.total : step / 2;
    return horizon.spent < most && reasoning_.is_affordable(step) ? Bid{promise::fair, step}
                                                                  : Bid();
  }

  void read_clauses(double work, const Horizon& /*horizon*/) { preprocess(work); }

  // Search.

  // In log Z: how much of the estimate it has yet to count.
  [[nodiscard]] double search_gap() const {
    const double estimate = estimation_ && estimation_->expected_error()
                                ? estimation_->log_estimate()
                                : log_rough_.value_or(log_zero);
    return answer_.known_log_z().value_or(estimate) - reasoning_.log_floor();
  }

  // What the search leaves of the run for an estimate.
  [[nodiscard]] double estimate_share() const {
    if (!is_worth_searching()) return 1;
    const std::optional<double> error = estimation_ ? estimation_->expected_error() : std::nullopt;
    if (!components_ ||
        (error && (search_gap() < tunable::close_to_z || *error < tunable::suspect_error)))
      return tunable::estimate_beside_close_search;
    return search_gap() < tunable::next_to_nothing || error > tunable::poor_error
               ? tunable::estimate_beside_search
               : 1;
  }

  Bid bid_search(const Horizon& horizon) const {
    double share = estimate_share() < 1 ? 1 : tunable::hopeless_share;
    if (reach_) share = reach_->search_share;
    if (!is_worth_searching() || horizon.spent >= share * horizon.total) return {};
    const bool has_head_start =
        horizon.spent <
            std::min(tunable::head_start_work, tunable::hopeless_share * horizon.total) &&
        !(components_ && components_->fits(tunable::near_share * horizon.left));
    return {has_head_start ? promise::certain * promise::certain : promise::high,
            std::min(quick_work, tunable::side_step_share * horizon.total)};
  }

  void search(double work, const Horizon& /*horizon*/) {
    if (reasoning_.search(work, tunable::search_memory * budget_.bytes)) return;
    tell_estimation_of_search();
  }

  void tell_estimation_of_search() {
    Search* const search = reasoning_.long_search();
    if (!estimation_ || search == nullptr || estimation_->is_split()) return;
    estimation_->note_floor(reasoning_.log_floor());
    // Sampled search gives no marginals.
    if (goal_ == Goal::count && !std::exchange(samples_search_, true)) {
      estimation_->enter(
          std::make_unique<SearchSampler>(*search, budget_.with_memory(tunable::search_memory)));
    }
  }

  // The estimate: a rough one first, and then the samplers.

  bool estimate_roughly() {
    if (log_rough_ || reach_ || !components_) return false;
    const auto [graph, tape] = rest();
    Findings found = resample_briefly(graph, options_.task, budget_);
    log_rough_ = found.rough.log_z;
    return take(std::move(found), tape) ||
           (log_rough_ == log_zero && take(temper_briefly(graph, options_.task, budget_), tape));
  }

  Bid bid_estimate(const Horizon& horizon) const {
    if (estimation_ || (partial_ && partial_->has_draws())) return {};
    const double least = std::min(quick_work / 2, tunable::side_step_share * horizon.total);
    // It must run, however late that is.
    return {plan_fits(horizon) ? promise::last : promise::low, std::clamp(horizon.left, 0.0, least),
            horizon.total / 2};
  }

  void begin_estimate(double /*work*/, const Horizon& /*horizon*/) {
    if (estimate_roughly()) return;
    Estimation::Terms terms{.options = sampler_, .splits = !is_logical_};
    terms.share = [this] { return estimate_share(); };
    if (components_) terms.planned = components_->planned_order();
    samples_search_ = false;
    estimation_.emplace(components_ ? rest() : Subproblem(), terms,
                        budget_.with_memory(is_logical_ ? 1 - tunable::search_memory : 1),
                        *scheduler_, answer_);
    tell_estimation_of_search();
  }

  // For a problem that has shrunk, unless the trials have taken too much for that.
  void estimate_afresh() {
    if (estimation_ && estimation_->spent() < scheduler_->left() / 4) estimation_.reset();
  }

  // Marginals. Z may be within reach where they are not, and with it those of a few variables.

  PartialMarginals& partial() {
    // A search of what is hardly smaller would only repeat this one's.
    constexpr double least_shrinking = 0.9;
    if (partial_) return *partial_;
    const bool has_formula = reasoning_.has_solution();
    const Subproblem open = components_ ? rest() : problem_;
    return partial_.emplace(
        model_, evidence_, answered_variables(model_, options_.task, options_.targets),
        has_formula ? reasoning_.proved() : open.tape.proved(open.graph.sizes),
        has_formula ? least_shrinking * reasoning_.formula().size() : infinity,
        budget_.with_memory(has_formula ? 1 - tunable::search_memory : 1), answer_);
  }

  // First by the quick steps alone, then at length.
  Bid bid_count(const Horizon& horizon) const {
    constexpr double usual_gain = 30;  // of planning at length
    if (plan_fits(horizon) || (partial_ && partial_->has_draws())) return {};
    if (reasoning_.counted()) return took_draws_ ? Bid() : Bid{promise::certain};
    if (partial_ && partial_->has_counted()) return {};
    const bool is_far = components_ && !components_->fits(usual_gain * horizon.left);
    if (!partial_ && is_far) return {promise::certain * promise::certain};
    return {is_far ? promise::high : promise::low, 2 * tunable::near_share * horizon.total,
            horizon.total / 2};
  }

  void count_alone(double work, const Horizon& horizon) {
    constexpr double search_share = 0.3;
    if (reasoning_.counted()) {
      took_draws_ = true;
      partial().take_draws(reasoning_.draws(partial().draws_needed()));
    } else {
      partial().count(work < tunable::near_share * horizon.total ? Reach{0, 0}
                                                                 : Reach{1, search_share});
    }
    if (partial_->has_draws()) estimation_.reset();
  }

  Bid bid_groups(const Horizon& horizon) const {
    const bool may_finish =
        partial_ && partial_->has_draws() && partial_->may_finish(horizon.left, horizon.spent);
    return {may_finish ? promise::high : 0};
  }

  void solve_group(double /*work*/, const Horizon& /*horizon*/) { partial_->solve_group(); }

  Bid bid_draws(const Horizon& horizon) const {
    return {partial_ && partial_->has_draws() ? promise::closing : 0, 0,
            tunable::near_share * horizon.total};
  }

  void draw(double /*work*/, const Horizon& /*horizon*/) { partial_->draw(); }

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

  // The engines that can go on from where they stopped.
  std::optional<ComponentElimination> components_;
  Tape components_tape_;
  Reasoning reasoning_;
  std::optional<double> log_rough_;
  bool is_logical_ = false, has_zeros_ = false;
  bool uses_formula_ = false;  // what preprocessing left, in place of the model
  bool samples_search_ = false, took_draws_ = false;
  std::optional<PartialMarginals> partial_;
  std::optional<std::pair<PlannedGraph, Tape>> planned_;  // for draws
  std::optional<Scheduler> scheduler_;
  Seat elimination_;
  std::optional<Estimation> estimation_;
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
