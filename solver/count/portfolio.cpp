#include "count/portfolio.hpp"

#include "anneal/annealing_sampler.hpp"
#include "importance/rough_estimate.hpp"
#include "logic/search/search_sampler.hpp"

namespace reckon {
namespace {

namespace promise = tunable::promise;

class Portfolio {
 public:
  Portfolio(Reduction& reduction, PartialMarginals* partial, std::optional<Reach> reach, Goal goal,
            const SamplerOptions& options, const Budget& budget, Answer& answer)
      : reduction_(reduction),
        reasoning_(reduction.reasoning()),
        partial_(partial),
        reach_(reach),
        goal_(goal),
        options_(options),
        budget_(budget),
        answer_(answer),
        scheduler_(budget.scheduler(budget.exact_work_left())),
        revision_(reduction.revision()) {}

  void run() {
    const auto enter = [&](auto bid, auto advance) {
      return scheduler_.enter({std::bind_front(bid, this), std::bind_front(advance, this)});
    };
    std::vector<Seat> seats;
    if (partial_ != nullptr)
      seats = partial_->enter(scheduler_, [this](double work) { return plan_fits(work); });
    search_ = enter(&Portfolio::bid_search, &Portfolio::search);
    if (reduction_.has_tables()) {
      elimination_ = enter(&Portfolio::bid_elimination, &Portfolio::plan_or_eliminate);
      seats.push_back(enter(&Portfolio::bid_clauses, &Portfolio::read_clauses));
    }
    if (!reach_ && (reduction_.has_tables() || goal_ == Goal::count))
      seats.push_back(enter(&Portfolio::bid_estimate, &Portfolio::begin_estimate));
    scheduler_.run([&] {
      if (answer_.is_final()) return true;
      budget_.deadline.check();
      // Exact draws beat any sampler. A smaller problem does, unless the trials have taken much.
      const bool has_shrunk = revision_ != reduction_.revision();
      revision_ = reduction_.revision();
      if (has_draws() ||
          (has_shrunk && estimation_ && estimation_->spent() < scheduler_.left() / 4))
        estimation_.reset();
      estimate_share_ = share_for_estimate();
      return false;
    });
  }

 private:
  [[nodiscard]] bool has_draws() const { return partial_ != nullptr && partial_->has_draws(); }

  // Draws run the plan again.
  [[nodiscard]] double plan_share() const {
    return std::min(reach_.value_or(Reach()).plan_share, goal_ == Goal::draws ? 0.5 : 1);
  }
  [[nodiscard]] Horizon for_plan(const Horizon& all) const {
    return {plan_share() * all.total, plan_share() * all.left, all.spent};
  }
  [[nodiscard]] bool plan_fits(double work) const {
    return reduction_.has_tables() && reduction_.elimination()->fits(plan_share() * work);
  }

  [[nodiscard]] Bid bid_elimination(const Horizon& horizon) const {
    return reduction_.elimination()->bid(for_plan(horizon));
  }

  void plan_or_eliminate(double work, const Horizon& horizon) {
    // The answer is never staked on a run that may be too slow.
    if (work > tunable::quick_work && plan_fits(horizon.left) && estimate_roughly()) return;
    reduction_.advance_elimination(work, for_plan(horizon));
  }

  // A first solution lets the clauses be preprocessed and searched. Where no sampler has found
  // one, it is all that there will be.
  [[nodiscard]] Bid bid_clauses(const Horizon& horizon) const {
    const double step = tunable::side_step_share * horizon.total;
    if (reasoning_.has_solution() || !reduction_.has_zeros() || plan_fits(horizon.left)) return {};
    if (has_no_weight())
      return {reasoning_.is_affordable(horizon.left / 3) ? promise::high : 0, step};
    const double most =
        reduction_.is_logical() ? tunable::hopeless_share * horizon.total : step / 2;
    return {horizon.spent < most && reasoning_.is_affordable(step) ? promise::fair : 0, step};
  }

  void read_clauses(double work, const Horizon& /*horizon*/) {
    reduction_.preprocess(work);
    if (reduction_.revision() != revision_) elimination_->spent = 0;
  }

  [[nodiscard]] std::optional<double> expected_error() const {
    return estimation_ ? estimation_->expected_error() : std::nullopt;
  }
  [[nodiscard]] double log_estimate() const {
    return answer_.known_log_z().value_or(expected_error() ? estimation_->log_estimate()
                                                           : log_rough_.value_or(log_zero));
  }
  [[nodiscard]] bool has_no_weight() const {
    return expected_error() && log_estimate() == log_zero;
  }
  [[nodiscard]] bool may_search() const {
    return reduction_.may_search(reach_.value_or(Reach()).most_variables);
  }

  // What the search leaves of the run. Its floor rises about in proportion to its work, which tells
  // how far short of the estimate it will end. An estimate far below the floor tells nothing.
  [[nodiscard]] double share_for_estimate() const {
    if (!may_search()) return has_no_weight() ? tunable::estimate_beside_search : 1;
    if (const Search* search = reasoning_.long_search(); search && search->expects_to_finish())
      return tunable::estimate_beside_sure_search;
    const double gap = log_estimate() - reasoning_.log_floor();
    const double shortfall =
        gap - std::log1p(std::max(scheduler_.left(), 0.0) / (search_->spent + tunable::quick_work));
    if (!reduction_.has_tables() || expected_error().value_or(1) < tunable::suspect_error ||
        (shortfall < tunable::within_reach && gap > -tunable::within_sight))
      return tunable::estimate_beside_close_search;
    return shortfall < tunable::within_sight ? tunable::estimate_beside_search : 1;
  }

  [[nodiscard]] Bid bid_search(const Horizon& horizon) const {
    // Its floor may yet leap, and a sampler that is in doubt makes little of the time.
    const bool is_poor = expected_error() == infinity;
    const double share = reach_                ? reach_->search_share
                         : estimate_share_ < 1 ? 1
                                               : tunable::hopeless_share * (is_poor ? 2 : 1);
    if (!may_search() || horizon.spent >= share * horizon.total) return {};
    const double head_start =
        std::min(tunable::head_start_work, tunable::hopeless_share / 2 * horizon.total);
    const bool goes_first =
        horizon.spent < head_start && !plan_fits(tunable::near_share * horizon.left);
    return {goes_first ? promise::first : promise::high,
            std::min(tunable::quick_work, tunable::side_step_share * horizon.total)};
  }

  void search(double work, const Horizon& /*horizon*/) {
    const double bytes = (reduction_.has_tables() ? tunable::search_memory : 1) * budget_.bytes;
    if (!reasoning_.search(work, bytes)) offer_search_to_estimate();
  }

  // Sampled search gives no marginals.
  void offer_search_to_estimate() {
    if (!estimation_ || reasoning_.long_search() == nullptr) return;
    estimation_->note_floor(reasoning_.log_floor());
    if (goal_ != Goal::count || std::exchange(samples_search_, true)) return;
    estimation_->enter(std::make_unique<SearchSampler>(
        *reasoning_.long_search(), budget_.with_memory(tunable::search_memory)));
  }

  bool estimate_roughly() {
    if (log_rough_ || reach_ || !reduction_.has_tables()) return false;
    const auto [graph, tape] = reduction_.rest();
    Findings found = resample_briefly(graph, options_.task, budget_);
    log_rough_ = found.rough.log_z;
    answer_.add(std::move(found), tape);
    if (!answer_.is_final() && log_rough_ == log_zero)
      answer_.add(temper_briefly(graph, options_.task, budget_), tape);
    return answer_.is_final();
  }

  // It must run, however late that is.
  [[nodiscard]] Bid bid_estimate(const Horizon& horizon) const {
    if (estimation_ || has_draws()) return {};
    const double least =
        std::min(tunable::quick_work / 2, tunable::side_step_share * horizon.total);
    return {plan_fits(horizon.left) ? promise::last : promise::low, std::min(horizon.left, least),
            horizon.total / 2};
  }

  void begin_estimate(double /*work*/, const Horizon& /*horizon*/) {
    if (estimate_roughly()) return;
    // The search is of the whole formula, and is compared with the other samplers.
    const bool is_logical = reduction_.is_logical();
    Estimation::Terms terms{.options = options_, .splits = !is_logical};
    terms.share = [this] { return estimate_share_; };
    if (reduction_.has_tables()) terms.planned = reduction_.elimination()->planned_order();
    estimation_.emplace(reduction_.rest(), std::move(terms),
                        budget_.with_memory(is_logical ? 1 - tunable::search_memory : 1),
                        scheduler_, answer_);
    samples_search_ = false;
    offer_search_to_estimate();
  }

  Reduction& reduction_;
  Reasoning& reasoning_;
  PartialMarginals* partial_;
  std::optional<Reach> reach_;
  Goal goal_;
  const SamplerOptions& options_;
  const Budget& budget_;
  Answer& answer_;
  Scheduler scheduler_;
  Seat search_, elimination_;
  int revision_;
  double estimate_share_ = 1;
  std::optional<double> log_rough_;
  std::optional<Estimation> estimation_;
  bool samples_search_ = false;
};

}  // namespace

void run_portfolio(Reduction& reduction, PartialMarginals* partial, std::optional<Reach> reach,
                   Goal goal, const SamplerOptions& options, const Budget& budget, Answer& answer) {
  answer.add(find_until_stopped([&](Findings& /*only_why_it_stopped*/) {
    Portfolio(reduction, partial, reach, goal, options, budget, answer).run();
  }));
}

}  // namespace reckon
