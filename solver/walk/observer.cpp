#include "walk/observer.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <map>

#include "core/vector_math.hpp"

namespace reckon {

Observer::Observer(Nodes& nodes, Observing how) : nodes_(nodes), how_(how) {
  for (std::size_t f = 0; f < nodes.features().size(); ++f) {
    const Feature& feature = nodes.features()[f];
    if (feature.kind == Feature::distribution) {
      has_distribution_ = true;
      continue;
    }
    joint_features_.push_back(f);
    Ratio& ratio = ratios_.emplace_back(Ratio{width_++});
    ratio.is_share = feature.is_share();
    if (feature.kind == Feature::degree) ratio.least = 1;
    // A crawl estimates the clustering only of the node that it is at.
    const bool is_local = how.is_crawl && feature.kind == Feature::clustering;
    ratio.is_bounded = is_local;
    const bool may_lack = how.is_crawl || nodes.has_subgroup() || nodes.missing(f) > 0;
    if (is_local || (feature.is_attribute() && may_lack)) ratio.denominator = width_++;
    for (std::size_t c = ratio.numerator; c < width_ && !is_local; ++c)
      averaged_columns_.push_back(c);
  }
  if (nodes.has_subgroup()) members_column_ = width_++;
}

void Observer::describe(ChainOutput& output) const {
  output.joint = ratios_;
  for (std::size_t i = 0; i < ratios_.size(); ++i) {
    output.joint[i].shift = nodes_.shift(joint_features_[i]);
    output.joint[i].range = nodes_.range(joint_features_[i]);
    output.joint[i].unit = nodes_.unit(joint_features_[i]);
  }
  output.separate.clear();
  for (std::size_t i = 0; has_distribution_ && i < nodes_.distinct_degrees().size(); ++i) {
    output.separate.push_back({width_ + i, 0, 0, true, Range{0, 1}});
  }
  if (has_distribution_)
    output.levels.assign(nodes_.distinct_degrees().begin(), nodes_.distinct_degrees().end());
  output.members_column = members_column_;
}

// The target over the walk's law (Lee, Xu and Eun 2012, section 3.1).
void Observer::fill_weights(std::span<const Node> nodes, const int* degrees, double* out) const {
  if (!how_.reweighted) {
    std::fill_n(out, nodes.size(), 1.0);
  } else if (nodes_.is_uniform()) {
    for (std::size_t i = 0; i < nodes.size(); ++i) out[i] = 1.0 / degrees[i];
  } else {
    for (std::size_t i = 0; i < nodes.size(); ++i)
      out[i] = nodes_.target_weight(nodes[i], degrees[i]) / degrees[i];
  }
  for (std::size_t i = 0; nodes_.has_subgroup() && i < nodes.size(); ++i) {
    if (!nodes_.is_member(nodes[i])) out[i] = 0;
  }
}

void Observer::fill(std::span<const Node> nodes, const int* degrees, std::vector<double>& columns) {
  const std::size_t count = nodes.size();
  columns.resize(width_ * count);
  const double* weights = columns.data();
  fill_weights(nodes, degrees, columns.data());
  for (std::size_t i = 0; members_column_ > 0 && i < count; ++i)
    columns[members_column_ * count + i] = weights[i] > 0 ? 1 : 0;
  for (std::size_t r = 0; r < ratios_.size(); ++r) {
    double* values = &columns[ratios_[r].numerator * count];
    nodes_.values(joint_features_[r], nodes, degrees, values);
    const double shift = nodes_.shift(joint_features_[r]);
    const double per_unit = 1 / nodes_.unit(joint_features_[r]);
    for (std::size_t i = 0; i < count; ++i)
      values[i] = weights[i] * ((values[i] - shift) * per_unit);
    if (ratios_[r].denominator == 0) continue;
    double* present = &columns[ratios_[r].denominator * count];
    for (std::size_t i = 0; i < count; ++i) {
      present[i] = std::isnan(values[i]) ? 0 : weights[i];
      values[i] = std::isnan(values[i]) ? 0 : values[i];
    }
  }
}

std::vector<int> Observer::degrees_of(std::span<const Node> nodes) const {
  std::vector<int> degrees;
  for (const Node node : nodes) degrees.push_back(static_cast<int>(nodes_.neighbors(node).size()));
  return degrees;
}

// The mean over one step (Lee, Xu and Eun 2017, equations 7 and 13) of the reversible walk with
// this law: the simple one, or Metropolis-Hastings with its chance of staying. It serves the walks
// that avoid going back too, since they have the same law, though no lower variance is proved.
void Observer::prepare_average(Node node, int degree) {
  if (averages_.size() <= node) averages_.resize(node + 1);
  if (averages_[node].count > 0) return;
  std::vector<Node> next(nodes_.neighbors(node).begin(), nodes_.neighbors(node).end());
  assert(std::ssize(next) == degree);
  nodes_.will_need(next);
  std::vector<double> chances(next.size(), 1.0 / degree);
  if (!how_.reweighted) {
    NetworkSpace<Nodes> space{nodes_};
    const Place here = space.place(node);
    double stays = 0;
    for (int i = 0; i < degree; ++i) {
      const double accepted = std::min(space.odds(here, next[i]), 1.0);
      chances[i] = accepted / degree;
      stays += (1 - accepted) / degree;
    }
    next.push_back(node);
    chances.push_back(stays);
  }
  std::ranges::replace_if(
      next, [&](Node other) { return nodes_.neighbors(other).empty(); }, node);
  const std::vector<int> degrees = degrees_of(next);
  fill(next, degrees.data(), scratch_);
  const std::size_t first = terms_.size();
  for (const std::size_t c : averaged_columns_)
    terms_.push_back({c, dot(chances, &scratch_[c * next.size()])});
  std::map<std::size_t, double> by_degree;
  for (std::size_t i = 0; has_distribution_ && i < next.size(); ++i) {
    by_degree[width_ + nodes_.degree_column(degrees[i])] += chances[i] * scratch_[i];
  }
  for (const auto& [column, value] : by_degree) terms_.push_back({column, value});
  averages_[node] = {first, static_cast<std::uint32_t>(terms_.size() - first)};
}

void Observer::observe(std::span<const Node> nodes, const int* degrees, Random& coin,
                       Segment& segment, Stretch& stretch) {
  const std::size_t count = nodes.size();
  fill(nodes, degrees, columns_);
  chosen_.clear();
  // Their equations 17 and 19. A chance that varied by node would be biased (Theorem 3).
  for (std::size_t i = 0; how_.rao_blackwell > 0 && i < count; ++i) {
    if (coin.uniform() >= how_.rao_blackwell) continue;
    prepare_average(nodes[i], degrees[i]);
    chosen_.push_back(i);
  }

  const auto column = [&](std::size_t c) { return std::span(columns_).subspan(c * count, count); };
  stretch.products.resize(width_ * (width_ + 1) / 2);
  double* product = stretch.products.data();
  for (std::size_t c = 0; c < width_; ++c) {
    for (std::size_t other = 0; other <= c; ++other)
      *product++ += dot(column(c), column(other).data());
  }
  assert(product == stretch.products.data() + stretch.products.size());
  segment.steps += count;
  segment.sums.resize(width_ + (has_distribution_ ? nodes_.distinct_degrees().size() : 0));
  stretch.cost += static_cast<double>(count);
  for (const std::size_t i : chosen_) {
    const Average average = averages_[nodes[i]];
    for (const Term term : std::span(terms_).subspan(average.first, average.count))
      segment.sums[term.column] += term.value;
    for (const std::size_t c : averaged_columns_) column(c)[i] = 0;
    stretch.cost += std::max(how_.cost * degrees[i] - 1, 0.0);
  }
  for (std::size_t c = 0; c < width_; ++c) segment.sums[c] += sum_of(column(c));
  for (std::size_t i = 0; has_distribution_ && i < count; ++i) {
    segment.sums[width_ + nodes_.degree_column(degrees[i])] += columns_[i];
  }
}

void Observer::add_clustering(Node node, double value, double times, Segment& segment) const {
  if (std::isnan(value)) return;
  const auto degree = static_cast<int>(nodes_.neighbors(node).size());
  double weight = 0;
  fill_weights({&node, 1}, &degree, &weight);
  segment.sums.resize(std::max(segment.sums.size(), width_));
  for (std::size_t r = 0; r < ratios_.size(); ++r) {
    if (nodes_.features()[joint_features_[r]].kind != Feature::clustering) continue;
    assert(ratios_[r].denominator > 0);
    segment.sums[ratios_[r].numerator] += times * weight * value;
    segment.sums[ratios_[r].denominator] += times * weight;
  }
}

std::vector<double> Observer::weights_and_values(std::span<const Node> nodes) const {
  const std::vector<int> degrees = degrees_of(nodes);
  std::vector<double> rows((1 + nodes_.features().size()) * nodes.size());
  fill_weights(nodes, degrees.data(), rows.data());
  for (std::size_t f = 0; f < nodes_.features().size(); ++f) {
    nodes_.values(f, nodes, degrees.data(), rows.data() + (f + 1) * nodes.size());
  }
  return rows;
}

std::vector<std::vector<double>> Observer::autocorrelations(std::span<const Node> paths,
                                                            SeriesShape shape,
                                                            const Analysis& analysis) const {
  constexpr std::size_t longest_lag = 100;
  constexpr int length_per_lag = 4;
  const std::size_t steps = paths.size();
  const std::vector<double> rows = weights_and_values(paths);
  std::vector<std::vector<double>> all(analysis.joint.size());
  for (std::size_t r = 0; r < all.size() && steps > 0; ++r) {
    const std::optional<double> mean = analysis.joint[r].value;
    if (!mean || !analysis.varied[r]) continue;
    const std::size_t feature = joint_features_[r];
    const double* values = &rows[(feature + 1) * steps];
    Values series(steps);
    for (std::size_t i = 0; i < steps; ++i) {
      if (!std::isnan(values[i]))
        series[i] = rows[i] * ((values[i] - *mean) / nodes_.unit(feature));
    }
    const double variance = autocovariance(series, shape, 0);
    for (std::size_t lag = 0;
         variance > 0 && lag <= std::min(longest_lag, shape.length / length_per_lag); ++lag) {
      const double pairs = 1 - static_cast<double>(lag) / static_cast<double>(shape.length);
      all[r].push_back(
          std::clamp(autocovariance(series, shape, lag) / pairs / variance, -1.0, 1.0));
    }
  }
  return all;
}

std::vector<Node> Observer::averaged() const {
  std::vector<Node> nodes;
  for (Node v = 0; v < averages_.size(); ++v) {
    if (averages_[v].count > 0) nodes.push_back(v);
  }
  return nodes;
}

}  // namespace reckon
