// The AND/OR sample mean of one batch (Gogate and Dechter 2010, Definition 6), a level at a time. A
// Selector chooses arcs out of a level's OR nodes and divides their weights by how often it would
// choose them. Whatever came before, each node's value is then an unbiased estimate of its
// subproblem, and since siblings draw independently, so is their product (Theorem 2).
//
// Along the path of largest subtrees, weight only flows down and nothing is stored. A smaller
// sibling is solved first, down and up again, and its values multiply the arcs that it hangs from.
#pragma once

#include <deque>

#include "importance/sample_space.hpp"

namespace reckon {

using Solution = std::vector<int>;

/// What the samples of a batch share.
enum class Sharing {
  nothing,   ///< The OR tree mean (equations 2 and 5).
  paths,     ///< The AND/OR tree mean (Definition 6).
  contexts,  ///< The AND/OR graph mean (Definition 8).
};

/// A level's OR nodes, or the arcs out of them.
struct Population {
  Keys keys;
  Buffer<double> log_mass;  ///< The weight of all paths from the root to here.
  Buffer<Index> samples;    ///< How many samples pass here. Empty in resampling.
  /// Which ones, node after node. Empty unless they were drawn beforehand.
  Buffer<Index> members;
};

struct Arcs : Population {
  Buffer<Index> parent, value;
};

class Selector {
 public:
  virtual ~Selector() = default;
  /// Fills in the samples and members, if any, of `count` roots.
  virtual void start(Population& roots, std::size_t count) = 0;
  /// Fills in everything but the keys, in the order of the parents.
  virtual void select(const Level& level, const Population& nodes, Arcs& arcs) = 0;
};

/// For one thread at a time. Keeps its working memory between batches.
class SampleMean {
 public:
  /// With `keeps_graph`, every arc of a batch is stored, for `draw_paths`.
  SampleMean(const SampleSpace& space, Sharing sharing, bool keeps_graph = false)
      : space_(space), sharing_(sharing), graph_(keeps_graph ? space.levels.size() : 0) {}

  /// The logarithm of an estimate of Z from `count` samples.
  double estimate(Selector& selector, std::size_t count, const Deadline& deadline);

  /// Sets the cutset's values in each path to those of a solution tree of the last batch, drawn in
  /// proportion to its part in the estimate, which must not be zero.
  void draw_paths(std::span<Solution> paths, Random& random) const;

 private:
  struct Frame {
    Population nodes;
    Arcs arcs;
    Grouping children;
    Buffer<double> values;
  };
  struct KeptArc {
    Index parent, child;
    double log_weight;
  };

  struct StoredLevel {
    Buffer<Index> parent, value;
    Buffer<Index> entry;  // for each arc of the level above, its node here
    Buffer<float> share;  // of its parent's value
  };

  void expand(const Level& level, std::size_t depth);
  void solve_remainders(const Level& level, Arcs& arcs);
  void project(const Level& child, Frame& from, Population& nodes);
  void group_members(const Arcs& arcs, const Grouping& groups, Population& nodes);
  void evaluate_subtree(int top, std::size_t depth);
  void store_shares(StoredLevel& level, std::span<const double> values);
  [[nodiscard]] std::size_t index_of(const Level& level) const {
    return &level - space_.levels.data();
  }

  const SampleSpace& space_;
  Sharing sharing_;
  Selector* selector_ = nullptr;
  const Deadline* deadline_ = nullptr;

  std::vector<StoredLevel> graph_;
  std::deque<Frame> frames_;  // one for each smaller sibling above: at most log2 of the levels
  std::deque<Buffer<KeptArc>> kept_;
  std::size_t kept_in_use_ = 0;
  Grouper grouper_;
  Grouping contexts_;
  Keys context_keys_;
  Buffer<double> logs_, arena_;
  Buffer<Index> parents_;
};

}  // namespace reckon
