// The joins that need no planning: those of a variable whose tables all lie within one of them.
// They take a chain or a tree apart in linear time, and leave a planner only what has cycles.
#pragma once

#include "structure/join_tree.hpp"
#include "system/deadline.hpp"

namespace reckon {

struct EasyJoins {
  JoinTree tree;
  TreeCost cost{};  ///< Its peak is as if no table were freed.
  /// The nodes that are still to be joined, and their variables. The last has none.
  std::vector<int> left{};
  Scopes scopes{};
};

/// The network's last table must have no variable.
EasyJoins easy_joins(const TensorNetwork& network, const Deadline& deadline);

}  // namespace reckon
