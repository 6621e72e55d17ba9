#pragma once

#include <memory>

#include "rank/meetings.hpp"
#include "system/deadline.hpp"

namespace reckon {

class Strengths;

/// A policy at work on results that the caller keeps and adds to.
class Allocator {
 public:
  virtual ~Allocator() = default;

  /// The caller then says what became of this pair, by one of the two calls below. Throws Expired.
  virtual Pair choose() = 0;
  /// The pair has one more result, and these are all that it has.
  virtual void observed(const Meeting& meeting) = 0;
  /// It will be compared, and is not to be chosen again.
  virtual void set_aside(Pair pair) = 0;
};

/// Whether the policy holds every pair in memory, and not only those that met.
bool holds_every_pair(const RankOptions& options);

/// The posterior must be proper. A `fit` of the meetings saves making one. Throws Expired.
std::unique_ptr<Allocator> make_allocator(const Meetings& meetings, const RankOptions& options,
                                          const Deadline& deadline = {},
                                          const Strengths* fit = nullptr);

/// The distinct pairs that it would compare next. Past the deadline there may be fewer.
std::vector<Pair> next_pairs(const Meetings& meetings, const RankOptions& options,
                             const Deadline& deadline, const Strengths* fit = nullptr);

}  // namespace reckon
