#pragma once

#include <memory>

#include "rank/beliefs.hpp"

namespace reckon {

/// A policy at work on beliefs that the caller keeps and adds to.
class Allocator {
 public:
  virtual ~Allocator() = default;

  /// The caller then says what became of this pair, by one of the two calls below.
  virtual Pair choose() = 0;
  /// Its outcome has been added to the beliefs.
  virtual void observed(Pair pair) = 0;
  /// It will be compared, and is not to be chosen again.
  virtual void set_aside(Pair pair) = 0;
};

/// The beliefs must be proper. Throws Expired.
std::unique_ptr<Allocator> make_allocator(Policy policy, const Beliefs& beliefs, int top,
                                          const Deadline& deadline = {});

/// Comparisons made one at a time, live or in a trial. A fitted centre is refitted as they come.
class LiveRanking {
 public:
  LiveRanking(Beliefs beliefs, const RankOptions& options, const Deadline& deadline);

  /// Throws Expired.
  Pair choose();
  /// Of the pair that was chosen.
  void add(Outcome outcome);
  /// With the centre fitted to every outcome.
  const Beliefs& beliefs();

 private:
  Beliefs beliefs_;
  const RankOptions& options_;
  const Deadline& deadline_;
  std::unique_ptr<Allocator> allocator_;
  double comparisons_ = 0, fitted_at_ = -1;
};

}  // namespace reckon
