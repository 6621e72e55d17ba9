#include "network/nodes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <cmath>

#include "core/text.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

constexpr std::size_t most_features = 200;  // each step costs their square

std::size_t count_shared(std::span<const Node> few, std::span<const Node> many) {
  constexpr int worth_searching = 16;  // the ratio of lengths at which searches beat a merge
  if (few.size() > many.size()) std::swap(few, many);
  std::size_t shared = 0;
  if (many.size() > worth_searching * few.size()) {
    for (const Node node : few) shared += std::ranges::binary_search(many, node) ? 1 : 0;
    return shared;
  }
  for (std::size_t i = 0, j = 0; i < few.size() && j < many.size();) {
    const Node a = few[i];
    const Node b = many[j];
    shared += a == b ? 1 : 0;
    i += a <= b ? 1 : 0;
    j += b <= a ? 1 : 0;
  }
  return shared;
}

}  // namespace

Nodes::Nodes(const std::vector<std::string>& features, const std::string& target) {
  require(!features.empty() && features.size() <= most_features,
          fmt::format("name from 1 to {} features", most_features));
  for (const std::string& text : features) features_.push_back(Feature::parse(text));
  columns_.resize(features_.size());
  if (target == "uniform") return;
  require(
      target == "degree" || (target.starts_with("attr:") && target.find('=') == std::string::npos),
      "the target must be uniform, degree or attr:NAME");
  target_ = Feature::parse(target);
}

std::vector<std::string> Nodes::attributes_needed() const {
  std::vector<std::string> names;
  for (const Feature& feature : features_) {
    if (feature.is_attribute()) names.push_back(feature.attribute);
  }
  if (target_ && target_->is_attribute()) names.push_back(target_->attribute);
  return names;
}

void Nodes::reserve(std::size_t count) {
  for (std::size_t f = 0; f < features_.size(); ++f) {
    if (features_[f].is_attribute() || features_[f].kind == Feature::clustering) {
      columns_[f].values.resize(count, NAN);
    }
  }
  if (target_ && target_->is_attribute()) weights_.resize(count);
}

std::optional<std::string> Nodes::record(Node node, int degree, const CellOf& cell_of) {
  if (std::ssize(column_of_degree_) <= degree) column_of_degree_.resize(degree + 1);
  if (column_of_degree_[degree] == 0) {
    degrees_.push_back(degree);
    column_of_degree_[degree] = static_cast<std::uint32_t>(degrees_.size());
  }
  for (std::size_t f = 0; f < features_.size(); ++f) {
    const Feature& feature = features_[f];
    Column& column = columns_[f];
    std::optional<double> value = degree;
    if (feature.is_attribute()) {
      value = feature.value_of(cell_of(feature.attribute));
      if (!value) {
        return fmt::format("{} of node {} is {}, not a number; for a share, use attr:NAME=VALUE",
                           quote(feature.attribute), quote(name(node)),
                           quote(cell_of(feature.attribute)));
      }
      column.values[node] = *value;
    }
    column.missing += std::isnan(*value) ? 1 : 0;
    if (std::isnan(*value) || (feature.kind != Feature::degree && feature.kind != Feature::mean))
      continue;
    if (!column.shift) column.shift = value;
    const Range seen = column.seen.value_or(Range{*value, *value});
    column.seen = {std::min(seen.low, *value), std::max(seen.high, *value)};
  }
  if (weights_.empty()) return std::nullopt;
  weights_[node] = target_->value_of(cell_of(target_->attribute)).value_or(0);
  // Within these, the squares of weighted values stay in range.
  constexpr double lightest = 1e-50;
  constexpr double heaviest = 1e50;
  if (weights_[node] >= lightest && weights_[node] <= heaviest) return std::nullopt;
  return fmt::format("the target needs a positive number at every node, but {} of node {} is {}",
                     quote(target_->attribute), quote(name(node)),
                     quote(cell_of(target_->attribute)));
}

std::optional<Range> Nodes::range(std::size_t feature) const {
  if (features_[feature].is_share() || features_[feature].kind == Feature::clustering)
    return Range{0, 1};
  return component().empty() ? std::nullopt : columns_[feature].seen;
}

// The local coefficient, 0 below two neighbours (Nilakanta, Almquist and Jones, equation 9).
double Nodes::clustering(Node node) {
  const std::span<const Node> around = neighbors(node);
  assert(std::ranges::is_sorted(around));
  if (around.size() < 2) return 0;
  std::size_t closed = 0;
  for (std::size_t i = 0; i + 1 < around.size(); ++i) {
    closed += count_shared(around.subspan(i + 1), neighbors(around[i]));
  }
  return 2 * static_cast<double>(closed) / static_cast<double>(around.size() * (around.size() - 1));
}

void Nodes::values(std::size_t feature, std::span<const Node> nodes, const int* degrees,
                   double* out) {
  const Feature& wanted = features_[feature];
  std::vector<double>& table = columns_[feature].values;
  const auto each = [&](auto value_at) {
    for (std::size_t i = 0; i < nodes.size(); ++i) out[i] = value_at(i);
  };
  switch (wanted.kind) {
    case Feature::degree:
    case Feature::degree_is:
    case Feature::degree_above:
    case Feature::distribution:
      return each([&](std::size_t i) { return wanted.of_degree(degrees[i]); });
    case Feature::clustering:
      // Two threads may both work one out, and store the same.
      return each([&](std::size_t i) {
        double value = std::atomic_ref(table[nodes[i]]).load(std::memory_order_relaxed);
        if (std::isnan(value)) {
          value = clustering(nodes[i]);
          std::atomic_ref(table[nodes[i]]).store(value, std::memory_order_relaxed);
        }
        return value;
      });
    default:
      return each([&](std::size_t i) { return table[nodes[i]]; });
  }
}

}  // namespace reckon
