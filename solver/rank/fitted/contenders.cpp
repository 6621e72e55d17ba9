#include "rank/fitted/contenders.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

#include "core/vector_math.hpp"
#include "rank/fitted/importances.hpp"
#include "rank/ranking.hpp"

namespace reckon {

int Contenders::number_for(int nodes, const RankOptions& options) {
  constexpr int usual_number = 64;  // a choice costs its square
  const int for_next = static_cast<int>(std::sqrt(2.0 * options.next)) + 2;
  return std::min(nodes, std::max(usual_number, for_next));
}

Contenders::Contenders(const Meetings& meetings, Strengths fit, const RankOptions& options,
                       const Deadline& deadline)
    : meetings_(meetings),
      fit_(std::move(fit)),
      top_(options.top),
      most_(number_for(meetings.nodes(), options)),
      deadline_(deadline) {
  for (const Meeting& meeting : meetings.all()) comparisons_ += meeting.games() + meeting.dropped;
  start_afresh();
}

void Contenders::start_afresh() {
  constexpr double growth = 0.1;  // the cost of a fit against choices made on an old one
  const double interval = growth * comparisons_;
  // Nodes that are left out must soon have their turn.
  next_fit_ =
      comparisons_ + (most_ < meetings_.nodes() ? std::min(interval, most_ / 2.0) : interval);
  const std::vector<double> law = mean_importances(meetings_, fit_.means());
  pick_nodes(law);
  means_.clear();
  for (const int node : nodes_) means_.push_back(fit_.means().strengths[node]);
  for (const int node : nodes_) means_.push_back(std::log(std::max(law[node], least_resolved)));
  order_.resize(most_);
  std::iota(order_.begin(), order_.end(), 0);
  scratch_.resize(means_.size());
  fill_duels();
  fill_covariance();
}

// Those fewest standard deviations from the cut, and always the two beside it.
void Contenders::pick_nodes(std::span<const double> law) {
  const std::vector<int> order = best_first(law);
  const auto level = [&](int place) {
    return std::log(std::max(law[order[place]], least_resolved));
  };
  const double cut = (level(top_ - 1) + level(top_)) / 2;
  std::vector<std::pair<double, int>> distances;
  for (int place = 0; place < std::ssize(order); ++place) {
    const double distance = std::abs(level(place) - cut) * std::sqrt(fit_.precision(order[place]));
    distances.emplace_back(place == top_ - 1 || place == top_ ? -1 : distance, place);
  }
  std::ranges::partial_sort(distances, distances.begin() + most_);
  nodes_.clear();
  places_.assign(order.size(), -1);
  leaders_ = 0;
  for (const auto& [distance, place] : std::span(distances).first(most_)) {
    places_[order[place]] = size();
    nodes_.push_back(order[place]);
    leaders_ += place < top_ ? 1 : 0;
  }
}

// To first order, a log importance is a mean over the node's pairs of the log odds plus the other's
// strength, weighted by the other's chance. The node itself is one of the others.
void Contenders::fill_duels() {
  const Parameters& fit = fit_.means();
  duels_.assign(nodes_.size() * nodes_.size(), {});
  decided_.assign(size(), 1);
  dropped_.assign(size(), 0);
  std::vector<double> odds(fit.strengths.size());
  exp_shifted(fit.strengths, 0, odds.data());
  for (int i = 0; i < size(); ++i) {
    const double own = odds[nodes_[i]];
    double losses = 0;
    for (const double other : odds) losses += other / (own + other);
    for (int j = 0; j < size(); ++j)
      duel(i, j).weight = odds[nodes_[j]] / (own + odds[nodes_[j]]) / losses;
  }
  for (const Meeting& meeting : meetings_.all()) {
    const int i = places_[meeting.a];
    const int j = places_[meeting.b];
    if (i < 0 || j < 0) continue;
    const Shapes shapes(odds[meeting.a] / odds[meeting.b], fit.prior);
    const double shared = shapes.weight() / (shapes.weight() + meeting.games());
    const double offset =
        std::log((shapes.first + meeting.wins) / (shapes.second + meeting.losses)) -
        shared * (means_[i] - means_[j]);
    duel(i, j) = {shared, offset, meeting.wins, meeting.dropped, duel(i, j).weight};
    duel(j, i) = {shared, -offset, meeting.losses, meeting.dropped, duel(j, i).weight};
    for (const int side : {i, j}) {
      decided_[side] += meeting.games();
      dropped_[side] += meeting.dropped;
    }
  }
}

// The strengths of the nodes that are left out are taken as known.
void Contenders::fill_covariance() {
  const int n = size();
  Square precision(n);
  for (const Strengths::Link& link : fit_.links()) {
    const int i = places_[link.a];
    const int j = places_[link.b];
    if (i >= 0 && j >= 0) precision[i][j] = precision[j][i] = -link.information;
  }
  Square slopes(n);  // of the log importances by the strengths
  Square noise(n);   // their covariance given the strengths
  const double own_variance = fit_.means().own_variance();
  for (int i = 0; i < n; ++i) {
    precision[i][i] =
        fit_.precision(nodes_[i]) * (1 + 1e-12);  // or rounding could make it singular
    slopes[i][i] = 1;
    for (int j = 0; j < n; ++j) {
      if (i == j) continue;
      const Duel& pair = duel(i, j);
      slopes[i][j] = pair.weight * (1 - pair.shared);
      slopes[i][i] -= slopes[i][j];
      noise[i][j] = -own_variance * pair.shared * pair.weight * duel(j, i).weight;
      noise[i][i] += own_variance * pair.shared * pair.weight * pair.weight;
    }
  }
  const Square of_strengths = inverse_of(std::move(precision), deadline_);
  const Square across = multiply(slopes, of_strengths, deadline_);
  const Square of_importances = multiply(across, transpose_of(slopes), deadline_);
  covariance_ = Square(2 * n);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      covariance_[i][j] = of_strengths[i][j];
      covariance_[n + i][j] = covariance_[j][n + i] = across[i][j];
      covariance_[n + i][n + j] = of_importances[i][j] + noise[i][j];
    }
  }
}

// A rivalry weighs by how fast its doubt would fall with its variance: a normal density of its lead
// in standard deviations, over the variance. The density is narrowed, since the comparisons that
// are to come can settle the nearest rivalries only.
void Contenders::weigh_rivalries() {
  constexpr double narrowing = 0.65;  // of the density's variance; from 0.5 to 1 do about as well
  const int n = size();
  std::ranges::stable_sort(order_, std::greater(), [&](int i) { return means_[n + i]; });
  std::vector<double> weights;
  for (const int high : std::span(order_).first(leaders_)) {
    for (const int low : std::span(order_).subspan(leaders_)) {
      const double* row = covariance_[n + high] + n;
      const double variance =
          std::max(row[high] + covariance_[n + low][n + low] - 2 * row[low], 1e-30);
      const double lead = means_[n + high] - means_[n + low];
      weights.push_back(-lead * lead / (2 * narrowing * variance) - std::log(variance));
    }
  }
  exp_shifted(weights, std::ranges::max(weights), weights.data());
  of_leaders_.assign(n, 0);
  of_others_.assign(n, 0);
  const double total = sum_of(weights);
  const double* weight = weights.data();
  for (const int high : std::span(order_).first(leaders_)) {
    for (const int low : std::span(order_).subspan(leaders_)) {
      of_leaders_[high] += *weight / total;
      of_others_[low] += *weight++ / total;
    }
  }
  needs_.resize(n);
  for (int i = 0; i < n; ++i) needs_[i] = of_leaders_[i] + of_others_[i];
}

Contenders::Forecast Contenders::forecast(int i, int j) const {
  const Duel& pair = duel(i, j);
  const double of_strengths =
      std::max(covariance_[i][i] + covariance_[j][j] - 2 * covariance_[i][j], 0.0);
  const double variance = pair.shared * (pair.shared * of_strengths + fit_.means().own_variance());
  const double log_odds = pair.shared * (means_[i] - means_[j]) + pair.offset;
  const double flattening = flattening_by(variance);
  const Chances chances(flattening * log_odds);
  const double information = flattening * chances.slope();
  return {log_odds, variance, chances.first, information,
          information / (1 + information * variance)};
}

// Those of the pair's log odds with the means from `first` on, into `scratch_`.
void Contenders::fill_covariances_with(int i, int j, int first) {
  const double shared = duel(i, j).shared;
  const double* left = covariance_[i];
  const double* right = covariance_[j];
  for (int k = first; k < 2 * size(); ++k) scratch_[k] = shared * (left[k] - right[k]);
  const double own_variance = shared * fit_.means().own_variance();
  scratch_[size() + i] += own_variance * duel(i, j).weight;
  scratch_[size() + j] -= own_variance * duel(j, i).weight;
}

// What a comparison takes off the weighted sum of the rivalries' variances. Each rivalry's weight
// is taken as the product of its nodes', which makes that linear work.
double Contenders::worth_of(int i, int j) {
  const int n = size();
  fill_covariances_with(i, j, n);
  const double* moved = &scratch_[n];
  squares_.assign(n, 0);
  add_products(needs_, moved, 1, squares_.data());
  const double shrinkage =
      dot(squares_, moved) - 2 * dot(of_leaders_, moved) * dot(of_others_, moved);
  // A draw that is dropped teaches nothing.
  const double decided = duel(i, j).wins + duel(j, i).wins + 1;
  return shrinkage * forecast(i, j).gain * decided / (decided + duel(i, j).dropped);
}

// By the weight of each one's rivalries, times what an even game would take off the variance of its
// distance from the cut. The cut is the weighted mean of the log importances.
std::vector<int> Contenders::neediest_first() const {
  constexpr double even_game = 4;  // the variance of the log odds that one result gives
  const int n = size();
  std::vector<double> with_cut(n);
  for (int i = 0; i < n; ++i) with_cut[i] = dot(needs_, covariance_[n + i] + n) / 2;
  const double of_cut = dot(needs_, with_cut.data()) / 2;
  std::vector<double> scores(n);
  for (int i = 0; i < n; ++i) {
    const double variance = covariance_[n + i][n + i] - 2 * with_cut[i] + of_cut;
    scores[i] = needs_[i] * variance * variance / (variance + even_game) * decided_[i] /
                (decided_[i] + dropped_[i]);
  }
  return best_first(scores);
}

Pair Contenders::choose() {
  constexpr int tried = 2;  // nodes, each with every partner
  if (comparisons_ > next_fit_) {
    fit_.catch_up(meetings_, deadline_);
    start_afresh();
  }
  weigh_rivalries();
  const int n = size();
  const std::vector<int> neediest = neediest_first();
  Pair best;
  double greatest = -infinity;
  for (int turn = 0; turn < n && (turn < tried || greatest == -infinity); ++turn) {
    const int i = neediest[turn];
    for (int j = 0; j < n; ++j) {
      if (i == j || duel(i, j).is_set_aside) continue;
      if (const double worth = worth_of(i, j); worth > greatest)
        std::tie(greatest, best) = std::pair(worth, Pair{nodes_[i], nodes_[j]});
    }
  }
  assert(best.a != best.b);
  return {std::min(best.a, best.b), std::max(best.a, best.b)};
}

// Without a result, the means stay as they are.
void Contenders::update(int i, int j, std::optional<double> share_won) {
  const Forecast expected = forecast(i, j);
  const double pull = (share_won.value_or(expected.chance) - expected.chance) /
                      (1 + expected.information * expected.variance);
  fill_covariances_with(i, j, 0);
  const int n = 2 * size();
  for (int k = 0; k < n; ++k) {
    means_[k] += pull * scratch_[k];
    const double factor = expected.gain * scratch_[k];
    double* row = covariance_[k];
    for (int l = 0; l < n; ++l) row[l] -= factor * scratch_[l];
  }
  Duel& pair = duel(i, j);
  duel(j, i).shared = pair.shared =
      1 / (1 / pair.shared + expected.information * fit_.means().own_variance());
  pair.offset =
      expected.log_odds + pull * expected.variance - pair.shared * (means_[i] - means_[j]);
  duel(j, i).offset = -pair.offset;
}

void Contenders::observed(const Meeting& meeting) {
  const int i = places_[meeting.a];
  const int j = places_[meeting.b];
  ++comparisons_;
  if (meeting.dropped == duel(i, j).dropped) update(i, j, meeting.wins - duel(i, j).wins);
  duel(i, j).wins = meeting.wins;
  duel(j, i).wins = meeting.losses;
  duel(i, j).dropped = duel(j, i).dropped = meeting.dropped;
}

void Contenders::set_aside(Pair pair) {
  const int i = places_[pair.a];
  const int j = places_[pair.b];
  update(i, j, std::nullopt);
  duel(i, j).is_set_aside = duel(j, i).is_set_aside = true;
}

}  // namespace reckon
