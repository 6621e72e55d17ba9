#include "count/strategy.hpp"

#include <fmt/format.h>

#include "count/estimation.hpp"
#include "count/limits.hpp"
#include "exact/component_elimination.hpp"
#include "exact/posterior_draws.hpp"
#include "importance/rough_estimate.hpp"
#include "importance/schemes.hpp"
#include "logic/search.hpp"
#include "structure/orders.hpp"
#include "walk/model_walk.hpp"

namespace reckon {
namespace {

// A fraction of a second. More solves more before the rough estimate, and delays that.
constexpr double quick_work = 2e9;

// Shares of what is left when a stage starts. A stage that fails has taken its share from sampling.
constexpr double backbone_share = 0.1;
constexpr double first_search_share = 0.04;
constexpr double planning_share = 0.25;
constexpr double second_search_share = 0.3;
constexpr double refutation_share = 0.3;
constexpr double last_search_share = 0.7;

// For the search's cache. The sampler's trials go without it.
constexpr double search_memory_share = 0.25;

constexpr double near_share = 0.1;   // an elimination this cheap is not worth a search first
constexpr double good_error = 0.01;  // in log10: a sampler this good is not worth a search first
// Passes that agree as closely as this have all missed the same, if anything.
constexpr double suspect_error = 1e-6;

// Each stage returns whether the answer is final.
class Strategy {
 public:
  Strategy(Subproblem problem, const Options& options, const Budget& budget, Answer& answer)
      : problem_(std::move(problem)),
        options_(options),
        task_(options.task),
        sampler_{options.task, options.proposal, options.w, options.ibound, options.iterations},
        budget_(budget),
        answer_(answer),
        progress_(answer.progress(problem_.restore)) {}

  // The steps are numbered as in docs/counting.md.
  bool automatic() {
    answer_.add({.settings = Settings{Method::exact}});
    // 1. Simplify.
    if (simplify()) return true;
    // 2. Eliminate what is quick.
    if (eliminate({quick_work})) return true;
    set_solved_aside();
    // 3. Make a rough estimate.
    if (estimate_roughly()) return true;
    // 4. Search a logical model for a short while.
    const bool searchable = task_ == Task::probability && is_logical();
    const bool elimination_is_near = components_->work_needed() < near_share * budget_.work_left();
    if (searchable && !elimination_is_near && search(first_search_share)) return true;
    // 5. Plan, and eliminate if the plan fits.
    if (eliminate({budget_.work_left(), planning_share})) return true;
    if (!components_->report().empty()) decide(components_->report());
    decide(why_not_exact());
    set_solved_aside();
    if (task_ == Task::marginals && take(draw_from_posterior(graph(), budget_, progress_)))
      return true;
    return sample(searchable);
  }

  bool named(Method method) {
    if (is_scheme(method) || is_walk(method)) simplify_to(Simplification::prune);
    if (is_walk(method))
      return take(walk_model(graph(), method, options_.confidence, budget_, progress_));
    if (is_scheme(method)) {
      return estimation().find_floor() ||
             take(sample_by_scheme(graph(), method, sampler_, budget_, progress_));
    }
    if (simplify()) return true;
    if (method == Method::exact) return eliminate_at_any_cost();
    if (method == Method::search) return search(1);
    if (method == Method::resample) return resample();
    if (method == Method::temper) return estimation().temper();
    if (method == Method::anneal) return estimation().anneal();
    return take(draw_from_posterior(graph(), budget_, progress_)) ||
           warn("Z is out of reach of elimination, so the posterior cannot be drawn from");
  }

 private:
  [[nodiscard]] const FactorGraph& graph() const { return problem_.graph; }
  [[nodiscard]] bool is_logical() const {
    return graph().has_zeros() && is_mostly_logical(graph());
  }

  Estimation estimation() { return {problem_, sampler_, budget_, answer_}; }

  bool take(Findings found) { return take(std::move(found), problem_.restore); }
  bool take(Findings found, const Restore& restore) {
    answer_.add(std::move(found), restore);
    return answer_.is_final();
  }
  bool decide(std::string what) { return take({.decisions = {std::move(what)}}); }
  bool warn(std::string what) { return take({.warnings = {std::move(what)}}); }

  void simplify_to(Simplification level) {
    problem_ = simplified(std::move(problem_), level, task_, budget_.deadline);
  }

  bool simplify() {
    // Up to this many variables, a SAT solver costs more than it saves.
    constexpr int always_quick = 100;
    if (options_.w) warn("only the *-wc-* schemes take w, so it is ignored");
    const auto level = task_ == Task::marginals ? Simplification::reversible : Simplification::full;
    const int variables = graph().variable_count();
    simplify_to(level);
    if (graph().variable_count() > always_quick && is_logical() &&
        forbid_unsupported_values(problem_.graph, quick_work,
                                  budget_.share_of_time(backbone_share))) {
      simplify_to(level);
    }
    decide(graph().log_constant == log_zero
               ? "the zeros and the evidence contradict each other"
               : fmt::format("simplification leaves {} of {} variables", graph().variable_count(),
                             variables));
    return graph().factors.empty() && take({.exact = Counted{graph().log_constant}});
  }

  // The first call hands the graph over to the engine.
  bool eliminate(Allowance allowance) {
    if (!components_) {
      components_.emplace(std::move(problem_.graph), task_, budget_);
      restore_components_ = problem_.restore;
    }
    return take(components_->solve_within(allowance), restore_components_);
  }

  void set_solved_aside() {
    Subproblem rest = components_->rest();
    problem_ = {std::move(rest.graph), compose(restore_components_, std::move(rest.restore))};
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
    if (eliminate({quick_work})) return true;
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
    Findings found = resample_briefly(graph(), task_, budget_);
    const bool has_weight = found.rough.log_z != log_zero;
    return take(std::move(found)) || (!has_weight && take(temper_briefly(graph(), task_, budget_)));
  }

  // Goes on from where it stopped. A share of 1 is all the time and all the memory.
  bool search(double share) {
    const bool is_alone = share == 1;
    if (!search_) {
      search_.emplace(graph(), (is_alone ? 1 : search_memory_share) * budget_.bytes,
                      budget_.deadline);
    }
    const double work = budget_.counts_work() && !is_alone ? share * budget_.work_left() : infinity;
    const std::optional<double> log_z = search_->resume(work, budget_.share_of_time(share));
    budget_.deadline.check();
    return log_z &&
           take({.exact = Counted{*log_z},
                 .settings = Settings{Method::search},
                 .decisions = {"the model is mostly hard constraints, and search counted it"}});
  }

  bool sample(bool searchable) {
    Budget beside_search = budget_;
    if (search_) beside_search.bytes *= 1 - search_memory_share;
    Estimation estimation(problem_, sampler_, beside_search, answer_);
    // 6. Try resampling.
    if (estimation.try_messages(components_->planned_order())) return true;
    if (searchable) {
      if (estimation.refine_mini_buckets()) return true;
      const double error = estimation.expected_error();
      if ((error > good_error || error < suspect_error) && search(second_search_share)) return true;
    }
    // 7. Look for peaks, and try annealing.
    if (estimation.try_local_moves() || estimation.refine_mini_buckets()) return true;
    if (estimation.found_no_weight() && graph().has_zeros() && refute()) return true;
    // 8. Compare, and look further where that is needed.
    if (estimation.look_further()) return true;
    if (searchable && estimation.expected_error() == infinity && search(last_search_share))
      return true;
    // 9. Sample with the best.
    search_.reset();
    return estimation.sample_with_the_best(budget_.bytes);
  }

  bool refute() {
    const Clauses clauses(graph(), budget_.deadline);
    return proves_unsatisfiable(clauses, budget_.share_of_time(refutation_share)) &&
           take(
               {.exact = Counted(), .decisions = {"no assignment satisfies the hard constraints"}});
  }

  bool resample() {
    if (sampler_.proposal != Proposal::low_rank) {
      // The first pass has settings of its own, so even an exact one is not this method's answer.
      Findings rough = resample_briefly(graph(), task_, budget_);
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

  Subproblem problem_;  // what is left to solve
  const Options& options_;
  Task task_;
  SamplerOptions sampler_;
  const Budget& budget_;
  Answer& answer_;
  Progress progress_;

  // The engines that can go on from where they stopped.
  std::optional<ComponentElimination> components_;
  Restore restore_components_;
  std::optional<Search> search_;
};

}  // namespace

void run_strategy(Subproblem problem, const Options& options, const Budget& budget,
                  Answer& answer) {
  Strategy strategy(std::move(problem), options, budget, answer);
  options.method == Method::automatic ? strategy.automatic() : strategy.named(options.method);
}

}  // namespace reckon
