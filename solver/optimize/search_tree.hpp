// A pseudo tree and its mini-buckets, laid out for a search that goes down it one value at a time.
#pragma once

#include "proposal/messages.hpp"

namespace reckon {

/// One more variable, with one value, is the root of all. Below a variable where no bucket was
/// split the message is exact, so it counts as a factor and the search does not go there.
class SearchTree {
 public:
  static constexpr int unset = -1;

  struct Arc {
    int value = 0;
    double log_weight = 0;  ///< Of the bucket's factors.
    double log_below = 0;   ///< The sum of the children's bounds.
    [[nodiscard]] double bound() const { return log_weight + log_below; }
  };

  struct Digit {
    int variable;
    std::uint64_t stride;
  };

  struct Node {
    std::vector<int> children;                 ///< Those to search. The last has the most messages.
    std::vector<int> factors, received, sent;  ///< Tables.
    std::vector<int> leaving;                  ///< The messages out of its subtree, if not last.
    std::vector<Digit> context;
    std::uint64_t first_key = 0;  ///< 0 if it is not cached.
    std::vector<Arc> arcs;
    double work = 0;  ///< Of a visit, in the units of a plan's.
  };

  /// `messages` must outlive this.
  SearchTree(const FactorGraph& graph, const PseudoTree& tree, const MiniBuckets& buckets,
             const MaxMessages& messages);

  [[nodiscard]] int root() const { return static_cast<int>(nodes.size()) - 1; }

  /// Once the ancestors have been expanded and have values: the arcs of a variable whose subtree
  /// has this bound.
  std::span<Arc> expand(int v, double bound) {
    Node& node = nodes[v];
    const double passing = bound - sum_of_entries(node.sent);
    for (int x = 0; x < std::ssize(node.arcs); ++x) node.arcs[x] = {x, 0, passing};
    add_rows_to(node.arcs, node.factors, &Arc::log_weight);
    add_rows_to(node.arcs, node.received, &Arc::log_below);
    return node.arcs;
  }
  /// Likewise, for a child that is not the last.
  [[nodiscard]] double bound_of(int child) const { return sum_of_entries(nodes[child].leaving); }
  /// Tells the variable and its context's values from all others. 0 if it is not cached.
  [[nodiscard]] std::uint64_t key_of(const Node& node) const {
    return node.first_key + index_of(node.context);
  }

  /// Gives each variable that is `unset` or missing its best value by the messages.
  std::vector<int> complete(std::vector<int> given);

  std::vector<Node> nodes;
  std::vector<int> values;

 private:
  struct Lookup {
    const double* entries;
    std::vector<Digit> others;
    int variable;                 // of the fastest axis
    const double* row = nullptr;  // since that variable was last expanded
  };

  [[nodiscard]] std::uint64_t index_of(std::span<const Digit> digits) const {
    std::uint64_t index = 0;
    for (const auto [variable, stride] : digits) index += stride * values[variable];
    return index;
  }
  [[nodiscard]] double sum_of_entries(std::span<const int> tables) const {
    double sum = 0;
    for (const int table : tables) sum += lookups_[table].row[values[lookups_[table].variable]];
    return sum;
  }
  void add_rows_to(std::span<Arc> arcs, std::span<const int> tables, double Arc::*member) {
    for (const int table : tables) {
      Lookup& lookup = lookups_[table];
      lookup.row = lookup.entries + index_of(lookup.others);
      for (std::size_t x = 0; x < arcs.size(); ++x) arcs[x].*member += lookup.row[x];
    }
  }
  int add_lookup(const Table& table);
  void order_children(const PseudoTree& tree, const MiniBuckets& buckets);
  void number_contexts(const FactorGraph& graph, const PseudoTree& tree);

  Order top_down_;
  std::vector<Lookup> lookups_;
};

}  // namespace reckon
