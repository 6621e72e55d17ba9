// Exact counting by AND/OR search, as model counters do it (Sang and others 2004; Thurley 2006):
// branch on a variable, propagate, split what is left into components, and remember each
// component's count. Its time follows what the constraints leave open, not the graph's width.
#pragma once

#include "engine/budget.hpp"
#include "logic/search/descent.hpp"

namespace reckon {

class Search {
 public:
  /// The formula must have a witness, and be settled. `planning_work` is for its decomposition.
  Search(Formula formula, double planning_work, const Budget& budget, Goal goal = Goal::count);

  /// Goes on until it has the count, or `until` expires, or it has spent `work` more, in the units
  /// of a plan's work. With the count, the circuit has its root, unless it is full.
  std::optional<Amount> resume(double work, const Deadline& until);
  /// Searches beside that, and passes over branches that are slow to refute, so as to find many
  /// solutions soon.
  void raise_floor(double work, const Deadline& until);
  /// Whether only the circuit was wanted, and that is full. It then goes no further.
  [[nodiscard]] bool is_pointless() const {
    return space_->goal == Goal::circuit && space_->circuit->is_full();
  }
  /// The count is certainly no lower.
  [[nodiscard]] double log_floor() const { return std::max(log_floor_, log_floor_of(*whole_)); }
  [[nodiscard]] const std::shared_ptr<SearchSpace>& space() const { return space_; }

 private:
  struct Seat {
    std::unique_ptr<Searcher> searcher{};
    std::shared_ptr<Descent> descent{};
    bool is_attached = false;
  };

  [[nodiscard]] double log_floor_of(const Descent& descent) const;
  void run_round(std::uint64_t steps);
  double hand_over(Seat& seat);
  void fill_seats();
  std::shared_ptr<Descent> next_to_run();

  Budget budget_;  // with the memory for elimination
  double log_floor_ = log_zero;
  double credit_ = 0;  // the work that offers to elimination may waste
  std::shared_ptr<SearchSpace> space_;
  std::vector<Seat> seats_;  // one for each thread
  std::shared_ptr<Descent> whole_;
  std::vector<std::shared_ptr<Descent>> paused_;
};

}  // namespace reckon
