// A program's run with every table kept, so that one can go back down its tree: for derivatives, to
// draw the variables, or to choose their best values. A table's derivative is its parent's times
// its sibling, and takes the table's own place in memory. A leaf times its derivative is the weight
// of each of its entries (Darwiche 2003).
#pragma once

#include "core/random.hpp"
#include "exact/program.hpp"

namespace reckon {

/// What the pass back is to give at a leaf.
enum class Want : std::uint8_t {
  nothing,
  sum,   ///< Over the lanes, where the leaf is the same in all of them.
  each,  ///< A derivative in each lane.
};

/// For each variable, the smallest leaf that has it, or -1.
std::vector<int> smallest_leaves(const Program& program, std::size_t variables);

/// For one thread at a time, though several may draw. Once it has run, it allocates next to
/// nothing.
class Passes {
 public:
  using Assignment = std::vector<int>;

  explicit Passes(const Program& program, Program::OnStep on_step = {});

  /// For the caller to set before a pass forward. Its table is read in place.
  Operand& leaf(int index) { return tables_[index]; }
  /// The same for a pass back. `Want::each` must be set before the pass forward.
  Want& want(int leaf) { return wants_[leaf]; }

  /// Writes the logarithm of the sum in each lane.
  void forward(std::span<double> logs, const Deadline& deadline);
  /// The same, but keeping no table, so that no pass back can follow.
  void evaluate(std::span<double> logs, const Deadline& deadline);
  /// `forward` for one lane. It redoes only what depends on the leaves that were marked since the
  /// last call.
  double update(const Deadline& deadline);
  void mark_changed(int leaf);
  /// The work of the joins that `update` has done.
  [[nodiscard]] double work_done() const { return work_done_; }

  /// If the lane's result was not zero: gives the maximised variables their best values. Ties go to
  /// the values that they had. Sums must have come first.
  void choose(std::span<int> values, std::size_t lane = 0) const;

  /// If no sum was zero: draws the variables of each lane's assignment. After a pass for one lane,
  /// there may be any number of assignments.
  void complete(std::span<Assignment> assignments, Random& random,
                const Deadline& deadline = {}) const;

  using AtLeaf = std::function<void(int leaf, const TableView& table, const TableView& derivative)>;
  /// Once after `forward`: shows each wanted leaf, with the derivative of the sum of each lane's
  /// result times its factor.
  void backward(std::span<const double> log_factors, const AtLeaf& at_leaf,
                const Deadline& deadline);
  /// The same for the sum of each lane's logarithm times its weight, where a lane of no weight adds
  /// nothing. A leaf times its derivative is then a posterior, times that weight.
  void backward_of_logs(std::span<const double> log_weights, const AtLeaf& at_leaf,
                        const Deadline& deadline);

 private:
  TableView view(int node, Shape& room) const {
    return program_.view(node, tables_[node], lanes_, room);
  }
  double* place_of(int node) { return arena_.data() + (tables_[node].data - arena_.data()); }
  [[nodiscard]] bool derivative_has_lanes(int node) const {
    return tables_[node].has_lanes || (wants_[node] == Want::each && lanes_ > 1);
  }
  void spread_wants();
  void lay_out(int lanes);
  void run_step(int node, const Deadline& deadline);
  void choose_at(const TableView& a, const TableView& b, std::span<const Axis> result,
                 std::span<int> values, std::size_t lane) const;
  void shape_derivative(int node, const TableView& above, const TableView& sibling,
                        Shape& shape) const;
  void pass_back(const Table& factors, const AtLeaf& at_leaf, const Deadline& deadline);
  void hold(int node, std::span<const Axis> shape, Scale scale);
  void descend(int node, const AtLeaf& at_leaf, const Deadline& deadline);
  bool descend_in_two_loops(int node, const AtLeaf& at_leaf);
  void read_leaf(int leaf, const TableView& above, const TableView& sibling, const AtLeaf& at_leaf,
                 const Deadline& deadline);

  const Program& program_;
  Program::OnStep on_step_;
  int lanes_ = 1;
  Buffer<Operand> tables_;  // by node, as the next two
  std::vector<Want> wants_;
  std::vector<char> is_stale_;  // empty unless the tables are those of `update`
  Buffer<double> arena_, spare_, small_;
  // The shapes of the derivatives that wait for their steps, unless they are their nodes' own.
  std::vector<std::pair<int, Shape>> pending_;
  std::size_t pending_count_ = 0;
  Shape above_;
  std::array<Shape, 3> rooms_;
  std::array<Shape, 2> derived_;
  double work_done_ = 0;
};

}  // namespace reckon
