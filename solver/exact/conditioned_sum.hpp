// The sum of a product of factors over their free variables, given values for the others. This is
// exact inference (nothing given), one term of an enumerated cutset (one assignment), and the
// remainder under a sampled cutset (many assignments at once, as the fastest axis of each table).
// The last is the inner sum of Gogate and Dechter 2010, equation 5.
#pragma once

#include "exact/program.hpp"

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

  /// `network` has each factor's free variables, and `tree` is over it.
  ConditionedSum(std::span<const LogFactor* const> factors, const TensorNetwork& network,
                 const JoinTree& tree, const Deadline& deadline);

  [[nodiscard]] std::span<const Leaf> leaves() const { return leaves_; }
  [[nodiscard]] const TreeCost& cost() const { return program_.cost(); }
  [[nodiscard]] const Program& program() const { return program_; }

  /// Writes the logarithm of the sum for each assignment. `arena` is working memory, worth keeping.
  void evaluate(const Locate& locate, std::span<double> logs, Buffer<double>& arena,
                const Deadline& deadline, const Program::OnStep& on_step = {}) const;

  /// A leaf's slices as one table. `room` is for those of several assignments.
  static Operand slices(const Leaf& leaf, std::span<const std::uint64_t> starts, double* room);

 private:
  std::vector<Leaf> leaves_;
  Program program_;
  std::size_t largest_slice_ = 0;
};

}  // namespace reckon
