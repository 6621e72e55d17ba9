#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace reckon {

/// Union-find. Linking to the lower root needs no array of heights, which makes it faster than
/// Boost.Graph's disjoint_sets.
template <class Item>
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t count) : parent_(count) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }

  /// The lowest item of the set.
  Item find(Item item) {
    while (parent_[item] != item) item = parent_[item] = parent_[parent_[item]];
    return item;
  }
  void unite(Item first, Item second) {
    const Item a = find(first);
    const Item b = find(second);
    parent_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<Item> parent_;
};

}  // namespace reckon
