#include "network/nodes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cassert>
#include <cmath>

#include "core/text.hpp"
#include "core/unicode.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

constexpr std::size_t most_features = 200;  // each step costs their square

// Within a factor of this of their unit, the squares of weighted values stay in range.
constexpr double widest_range = 1e50;

double unit_for(double value) {
  constexpr double ordinary = 1e20;
  const double size = std::abs(value);
  return size > 1 / ordinary && size < ordinary
             ? 1
             : std::ldexp(1.0, std::max(std::ilogb(size), -1000));
}

}  // namespace

std::vector<std::string> starts_of(const WalkOptions& options) {
  std::vector<std::string> names = options.starts;
  if (options.start) names.insert(names.begin(), *options.start);
  std::set<std::string> seen;
  std::erase_if(names,
                [&](const std::string& name) { return !seen.insert(composed(name)).second; });
  return names;
}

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

Nodes::Nodes(const WalkOptions& options, const MissingWords& missing) {
  const std::vector<std::string>& features = options.features;
  const std::string& target = options.target;
  require(!features.empty() && features.size() <= most_features,
          fmt::format("name from 1 to {} features", most_features));
  for (const std::string& text : features) features_.push_back(Feature::parse(text));
  columns_.resize(features_.size());
  const auto watch = [&](const Feature& feature) {
    if (feature.is_attribute()) missing_.emplace(lower_case(feature.attribute), missing);
    if (feature.kind == Feature::share) missing_of(feature).ask_for(feature.wanted);
    wants_clustering_ |= feature.kind == Feature::clustering;
  };
  std::ranges::for_each(features_, watch);
  if (options.among) watch(subgroup_.emplace(Feature::parse_subgroup(*options.among)));
  if (target == "uniform") return;
  require(
      target == "degree" || (target.starts_with("attr:") && target.find('=') == std::string::npos),
      "the target must be uniform, degree or attr:NAME");
  target_ = Feature::parse(target);
  missing_.emplace(lower_case(target_->attribute), missing);
}

MissingValues& Nodes::missing_of(const Feature& feature) {
  return missing_.at(lower_case(feature.attribute));
}

void Nodes::survey(const std::string& attribute, std::span<const std::string> cells,
                   std::span<const Node> nodes) {
  MissingValues& missing = missing_.at(lower_case(attribute));
  for (const std::string& cell : cells) missing.see(cell);
  for (std::size_t f = 0; f < features_.size(); ++f) {
    if (features_[f].kind != Feature::mean || features_[f].attribute != attribute) continue;
    double largest = 0;
    for (const Node node : nodes) {
      if (!missing.is_missing(cells[node]))
        largest = std::max(largest, std::abs(to_number(cells[node]).value_or(0)));
    }
    if (largest > 0) columns_[f].unit = unit_for(largest);
  }
}

std::vector<std::string> Nodes::missing_warnings() const {
  std::vector<std::string> warnings;
  for (std::size_t f = 0; f < features_.size(); ++f) {
    if (!features_[f].is_attribute()) continue;
    const MissingValues& missing = missing_.at(lower_case(features_[f].attribute));
    const std::string name = quote(features_[f].text);
    if (columns_[f].missing > 0) {
      warnings.push_back(fmt::format("{} leaves out {} with the attribute missing", name,
                                     counted(columns_[f].missing, "node")));
      if (!missing.found().empty())
        warnings.back() +=
            printable(fmt::format(", as {} says", fmt::join(missing.found(), " or ")));
    }
    if (const auto word = missing.misjudged()) {
      warnings.push_back(
          fmt::format("{} may be wrong: later values suggest that {} was misread. "
                      "Say what is missing with --missing",
                      name, quote(*word)));
    }
  }
  return warnings;
}

std::vector<std::string> Nodes::attributes_needed() const {
  std::vector<std::string> names;
  for (const Feature& feature : features_) {
    if (feature.is_attribute()) names.push_back(feature.attribute);
  }
  for (const std::optional<Feature>& other : {target_, subgroup_}) {
    if (other && other->is_attribute()) names.push_back(other->attribute);
  }
  return names;
}

void Nodes::reserve(std::size_t count) {
  for (std::size_t f = 0; f < features_.size(); ++f) {
    if (features_[f].is_attribute() || features_[f].kind == Feature::clustering) {
      columns_[f].values.resize(count, NAN);
    }
  }
  if (target_ && target_->is_attribute()) weights_.resize(count);
  if (subgroup_) members_.resize(count);
}

std::optional<std::string> Nodes::record_value(std::size_t feature, Node node,
                                               std::string_view cell) {
  const Feature& wanted = features_[feature];
  Column& column = columns_[feature];
  MissingValues& missing = missing_of(wanted);
  missing.see(cell);
  const std::optional<double> value = missing.is_missing(cell) ? NAN : wanted.value_of(cell);
  const auto fault = [&](const char* cause) {
    return fmt::format("{} of node {} is {}, {}", quote(wanted.attribute), quote(name(node)),
                       quote(cell), cause);
  };
  if (!value)
    return fault(to_number(cell) ? "beyond the limit of 1e300"
                                 : "not a number; for a share, use attr:NAME=VALUE");
  if (!column.unit && std::abs(*value) > 0) column.unit = unit_for(*value);
  if (std::abs(*value) / unit(feature) > widest_range * widest_range)
    return fault("too far from the values before it");
  column.values[node] = *value;
  column.missing += std::isnan(*value) ? 1 : 0;
  return std::nullopt;
}

std::optional<std::string> Nodes::record_weight(const Feature& target, Node node,
                                                std::string_view cell) {
  const double weight = missing_of(target).is_missing(cell) ? 0 : target.value_of(cell).value_or(0);
  if (!weight_unit_ && weight > 0) weight_unit_ = unit_for(weight);
  weights_[node] = weight / weight_unit_.value_or(1);
  if (weights_[node] >= 1 / widest_range && weights_[node] <= widest_range) return std::nullopt;
  return fmt::format("the target needs {} at every node, but {} of node {} is {}",
                     weight > 0 ? "numbers of like size" : "a positive number",
                     quote(target.attribute), quote(name(node)), quote(cell));
}

double Nodes::target_weight_from(int degree, const CellOf& cell_of) const {
  if (!target_) return 1;
  if (target_->kind == Feature::degree) return degree;
  return target_->value_of(cell_of(target_->attribute)).value_or(0);
}

bool Nodes::belongs(const Feature& subgroup, int degree, const CellOf& cell_of) {
  if (!subgroup.is_attribute()) return subgroup.of_degree(degree) == 1;
  const std::string_view cell = cell_of(subgroup.attribute);
  return !missing_of(subgroup).is_missing(cell) && subgroup.value_of(cell) == 1;
}

std::optional<std::string> Nodes::record(Node node, int degree, const CellOf& cell_of) {
  if (std::ssize(column_of_degree_) <= degree) column_of_degree_.resize(degree + 1);
  if (column_of_degree_[degree] == 0) {
    degrees_.push_back(degree);
    column_of_degree_[degree] = static_cast<std::uint32_t>(degrees_.size());
  }
  if (subgroup_) members_[node] = belongs(*subgroup_, degree, cell_of);
  for (std::size_t f = 0; f < features_.size() && is_member(node); ++f) {
    const Feature& feature = features_[f];
    Column& column = columns_[f];
    if (feature.is_attribute()) {
      if (auto fault = record_value(f, node, cell_of(feature.attribute))) return fault;
    }
    const double value = feature.is_attribute() ? column.values[node] : degree;
    if (std::isnan(value) || (feature.kind != Feature::degree && feature.kind != Feature::mean))
      continue;
    if (!column.shift) column.shift = value;
    const Range seen = column.seen.value_or(Range{value, value});
    column.seen = {std::min(seen.low, value), std::max(seen.high, value)};
  }
  if (!target_ || !target_->is_attribute()) return std::nullopt;
  return record_weight(*target_, node, cell_of(target_->attribute));
}

std::optional<Range> Nodes::range(std::size_t feature) const {
  if (features_[feature].is_share() || features_[feature].kind == Feature::clustering)
    return Range{0, 1};
  return component().empty() ? std::nullopt : columns_[feature].seen;
}

// The local coefficient, 0 below two neighbours (Nilakanta, Almquist and Jones, equation 9).
// Whether two unavailable nodes are joined cannot be seen, so such pairs are left out.
double Nodes::clustering(Node node) {
  const std::span<const Node> around = neighbors(node);
  assert(std::ranges::is_sorted(around));
  if (around.size() < 2) return 0;
  std::size_t closed = 0;
  std::vector<Node> unavailable;
  for (std::size_t i = 0; i < around.size() && (i + 1 < around.size() || !unavailable.empty());
       ++i) {
    const std::span<const Node> theirs = neighbors(around[i]);
    if (theirs.empty()) unavailable.push_back(around[i]);
    closed += count_shared(around.subspan(i + 1), theirs);
    if (!unavailable.empty()) closed += count_shared(unavailable, theirs);
  }
  const auto pairs_of = [](std::size_t count) {
    return static_cast<double>(count * (count - 1)) / 2;
  };
  const double seen = pairs_of(around.size()) - pairs_of(unavailable.size());
  return seen > 0 ? static_cast<double>(closed) / seen : 0;
}

void Nodes::set_clustering(Node node, double value) {
  for (std::size_t f = 0; f < features_.size(); ++f) {
    if (features_[f].kind == Feature::clustering) columns_[f].values[node] = value;
  }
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
