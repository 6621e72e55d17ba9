// Shares work among engines that can pause. It knows none of them, and nothing of what they find.
//
// Each engine gets work in proportion to what it promises, as in weighted fair queueing (Demers,
// Keshav and Shenker 1989). So one that needs t alone is done in t over its part of the promises,
// whatever the limit is.
#pragma once

#include <functional>
#include <memory>
#include <vector>

namespace reckon {

/// Work is counted in a plan's multiplications. A core does about this many in a second.
inline constexpr double nominal_work_rate = 1e10;

/// What an engine is told. All of it is work for one thread, or the time that it takes.
struct Horizon {
  double total = 0;  ///< What was left when the scheduler was made.
  double left = 0;
  double spent = 0;  ///< By this engine.
};

/// What an engine says of its next turn.
struct Bid {
  double promise = 0;  ///< Against the others'. With none, it gets no turn.
  double least = 0;    ///< A shorter turn would be of no use.
  /// The last of the work is kept for the bids that ask for it. They share the largest reserve.
  double reserve = 0;
  /// Unless 0, it can use no more threads, and may run beside others that say so.
  int threads = 0;
};

struct Engine {
  std::function<Bid(const Horizon&)> bid;
  /// Follows a bid, and takes about this much work.
  std::function<void(double work, const Horizon&)> advance;
  double spent = 0;
};

/// An engine takes part for as long as its seat is held.
using Seat = std::shared_ptr<Engine>;

class Scheduler {
 public:
  /// The work that is left, given the sum of the turns so far. A clock ignores that sum.
  using WorkLeft = std::function<double(double granted)>;

  explicit Scheduler(WorkLeft work_left, int threads = 1);

  /// Also from within a turn. The first of equal bids goes first.
  [[nodiscard]] Seat enter(Engine engine);
  /// Gives turns until `is_done`, and returns true; or until no bid fits what is left.
  bool run(const std::function<bool()>& is_done);
  [[nodiscard]] double left() const { return left_; }

 private:
  struct Turn {
    Seat engine;
    Bid bid;
    double work = 0;  // 0 if the bid does not fit
  };

  [[nodiscard]] Horizon horizon_of(const Engine& engine) const;
  [[nodiscard]] double work_for(const Engine& engine, const Bid& bid) const;
  std::vector<Turn> rank_bids();
  [[nodiscard]] std::vector<Turn> with_company(std::vector<Turn> ranked) const;
  void give(const std::vector<Turn>& turns);

  WorkLeft work_left_;
  int threads_;
  double total_, left_, granted_ = 0, reserve_ = 0;
  std::vector<std::weak_ptr<Engine>> engines_;
};

}  // namespace reckon
