// The sum of a product of factors over their free variables, given values for the others. This is
// exact inference (nothing given), one term of an enumerated cutset (one assignment), and the
// remainder under a sampled cutset (many assignments at once, as the fastest axis of each table).
// The last is the inner sum of Gogate and Dechter 2010, equation 5. Over the variables that the
// network maximises, it takes the maximum in place of the sum.
#pragma once

#include <functional>

#include "exact/table.hpp"
#include "structure/join_tree.hpp"
#include "system/deadline.hpp"

namespace reckon {

class ConditionedSum {
 public:
  /// A factor with its given variables as the slowest axes, so that each slice is contiguous.
  struct Leaf {
    Table table;
    std::size_t given = 0;

    [[nodiscard]] std::span<const Axis> free_axes() const {
      return std::span(table.shape).subspan(given);
    }
    /// Where the slice starts, given a value for each variable of the model.
    [[nodiscard]] std::uint64_t start(std::span<const int> values) const;
  };

  /// Writes, for each of the assignments in hand, where its slice of a leaf starts.
  using Locate = std::function<void(int leaf, std::span<std::uint64_t> starts)>;

  /// Is told the work of each step once that is done.
  using OnStep = std::function<void(double work)>;

  /// `network` has each factor's free variables, and `tree` is over it.
  ConditionedSum(std::span<const LogFactor* const> factors, const TensorNetwork& network,
                 const JoinTree& tree, const Deadline& deadline);

  [[nodiscard]] std::span<const Leaf> leaves() const { return leaves_; }
  [[nodiscard]] const TreeCost& cost() const { return cost_; }

  /// Writes the logarithm of the sum for each assignment. `arena` is working memory, worth keeping.
  void evaluate(const Locate& locate, std::span<double> logs, Buffer<double>& arena,
                const Deadline& deadline, const OnStep& on_step = {}) const;

 private:
  friend class Posterior;
  struct Step {
    std::array<int, 2> inputs;  // a leaf, or -1 - the index of a step
    Shape shape;                // without the axis of assignments
    bool on_top = false;        // which end of the arena holds the result
    double work = 0;
  };
  class Evaluation;

  static constexpr int assignment_axis = -1;
  static constexpr std::size_t line = 8;  // entries in a cache line
  static std::size_t padded(std::size_t entries) { return (entries + line - 1) / line * line; }
  /// Writes a leaf's slices, with the assignment as the fastest axis.
  static void gather(const Leaf& leaf, std::span<const std::uint64_t> starts, double* to);

  Scale join(const TableView& a, const TableView& b, std::span<const Axis> shape, double* out,
             const Deadline& deadline) const;
  /// Writes the logarithm of what the last table leaves for each assignment.
  void finish(const TableView& root, std::span<double> logs, const Deadline& deadline) const;
  [[nodiscard]] TableView unit() const { return only_maxima_ ? log_unit_table() : unit_table(); }
  [[nodiscard]] bool is_maximised(const Axis& axis) const {
    return axis.variable != assignment_axis && !maximised_.empty() && maximised_[axis.variable];
  }

  std::vector<bool> maximised_;  // empty if no free variable is
  bool only_maxima_ = false;     // then all tables hold logarithms
  std::vector<Leaf> leaves_;
  std::vector<Step> steps_;
  TreeCost cost_;
  std::size_t largest_slice_ = 0;
  std::size_t deepest_stack_ = 0;
};

}  // namespace reckon
