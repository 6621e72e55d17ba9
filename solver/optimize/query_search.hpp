#pragma once

#include <unordered_set>

#include "optimize/local_search.hpp"
#include "optimize/query_sum.hpp"
#include "optimize/query_windows.hpp"

namespace reckon {

/// The engine that finds heavy assignments for marginal MAP. It starts from the peaks of the graph
/// with every variable maximised, and climbs by windows. The exact sum checks each move, where that
/// is affordable. Elsewhere the moves stand on their estimates, and the incumbent's weight is only
/// one term of its sum.
class QuerySearch {
 public:
  /// `graph` must outlive this. It has variables of both kinds, and no empty scope.
  QuerySearch(const FactorGraph& graph, const Budget& budget);

  /// A first answer and a first ceiling, from cost shifting. Throws Expired.
  void begin(Incumbent& best);
  /// Goes on for about this much work. Throws Expired.
  void explore(Incumbent& best, double work);
  /// Weighs every assignment, if that takes no more than this. Throws Expired.
  void enumerate_within(Incumbent& best, double work);

  /// Whether the incumbent's weight is its whole sum.
  [[nodiscard]] bool weighs_exactly() const { return weighs_exactly_; }

 private:
  struct Climber {
    Incumbent at;
    std::vector<std::vector<int>> samples{};
    WindowSizes sizes{};
    std::size_t next_centre = 0, idle_windows = 0;
  };

  void take_relaxed(Incumbent& best) const;
  void plan_sum(Incumbent& best, double work);
  [[nodiscard]] Climber climber_at(Incumbent start) const;
  [[nodiscard]] Incumbent best_new_peak(double work);
  [[nodiscard]] bool is_stuck(const Climber& climber) const;
  /// Returns the work done.
  double climb(Climber& climber, double work);
  void climb_unchecked(Incumbent& best, double work);
  bool check(Incumbent& at, std::span<const Move> moves);
  std::vector<Move> run_windows(Climber& climber, std::size_t first, std::size_t count,
                                double& work, Random& random) const;
  std::uint64_t next_seed();

  const FactorGraph& graph_;
  Budget budget_;
  std::vector<std::vector<int>> factors_of_;
  std::vector<int> query_;
  FactorGraph relaxed_;
  LocalSearch relaxed_search_;
  Incumbent relaxed_best_;
  QuerySum sum_;
  bool weighs_exactly_ = false;
  std::unordered_set<std::uint64_t> starts_;  // digests of those that were weighed
  std::optional<Climber> leader_, challenger_;
  std::uint64_t rounds_ = 0;
};

}  // namespace reckon
