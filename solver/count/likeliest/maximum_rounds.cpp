// The rounds of a part whose variables are all maximised.
#include <algorithm>
#include <numeric>

#include "count/likeliest/rounds.hpp"
#include "optimize/branch_and_bound.hpp"
#include "optimize/cost_shifting.hpp"
#include "optimize/local_search.hpp"
#include "structure/orders.hpp"

namespace reckon {
namespace {

class MaximumRounds : public Rounds {
 public:
  MaximumRounds(Part& part, Campaign& campaign)
      : Rounds(part, campaign, 1),
        shifting_(graph_),
        search_(graph_, budget_.with_memory(local_memory_share)) {}

 private:
  static constexpr double local_memory_share = 0.25;

  void begin() override {
    shift_costs(0);
    is_proved_by("cost shifting");
  }

  void run(double work) override {
    constexpr double polishing_share = 0.2;
    shift_costs(work);
    if (is_proved_by("cost shifting") || reduce()) return;
    if (!part_.best.has_weight() || part_.best.log_weight > log_polished_) {
      search_.polish(part_.best, polishing_share * work);
      log_polished_ = part_.best.log_weight;
      campaign_.show(work);
      if (is_proved_by("local search") || reduce()) return;
    }
    if (try_elimination(work)) return;
    const double turn = within_time(work, 2);
    side_by_side([&] { explore(turn); }, [&](Incumbent& best) { prove(best, turn, work); },
                 "branch and bound");
  }

  // Beyond a small share, passes go on while the gap would close at their pace in a few thousand.
  void shift_costs(double work) {
    constexpr double patience = 2000;
    constexpr double least_share = 0.1;
    constexpr double memory = 0.9;  // of the pace, which is uneven
    constexpr int passes_per_decoding = 4;
    Incumbent& best = part_.best;
    const double passes = work / shifting_.work_per_pass();
    double pace = 0;
    for (int pass = 1; !best.is_proved(); ++pass) {
      const double before = best.log_ceiling;
      shifting_.tighten(best, budget_.deadline);
      if (best.is_proved()) return;
      pace = std::max(memory * pace, before - best.log_ceiling);
      const bool is_slow = patience * pace < best.log_ceiling - best.log_weight;
      const bool ends = pass >= (is_slow ? least_share : 1) * passes;
      if (ends || pass % passes_per_decoding == 0) {
        const std::vector<int> values = shifting_.decode();
        best.offer(values, graph_.log_weight(values));
      }
      if (ends || shifting_.share_ruled_out() > 0.5) return;
    }
  }

  // The new parts start afresh, so a few values are not worth it.
  bool reduce() {
    constexpr double least_share = 0.02;
    std::vector<LogFactor> masks = shifting_.needless_values(part_.best, budget_.deadline);
    double needless = 0;
    for (const LogFactor& mask : masks)
      needless += static_cast<double>(std::ranges::count(mask.logs, log_zero));
    if (needless < least_share * std::reduce(graph_.sizes.begin(), graph_.sizes.end(), 0.0))
      return false;
    FactorGraph rest = graph_;
    std::ranges::move(masks, std::back_inserter(rest.factors));
    part_.parts =
        std::make_unique<Parts>(std::move(rest), part_.best, budget_.bytes, budget_.deadline);
    campaign_.values_ruled_out += static_cast<std::size_t>(needless);
    return true;
  }

  void explore(double work) {
    in_slices(work, [&](double slice) { search_.explore(part_.best, slice); });
  }

  void prove(Incumbent& best, double message_work, double search_work) {
    const PseudoTree tree(PrimalGraph(graph_), order_of(graph_, planner_->uncut().tree),
                          budget_.deadline);
    const double bytes = (1 - local_memory_share) * budget_.bytes;
    branch_and_bound(shifting_.shifted(), tree, {message_work / 2, search_work / 2, bytes}, best,
                     budget_.deadline);
  }

  CostShifting shifting_;
  LocalSearch search_;
  double log_polished_ = log_zero;
};

}  // namespace

std::unique_ptr<Rounds> maximum_rounds(Part& part, Campaign& campaign) {
  return std::make_unique<MaximumRounds>(part, campaign);
}

}  // namespace reckon
