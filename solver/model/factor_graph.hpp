// The solver's own form of a model. Entries are logarithms, so no product of them leaves the range.
#pragma once

#include <span>
#include <vector>

#include "model/factors.hpp"
#include "system/deadline.hpp"

namespace reckon {

struct LogFactor {
  std::vector<int> scope;  ///< Ascending; the last variable changes fastest.
  std::vector<double> logs;

  /// The entry that an assignment to all the graph's variables uses.
  [[nodiscard]] double at(std::span<const int> values, std::span<const int> sizes) const {
    std::size_t entry = 0;
    for (const int v : scope) entry = entry * sizes[v] + values[v];
    return logs[entry];
  }
};

struct FactorGraph {
  std::vector<int> sizes;
  std::vector<LogFactor> factors;
  double log_constant = 0;
  /// For the likeliest assignment: the variables that it gives values. The others are summed
  /// first. Empty for counting.
  std::vector<bool> maximised{};

  [[nodiscard]] bool is_maximised(int v) const { return !maximised.empty() && maximised[v]; }
  [[nodiscard]] bool has_sums() const;
  /// Of the number of assignments to the summed variables.
  [[nodiscard]] double log_terms() const;
  [[nodiscard]] int variable_count() const { return static_cast<int>(sizes.size()); }
  [[nodiscard]] bool has_zeros() const;
  [[nodiscard]] double bytes() const;
  /// Of one assignment, with the constant.
  [[nodiscard]] double log_weight(std::span<const int> values) const;
};

/// Makes a model's factors those of a graph, under evidence.
class Slicer {
 public:
  /// Throws UsageError for evidence that does not fit the model.
  Slicer(const Model& model, const Evidence& evidence);

  /// 1 for an observed variable.
  [[nodiscard]] const std::vector<int>& sizes() const { return left_; }
  [[nodiscard]] LogFactor slice(const FactorView& factor) const;

 private:
  std::span<const int> sizes_;
  std::vector<int> left_, value_of_;
};

/// Observed variables keep their index, are left with one value, and are in no scope.
/// Throws UsageError for evidence that does not fit the model.
FactorGraph apply_evidence(const Model& model, const Evidence& evidence,
                           const Deadline& deadline = {});

/// Of some of a model's variables and factors, with no evidence.
FactorGraph graph_of(std::span<const Variable> variables, std::span<const FactorView> factors,
                     const Deadline& deadline);

/// The graphs that `part_of` splits `graph` into, without its constant. No factor may span two.
/// Variables keep their relative order.
std::vector<FactorGraph> split_graph(FactorGraph graph, std::span<const int> part_of, int parts);

/// The product of independent graphs, with their variables in sequence.
FactorGraph join_graphs(std::vector<FactorGraph> parts);

/// For each variable, the indices of its factors.
std::vector<std::vector<int>> factors_by_variable(const FactorGraph& graph);

/// The variables of any of these, ascending.
std::vector<int> joint_scope(std::span<const LogFactor> factors);

/// The number of assignments to `scope`.
inline double assignment_count(std::span<const int> scope, std::span<const int> sizes) {
  double count = 1;
  for (const int variable : scope) count *= sizes[variable];
  return count;
}

/// How far one step in `variable` moves in a table over `scope`; 0 if it is not in the scope.
std::size_t stride_of(int variable, std::span<const int> scope, std::span<const int> sizes);

/// Extends a list of offsets by a new fastest axis.
void append_axis(std::vector<std::size_t>& offsets, std::size_t size, std::size_t stride);

/// For each assignment to `scope`, in table order, its offset in a table over `source`.
std::vector<std::size_t> offsets_in(std::span<const int> source, std::span<const int> scope,
                                    std::span<const int> sizes);

/// Calls `visit` with each of those in turn. It lists two parts of the scope apart, since a list
/// for all would be as large as the table.
template <class Visit>
void for_each_offset(std::span<const int> source, std::span<const int> scope,
                     std::span<const int> sizes, Visit visit) {
  constexpr double most_listed = 1 << 12;
  std::size_t slow = 0;
  while (slow + 1 < scope.size() && assignment_count(scope.subspan(slow), sizes) > most_listed)
    ++slow;
  const std::vector<std::size_t> fast = offsets_in(source, scope.subspan(slow), sizes);
  const auto visit_from = [&](std::size_t start) {
    for (const std::size_t offset : fast) visit(start + offset);
  };
  if (slow == 0) return visit_from(0);
  for (const std::size_t start : offsets_in(source, scope.first(slow), sizes)) visit_from(start);
}

}  // namespace reckon
