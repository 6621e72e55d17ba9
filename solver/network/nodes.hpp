#pragma once

#include <cassert>
#include <vector>

#include "network/feature.hpp"
#include "reckon/network.hpp"
#include "reckon/run.hpp"
#include "sampling/quantiles.hpp"

namespace reckon {

using Node = Network::Node;

/// Thrown by a crawl that can fetch no more.
struct Halt {
  Stop reason;
};

/// A network as a walk sees it, in memory or crawled, with the values of the walk's features.
class Nodes {
 public:
  /// Throws UsageError.
  Nodes(const std::vector<std::string>& features, const std::string& target);
  virtual ~Nodes() = default;

  /// In ascending order. A node's values exist once this has been called for it.
  virtual std::span<const Node> neighbors(Node node) = 0;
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
  /// Of all its values, if that is known.
  [[nodiscard]] std::optional<Range> range(std::size_t feature) const;
  /// How many nodes so far lack its attribute.
  [[nodiscard]] std::size_t missing(std::size_t feature) const { return columns_[feature].missing; }

  [[nodiscard]] bool is_uniform() const { return !target_; }
  [[nodiscard]] double target_weight(Node node, int degree) const {
    if (!target_) return 1;
    return target_->kind == Feature::degree ? degree : weights_[node];
  }

  /// The degrees so far, in the order of their columns.
  [[nodiscard]] std::span<const int> distinct_degrees() const { return degrees_; }
  [[nodiscard]] std::size_t degree_column(int degree) const {
    assert(degree < std::ssize(column_of_degree_) && column_of_degree_[degree] > 0);
    return column_of_degree_[degree] - 1;
  }

 protected:
  using CellOf = std::function<std::string_view(const std::string& attribute)>;

  /// Sizes the tables for the nodes below `count`.
  void reserve(std::size_t count);
  /// Returns the cause if a value will not do.
  std::optional<std::string> record(Node node, int degree, const CellOf& cell_of);
  [[nodiscard]] std::vector<std::string> attributes_needed() const;

 private:
  struct Column {
    std::vector<double> values;  // clustering is NaN until it is needed
    std::optional<double> shift;
    std::size_t missing = 0;
    std::optional<Range> seen;
  };

  double clustering(Node node);

  std::vector<Feature> features_;
  std::vector<Column> columns_;
  std::optional<Feature> target_;
  std::vector<double> weights_;
  std::vector<int> degrees_;
  std::vector<std::uint32_t> column_of_degree_;  // from 1
};

}  // namespace reckon
