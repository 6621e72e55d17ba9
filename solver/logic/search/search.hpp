// Exact counting by AND/OR search, as model counters do it (Sang and others 2004; Thurley 2006):
// branch on a variable, propagate, split what is left into components, and remember each
// component's count. Its time follows what the constraints leave open, not the graph's width.
#pragma once

#include "logic/search/forecast.hpp"
#include "logic/search/frontier.hpp"
#include "logic/search/listing.hpp"
#include "logic/search/traversal.hpp"

namespace reckon {

/// Shares its work among the ways to search, and the first that finishes has the count. Work is in
/// the units of a plan's, for each thread.
class Search {
 public:
  /// The formula must have a witness, and be settled. `planning_work` is for its decomposition, and
  /// `horizon` is the most that it can hope for after that.
  Search(Formula formula, double planning_work, const Budget& budget, Goal goal = Goal::count,
         double horizon = infinity);

  /// Goes on until it has the count, or `until` expires, or it has spent `work` more. With the
  /// count, the circuit has its root, unless it is full.
  std::optional<Amount> resume(double work, const Deadline& until);
  /// Searches beside that, and passes over branches that are slow to refute, so as to find many
  /// solutions soon.
  void raise_floor(double work, const Deadline& until);
  /// Whether only the circuit was wanted, and that is full. It then goes no further.
  [[nodiscard]] bool is_pointless() const {
    return space_->goal == Goal::circuit && space_->circuit->is_full();
  }
  /// By the forecast, within the horizon.
  [[nodiscard]] bool expects_to_finish() const;
  /// The count is certainly no lower.
  [[nodiscard]] double log_floor() const;
  [[nodiscard]] const std::shared_ptr<SearchSpace>& space() const { return space_; }

 private:
  enum Way : std::uint8_t { learning, forecasting, plain, listing, eliminating, ways };

  [[nodiscard]] std::array<double, ways> shares() const;
  [[nodiscard]] bool plain_leads() const;
  [[nodiscard]] double share_for_listing() const;
  double take_turn(Way way, double work, const Deadline& until);
  std::optional<Known> result();
  [[nodiscard]] double forecast_work() const;

  Budget budget_;  // with the memory for elimination
  double horizon_;
  std::size_t literals_;
  bool is_projected_;
  double log_floor_ = log_zero;  // without the constant
  std::shared_ptr<SearchSpace> space_;
  Traversal learning_, plain_;
  Forecast forecast_;
  std::optional<Listing> listing_;
  std::optional<FrontierSets> frontier_;
  // The work that each has had: as it counts it; by the clock, where that may decide; and the
  // latter over its share at the time.
  std::array<double, ways> counted_{}, spent_{}, served_{};
};

}  // namespace reckon
