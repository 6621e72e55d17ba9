#pragma once

#include <cassert>
#include <vector>

#include "network/feature.hpp"
#include "network/missing_values.hpp"
#include "reckon/walk.hpp"
#include "sampling/quantiles.hpp"

namespace reckon {

using Node = Network::Node;

/// `start` and `starts`, each once.
std::vector<std::string> starts_of(const WalkOptions& options);

/// Of two lists in ascending order.
std::size_t count_shared(std::span<const Node> few, std::span<const Node> many);

/// A network as a walk sees it, in memory or crawled, with the values of the walk's features.
class Nodes {
 public:
  using CellOf = std::function<std::string_view(const std::string& attribute)>;
  static constexpr bool may_be_unavailable = true;

  /// Throws UsageError.
  Nodes(const WalkOptions& options, const MissingWords& missing);
  virtual ~Nodes() = default;

  /// In ascending order, and empty if the node is unavailable. A node's values exist once this has
  /// been called for it.
  virtual std::span<const Node> neighbors(Node node) = 0;
  /// Says that `neighbors` will be called for each, so that a crawl can ask side by side.
  virtual void will_need(std::span<const Node> /*nodes*/) {}
  [[nodiscard]] virtual std::string name(Node node) const = 0;
  /// The nodes that a walk can reach, if they are all known; else empty.
  [[nodiscard]] virtual std::span<const Node> component() const = 0;

  [[nodiscard]] std::span<const Feature> features() const { return features_; }
  /// A feature at each node, or NaN. Several threads may call it.
  void values(std::size_t feature, std::span<const Node> nodes, const int* degrees, double* out);
  /// One of its values. Sums are taken about it, so that a constant gives exactly 0.
  [[nodiscard]] double shift(std::size_t feature) const {
    return columns_[feature].shift.value_or(0);
  }
  /// A power of two that its values are summed in, so that their squares stay in range.
  [[nodiscard]] double unit(std::size_t feature) const {
    return columns_[feature].unit.value_or(1);
  }
  /// Of all its values, if that is known.
  [[nodiscard]] std::optional<Range> range(std::size_t feature) const;
  /// They say which nodes each mean leaves out.
  [[nodiscard]] std::vector<std::string> missing_warnings() const;
  /// How many nodes so far lack its attribute.
  [[nodiscard]] std::size_t missing(std::size_t feature) const { return columns_[feature].missing; }

  [[nodiscard]] bool is_uniform() const { return !target_; }
  [[nodiscard]] double target_weight(Node node, int degree) const {
    if (!target_) return 1;
    return target_->kind == Feature::degree ? degree : weights_[node];
  }
  /// In proportion to that, for a node that is not recorded yet.
  [[nodiscard]] double target_weight_from(int degree, const CellOf& cell_of) const;

  [[nodiscard]] bool has_subgroup() const { return subgroup_.has_value(); }
  /// Whether the means are over this node.
  [[nodiscard]] bool is_member(Node node) const { return !subgroup_ || members_[node]; }
  [[nodiscard]] bool wants_clustering() const { return wants_clustering_; }

  /// The degrees so far, in the order of their columns.
  [[nodiscard]] std::span<const int> distinct_degrees() const { return degrees_; }
  [[nodiscard]] std::size_t degree_column(int degree) const {
    assert(degree < std::ssize(column_of_degree_) && column_of_degree_[degree] > 0);
    return column_of_degree_[degree] - 1;
  }

 protected:
  /// Sizes the tables for the nodes below `count`.
  void reserve(std::size_t count);
  /// Returns the cause if a value will not do.
  std::optional<std::string> record(Node node, int degree, const CellOf& cell_of);
  [[nodiscard]] std::vector<std::string> attributes_needed() const;
  /// Shows all of an attribute's values before any is recorded.
  void survey(const std::string& attribute, std::span<const std::string> cells,
              std::span<const Node> nodes);
  /// From the lists of all its neighbours.
  virtual double clustering(Node node);
  void set_clustering(Node node, double value);

 private:
  struct Column {
    std::vector<double> values;  // clustering is NaN until it is needed
    std::optional<double> shift, unit;
    std::size_t missing = 0;
    std::optional<Range> seen;
  };

  [[nodiscard]] bool belongs(const Feature& subgroup, int degree, const CellOf& cell_of);
  MissingValues& missing_of(const Feature& feature);
  std::optional<std::string> record_value(std::size_t feature, Node node, std::string_view cell);
  std::optional<std::string> record_weight(const Feature& target, Node node, std::string_view cell);

  std::vector<Feature> features_;
  std::vector<Column> columns_;
  std::optional<Feature> target_, subgroup_;
  std::vector<bool> members_;
  bool wants_clustering_ = false;
  std::map<std::string, MissingValues> missing_;  // by attribute, in lower case
  std::vector<double> weights_;
  std::optional<double> weight_unit_;
  std::vector<int> degrees_;
  std::vector<std::uint32_t> column_of_degree_;  // from 1
};

}  // namespace reckon
