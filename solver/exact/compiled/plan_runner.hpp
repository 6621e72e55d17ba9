#pragma once

#include "exact/compiled/compiled.hpp"
#include "exact/compiled/leaf_binder.hpp"

namespace reckon {

/// What every run of a compiled plan reads.
struct WiredProgram {
  /// Throws Expired.
  WiredProgram(const Model& given, std::unique_ptr<const Wiring> wired,
               const TensorNetwork& network, const JoinTree& tree, const Deadline& deadline);

  const Model& model;
  std::unique_ptr<const Wiring> wiring;
  Program program;
  std::vector<BoundTable> tables;  ///< The model's own values, for each kept table.
  std::vector<int> reader_of;      ///< For each source, the leaf that gives its marginal.
};

/// One thread's tables. The cases are the fastest axis of each table that differs between them, so
/// a join is set up once for hundreds of cases, and fills the vector lanes. Each call throws
/// Expired.
class PlanRunner {
 public:
  explicit PlanRunner(const WiredProgram& wired);

  /// Returns the logarithm of each case's Z, or of its greatest weight.
  std::span<const double> forward(const BoundNumbers& numbers, std::size_t first, std::size_t lanes,
                                  const Deadline& deadline);
  /// `forward`, and all else that the question asks.
  void solve(const BoundNumbers& numbers, std::size_t first, std::size_t lanes,
             const Compiled::Take& take, ExpectedCounts& counts, const Deadline& deadline);
  /// After `forward` for one case that has weight. Threads may share these calls.
  [[nodiscard]] Assignments draw(std::size_t count, Random& random, const Deadline& deadline) const;

 private:
  static constexpr std::size_t unasked = SIZE_MAX;

  [[nodiscard]] int joint_leaf() const { return wired_.program.leaves() - 2; }
  [[nodiscard]] bool is_free(int source) const {
    return source != Wiring::none && wiring_.slot(source) == Wiring::none;
  }
  void mark_wanted(const Question& question);
  void pass_back(const Inquiry& inquiry, std::size_t first, ExpectedCounts& counts,
                 const Deadline& deadline);
  void read_posterior(const TableView& table, const TableView& derivative,
                      std::span<const Axis> axes, double* out, const Deadline& deadline);
  void count(int leaf, const TableView& table, const TableView& derivative, ExpectedCounts& counts,
             const Deadline& deadline);
  [[nodiscard]] std::vector<int> given_values(std::size_t lane) const;
  [[nodiscard]] std::vector<double> marginal_of(int variable, std::size_t lane) const;
  [[nodiscard]] std::vector<double> joint_of(std::span<const int> variables,
                                             std::size_t lane) const;

  const WiredProgram& wired_;
  const Wiring& wiring_;
  LeafBinder binder_;
  Passes passes_;
  std::vector<double> logs_, log_weights_, totals_;  // by lane
  Buffer<std::size_t> marginal_at_;                  // by source
  Buffer<double> marginals_, joint_, weights_;
  Shape shape_;
};

}  // namespace reckon
