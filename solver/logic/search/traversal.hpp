#pragma once

#include "engine/budget.hpp"
#include "logic/search/descent.hpp"

namespace reckon {

/// One search of the whole formula in one style, whose branches several threads share.
class Traversal {
 public:
  /// Between rounds it shares out branches, and offers components to elimination.
  static constexpr double steps_per_round = 4e5;

  /// `budget` is for the components that go to elimination. Both must outlive it.
  Traversal(SearchSpace& space, Style style, int threads, const Budget& budget);

  /// Of at most this much work for each thread. Returns what it took.
  double run_round(double work, const Deadline& until);
  [[nodiscard]] int threads() const { return static_cast<int>(seats_.size()); }
  [[nodiscard]] bool is_finished() const { return whole_ && whole_->is_finished(); }
  /// After a round.
  [[nodiscard]] const Descent& whole() const { return *whole_; }
  /// Without the formula's constant.
  [[nodiscard]] double log_floor() const;
  /// For other uses between rounds.
  Searcher& borrow_searcher();

 private:
  struct Seat {
    std::unique_ptr<Searcher> searcher{};
    std::shared_ptr<Descent> descent{};
    bool is_attached = false;
    std::uint64_t steps = 0;  // in the last round
  };

  double advance_seats(double steps);
  double hand_over(Seat& seat);
  void fill_seats();
  std::shared_ptr<Descent> next_to_run();

  SearchSpace& space_;
  Style style_;
  const Budget& budget_;
  double credit_ = 0;        // the work that offers to elimination may waste
  std::vector<Seat> seats_;  // one for each thread
  std::shared_ptr<Descent> whole_;
  std::vector<std::shared_ptr<Descent>> paused_;
};

}  // namespace reckon
