// A conditioned sum with every table kept, so that one can go back down its tree: to draw the free
// variables, or for their marginals. A table's derivative is its parent's times its sibling, and
// takes the table's own place in memory. A marginal is a leaf times its derivative (Darwiche 2003).
#pragma once

#include "core/random.hpp"
#include "exact/conditioned_sum.hpp"

namespace reckon {

/// For each variable, the logarithm of a weight for each value.
using LogMarginals = std::vector<std::vector<double>>;

LogMarginals empty_marginals(std::span<const int> sizes);

/// For one thread at a time.
class Posterior {
 public:
  using Assignment = std::vector<int>;

  Posterior(const ConditionedSum& sum, int variables, ConditionedSum::OnStep on_step = {});

  /// Returns the logarithm of the sum under each assignment of the given variables.
  std::vector<double> forward(std::span<const Assignment> assignments, const Deadline& deadline);

  /// `forward` for one assignment. It redoes only the tables that depend on what has changed since
  /// the last call.
  double update(std::span<const int> values, const Deadline& deadline);
  /// The work of the joins that `update` has done.
  [[nodiscard]] double work_done() const { return work_done_; }

  /// After `update`, or `forward` for the assignment in this lane, and if the result was not zero:
  /// gives the free maximised variables their best values. Ties go to the values that they had.
  /// Sums must have come first.
  void choose(std::span<int> values, std::size_t lane = 0) const;

  /// After `forward` or `update`, and if no sum was zero: draws the free variables of each
  /// assignment. After a forward pass for one assignment, there may be any number of copies of it.
  void complete(std::span<Assignment> assignments, Random& random,
                const Deadline& deadline = {}) const;

  /// Once after `forward`: adds each free variable's weights, each assignment's times its factor.
  void backward(std::span<const double> log_factors, LogMarginals& marginals,
                const Deadline& deadline);

  /// Is given a leaf's table and its derivative. Their product is the weight of each of its entries
  /// under each assignment.
  using AtLeaf =
      std::function<void(std::size_t leaf, const TableView& table, const TableView& derivative)>;
  /// The same pass, for a caller that reads the leaves itself. It goes only to those `wanted`.
  void backward(std::span<const double> log_factors, std::vector<bool> wanted,
                const AtLeaf& at_leaf, const Deadline& deadline);
  /// By leaf, the free variables that are cheapest to read from it.
  [[nodiscard]] std::span<const Shape> reported_by() const { return reported_by_; }
  /// Along which the assignments of the last forward pass lie.
  [[nodiscard]] Axis lanes() const { return lanes_; }

 private:
  struct Node {
    Shape shape;
    double* data = nullptr;
    Scale scale;
    [[nodiscard]] TableView view() const { return {shape, data, scale}; }
  };

  [[nodiscard]] std::size_t node_of(int input) const {
    return input >= 0 ? input : sum_.leaves_.size() - 1 - input;
  }
  void lay_out(int lanes);
  void run_step(std::size_t step, const Deadline& deadline);
  void choose(const TableView& a, const TableView& b, std::span<const Axis> result,
              std::span<int> values, std::size_t lane) const;
  void draw(std::span<const Node* const> inputs, const Shape& result,
            std::span<Assignment> assignments, Random& random) const;
  void descend(std::size_t node, const TableView& above, const TableView& sibling, Node& into,
               const AtLeaf& at_leaf, const Deadline& deadline) const;

  const ConditionedSum& sum_;
  ConditionedSum::OnStep on_step_;
  std::vector<Shape> reported_by_;
  Axis lanes_;
  std::vector<Node> nodes_;  // leaves, then steps
  Buffer<double> arena_, spare_;
  // For `update`: where each leaf's slice starts, or empty if the tables are not its own.
  std::vector<std::uint64_t> starts_;
  std::vector<char> is_stale_;  // by node
  double work_done_ = 0;
};

}  // namespace reckon
