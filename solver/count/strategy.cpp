#include "count/strategy.hpp"

#include "count/limits.hpp"
#include "count/portfolio.hpp"
#include "importance/rough_estimate.hpp"
#include "importance/schemes.hpp"
#include "structure/orders.hpp"
#include "walk/model_walk.hpp"

namespace reckon {
namespace {

// The plan only offers the trials an order, so it gets a small part of what elimination's does.
Order briefly_planned_order(const FactorGraph& graph, const Budget& budget) {
  constexpr double most_effort = tunable::quick_work / 4;
  constexpr double price_per_effort = 12;
  Planner planner(graph, {.highest_price = 0}, budget.seed_for(Purpose::plan), budget.deadline);
  while (planner.effort() < std::min(most_effort, planner.price() / price_per_effort))
    planner.improve(budget.deadline);
  return order_of(graph, planner.uncut().tree);
}

class Strategy {
 public:
  Strategy(const Model& model, const Evidence& evidence, const Options& options, Goal goal,
           const Budget& budget, Answer& answer, std::optional<Reach> reach = {})
      : options_(options),
        goal_(goal),
        reach_(reach),
        sampler_{options.task, options.proposal, options.w, options.ibound, options.iterations},
        budget_(budget),
        answer_(answer),
        reduction_(model, evidence, options, goal, budget, answer) {
    if (goal == Goal::marginals && !reach)
      partial_.emplace(model, evidence, options.targets, reduction_, budget, answer);
  }

  void run() {
    const Method method = options_.method;
    if (options_.w && !is_scheme(method) && !is_walk(method))
      warn("only the *-wc-* schemes take w, so it is ignored");
    if (seeks_exact_plan(options_)) answer_.add({.settings = Settings{Method::exact}});
    if (reduction_.begin()) return;
    Reasoning& reasoning = reduction_.reasoning();
    if (method == Method::automatic) {
      automatic();
    } else if (method == Method::search || !reduction_.has_tables()) {
      if (!reasoning.prepare_alone()) reasoning.search_alone();
    } else if (is_walk(method)) {
      reduction_.simplify_to(Simplification::prune);
      const auto& [graph, tape] = reduction_.problem();
      answer_.add(walk_model(graph, method, options_.confidence, budget_, answer_.progress(tape)),
                  tape);
    } else if (is_scheme(method)) {
      reduction_.simplify_to(Simplification::prune);
      reduction_.simplify_to(simplification_for(reduction_.problem().graph, method, sampler_));
      sample(method);
    } else if (reduction_.simplify()) {
      return;
    } else if (method == Method::exact) {
      eliminate_at_any_cost();
    } else if (method != Method::draw) {
      sample(method);
    } else if (!partial_->count({}) || !partial_->draw()) {
      warn("an exact Z is out of reach, so the posterior cannot be drawn from");
    }
  }

  Reduction& reduction() { return reduction_; }
  /// What was kept for the marginals only makes the digits harder.
  [[nodiscard]] ExactRoute route() const {
    return partial_ && partial_->has_begun() ? ExactRoute() : reduction_.route();
  }

 private:
  void warn(std::string what) { answer_.add({.warnings = {std::move(what)}}); }

  void automatic() {
    const Reach reach = reach_.value_or(Reach());
    const bool is_final =
        reduction_.has_tables()
            ? reduction_.simplify() || reduction_.solve_quickly(reach.most_variables)
            : reduction_.may_search(reach.most_variables) &&
                  reduction_.reasoning().search_briefly();
    if (is_final || reach.plan_share == 0) return;
    const std::size_t place = answer_.decision_count();
    run_portfolio(reduction_, partial_ ? &*partial_ : nullptr, reach_, goal_, sampler_, budget_,
                  answer_);
    if (reach_ || answer_.exact_log_z() || !reduction_.has_tables()) return;
    answer_.insert_decision(place, reduction_.why_not_exact());
    if (std::string report = reduction_.elimination()->report(); !report.empty())
      answer_.insert_decision(place, std::move(report));
  }

  void eliminate_at_any_cost() {
    // Nothing else needs the time, so a plan that looks too slow is tried. With no time limit, a
    // few seconds of planning and some minutes of elimination are as long as anyone would wait.
    constexpr Allowance timed{2, 0.2};
    constexpr Allowance untimed{100, 0.02};
    if (reduction_.solve_quickly(-1)) return;
    Allowance allowance = time_limit(options_) ? timed : untimed;
    allowance.work *= budget_.work_left();
    if (reduction_.eliminate(allowance)) return;
    const double bytes = reduction_.elimination()->bytes_needed();
    if (bytes <= budget_.bytes) return warn(reduction_.why_not_exact());
    Findings shortage;
    shortage.run_out_of_memory(reduction_.why_not_exact() + "; without an enumerated cutset it",
                               bytes + budget_.reserved_bytes);
    answer_.add(std::move(shortage));
  }

  // A scheme has no trials, so it only takes a floor from the estimation.
  void sample(Method method) {
    const auto& [graph, tape] = reduction_.problem();
    Estimation::Terms terms{method, sampler_, {}, false, !is_scheme(method)};
    if (method == Method::resample && sampler_.proposal != Proposal::low_rank) {
      // The first pass has settings of its own, so even an exact one is not this method's answer.
      Findings rough = resample_briefly(graph, options_.task, budget_);
      rough.exact.reset();
      rough.decisions.clear();
      answer_.add(std::move(rough), tape);
      if (answer_.is_final()) return;
      terms.planned = briefly_planned_order(graph, budget_);
    }
    Scheduler scheduler = budget_.scheduler(budget_.work_left());
    const Estimation estimation(reduction_.problem(), terms, budget_, scheduler, answer_);
    if (scheduler.run([&] { return answer_.is_final(); })) return;
    Findings found = sample_by_scheme(graph, method, sampler_, budget_, answer_.progress(tape));
    if (found.batches) estimation.review(*found.batches);
    answer_.add(std::move(found), tape);
  }

  const Options& options_;
  Goal goal_;
  std::optional<Reach> reach_;  // set if only the exact engines are to run
  SamplerOptions sampler_;
  const Budget& budget_;
  Answer& answer_;
  Reduction reduction_;
  std::optional<PartialMarginals> partial_;
};

void run_strategy(const Model& model, const Evidence& evidence, const Options& options,
                  const Budget& budget, Answer& answer) {
  Strategy strategy(model, evidence, options, goal_of(options.task), budget, answer);
  strategy.run();
  if (answer.exact_log_z() && !answer.has_digits() && has_whole_entries(model)) {
    strategy.reduction().reasoning().end_search();
    find_digits(model, evidence, strategy.route(), options, budget, answer);
  }
}

}  // namespace

Summary count_within(const Model& model, const Evidence& evidence, const Options& options,
                     Budget budget) {
  Answer answer(options, budget);
  answer.add(find_until_stopped([&](Findings& /*only_why_it_stopped*/) {
    budget.bytes = budget.agreed(budget.bytes);
    budget.agreed_threads = budget.agreed(budget.threads);
    run_strategy(model, evidence, options, budget, answer);
  }));
  return answer.finish();
}

std::optional<ExactDraws> find_exact_draws(const Model& model, const Evidence& evidence,
                                           Reach reach, const Budget& budget, Answer& answer) {
  const Options for_z;
  Strategy strategy(model, evidence, for_z, Goal::draws, budget, answer, reach);
  strategy.run();
  return strategy.reduction().take_draws(reach.draws);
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
