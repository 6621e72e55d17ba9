// The rounds of a part that has summed variables.
#include "count/likeliest/rounds.hpp"
#include "optimize/query_bound.hpp"
#include "optimize/query_search.hpp"
#include "proposal/messages.hpp"
#include "structure/orders.hpp"

namespace reckon {
namespace {

class QueryRounds : public Rounds {
 public:
  QueryRounds(Part& part, Campaign& campaign) : Rounds(part, campaign, plan_memory_share) {}

  void eliminate_at_any_cost(double work) override {
    const double out_of_reach = campaign_.work_out_of_reach;
    Rounds::eliminate_at_any_cost(work);
    if (!part_.best.is_proved() && enumerate_within(work))
      campaign_.work_out_of_reach = out_of_reach;
  }

 private:
  static constexpr double plan_memory_share = 0.3;
  static constexpr double search_memory_share = 0.45;
  static constexpr double bound_memory_share = 0.25;

  QuerySearch& search() {
    if (!search_)
      search_.emplace(graph_, budget_.with_memory(search_memory_share / campaign_.parts_with_sums));
    return *search_;
  }

  void begin() override {
    search().begin(part_.best);
    is_proved_by("cost shifting");
  }

  void run(double work) override {
    constexpr double turns_worth = 10;
    constexpr double bounding_share = 0.3;
    if (try_elimination(work / 4) ||
        enumerate_within(std::min(turns_worth * work, budget_.work_left())))
      return;
    work = within_time(work, 3);
    const bool was_exact = part_.weight_is_exact;
    side_by_side([&] { in_slices(work, [&](double slice) { explore(slice); }); },
                 [&](Incumbent& best) { bound(best, bounding_share * work, was_exact); },
                 "branch and bound");
  }

  bool enumerate_within(double work) {
    search().enumerate_within(part_.best, work);
    if (search().weighs_exactly()) set_weight_is_exact(true);
    return is_proved_by("enumeration");
  }

  void explore(double work) {
    try {
      search().explore(part_.best, work);
    } catch (const Expired&) {
      set_weight_is_exact(search().weighs_exactly());
      throw;
    }
    set_weight_is_exact(search().weighs_exactly());
  }

  void bound(Incumbent& best, double work, bool weight_is_exact) {
    const double bytes = bound_memory_share * budget_.bytes / campaign_.parts_with_sums;
    if (!weight_is_exact) best.log_weight = log_zero;
    if (bound_) return bound_->search(best, work, budget_.deadline);
    if (!free_planner_) {
      all_summed_ = {graph_.sizes, {}};
      for (const LogFactor& factor : graph_.factors)
        all_summed_.factors.push_back({factor.scope, {}});
      free_planner_.emplace(all_summed_, PlanGoal{.highest_price = 0},
                            budget_.seed_for(Purpose::plan), budget_.deadline);
    }
    while (free_planner_->effort() < std::min(work / 4, free_planner_->uncut().work()))
      free_planner_->improve(budget_.deadline);
    const Order order = order_of(all_summed_, free_planner_->uncut().tree);
    constexpr double fewest_bounds = 8;
    const double table_bytes = bytes - QueryBound::selector_bytes(graph_);
    if (weight_is_exact && table_bytes > 0 &&
        fewest_bounds * free_planner_->uncut().work() < work) {
      const TreeCost& cost = bound_.emplace(graph_, order).cost();
      if (fewest_bounds * cost.work < work && sizeof(double) * cost.kept_entries() < table_bytes)
        return bound_->search(best, work, budget_.deadline);
      bound_.reset();
    }
    bound_by_z(order, best, work, bytes);
  }

  // No assignment weighs more than all of them together.
  void bound_by_z(const Order& order, Incumbent& best, double work, double bytes) const {
    constexpr int rounds = 2;
    // Against the messages of a maximum.
    constexpr double more_work = 20;
    constexpr double more_memory = 4;
    const PseudoTree tree(PrimalGraph(graph_), order, budget_.deadline);
    const MiniBuckets buckets =
        mini_buckets_within(graph_, tree, work / more_work, bytes / more_memory, budget_.deadline);
    if (message_bytes(graph_, buckets) > bytes) return;
    best.limit_above(weighted_ceiling(graph_, tree, buckets, rounds, budget_.deadline));
  }

  std::optional<QuerySearch> search_;
  FactorGraph all_summed_;  // scopes only
  std::optional<Planner> free_planner_;
  std::optional<QueryBound> bound_;
};

}  // namespace

std::unique_ptr<Rounds> query_rounds(Part& part, Campaign& campaign) {
  return std::make_unique<QueryRounds>(part, campaign);
}

}  // namespace reckon
