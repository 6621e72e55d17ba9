#include "rank/fitted/importances.hpp"

#include <algorithm>
#include <numeric>

#include "core/vector_math.hpp"
#include "rank/algebra.hpp"
#include "rank/fitted/smooth_sums.hpp"
#include "rank/variates.hpp"

namespace reckon {
namespace {

class LumpedChain {
 public:
  /// With `random` the chances are drawn, and without it they are the means.
  LumpedChain(const Meetings& meetings, const Parameters& parameters, Random* random)
      : meetings_(meetings),
        prior_(parameters.prior),
        random_(random),
        size_(head_size(meetings)),
        odds_(parameters.strengths.size()),
        order_(odds_.size()),
        places_(odds_.size()),
        rates_(size_ + (has_tail() ? 1 : 0)) {
    exp_shifted(parameters.strengths, 0, odds_.data());
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::nth_element(order_, order_.begin() + size_, std::greater(),
                             [&](int node) { return odds_[node]; });
    for (int place = 0; place < std::ssize(order_); ++place) places_[order_[place]] = place;
    fill_head();
    if (has_tail()) sums_.emplace(parameters.strengths);
  }

  [[nodiscard]] bool has_tail() const { return size_ < meetings_.nodes(); }
  [[nodiscard]] const std::vector<double>& odds() const { return odds_; }

  /// Importances that are nearer the stationary law than these, and sum to 1.
  std::vector<double> improved(const std::vector<double>& law) {
    std::vector<double> guess(rates_.size());
    for (int node = 0; node < std::ssize(law); ++node)
      guess[std::min(places_[node], size_)] += law[node];
    std::vector<double> next(law.size());
    if (sums_) {
      const Flows flows = outer_flows(*sums_, law);
      for (int node = 0; node < std::ssize(law); ++node) {
        if (in_head(node)) {
          rates_[places_[node]][size_] = flows.in[node] / guess[size_];
          rates_[size_][places_[node]] = flows.out[node];
        } else {
          next[node] = flows.in[node] / flows.out[node];
        }
      }
    }
    const std::vector<double> shares = stationary_law(rates_, {}, guess);
    const double scale = has_tail() ? shares[size_] / sum_of(next) : 0;
    for (int node = 0; node < std::ssize(law); ++node)
      next[node] = in_head(node) ? shares[places_[node]] : next[node] * scale;
    return next;
  }

 private:
  // Of each node, over its pairs that are not within the head. In balance, its importance is the
  // first over the second.
  struct Flows {
    std::vector<double> in;   // its chance against each, times the other's importance
    std::vector<double> out;  // the others' chances against it
  };

  [[nodiscard]] bool in_head(int node) const { return places_[node] < size_; }

  void fill_head() {
    for (const Meeting& meeting : meetings_.all()) {
      if (!in_head(meeting.a) || !in_head(meeting.b)) continue;
      rates_[places_[meeting.a]][places_[meeting.b]] = meeting.wins;
      rates_[places_[meeting.b]][places_[meeting.a]] = meeting.losses;
    }
    for (int i = 0; i < size_; ++i) {
      for (int j = 0; j < i; ++j) {
        const Shapes shapes(odds_[order_[i]] / odds_[order_[j]], prior_);
        const double wins = rates_[i][j] + shapes.first;
        const double losses = rates_[j][i] + shapes.second;
        std::tie(rates_[i][j], rates_[j][i]) =
            random_ != nullptr ? draw_beta(wins, losses, *random_)
                               : std::pair(wins / (wins + losses), losses / (wins + losses));
      }
    }
  }

  // For each node, the sum over those pairs, or for a node of the tail over all nodes and itself.
  [[nodiscard]] std::vector<double> outer_sums(const SmoothSums& sums, std::vector<double> weights,
                                               const std::function<double(double)>& kernel) const {
    std::vector<double> result = sums(weights, kernel);
    for (int place = 0; place < size_; ++place) weights[order_[place]] = 0;
    const std::vector<double> over_tail = sums(weights, kernel);
    for (int place = 0; place < size_; ++place) result[order_[place]] = over_tail[order_[place]];
    return result;
  }

  [[nodiscard]] Flows outer_flows(const SmoothSums& sums, const std::vector<double>& law) const {
    // What the results leave of a sum has no more digits than the sum had.
    constexpr double least_share = 1e-5;
    const std::size_t n = law.size();
    const std::vector<double> ones(n, 1);
    std::vector<double> excess(n);
    for (std::size_t i = 0; i < n; ++i) excess[i] = law[i] / odds_[i];
    Flows plain{outer_sums(sums, excess, logistic), outer_sums(sums, ones, logistic)};
    for (std::size_t i = 0; i < n; ++i) plain.in[i] *= odds_[i];
    // Of the flow in less the flow out, over the square of the node's importance.
    std::vector<double> variances(n);
    if (random_ != nullptr) {
      variances = outer_sums(sums, ones, [&](double lead) {
        const Chances chances(lead);
        return chances.first * chances.first / (prior_ / 2 + chances.slope());
      });
    }
    Flows flows = plain;
    for (const Meeting& meeting : meetings_.all()) {
      const auto [a, b, wins, losses, dropped] = meeting;
      if (in_head(a) && in_head(b)) continue;
      const double total = 1 / (odds_[a] + odds_[b]);
      const double first = odds_[a] * total;
      const double second = odds_[b] * total;
      const double slope = first * second;
      const double weighed = prior_ / 2 + meeting.games() * slope;  // in games, times the slope
      const double surprise = slope * (wins * second - losses * first) / weighed;
      flows.in[a] += surprise * law[b];
      flows.in[b] -= surprise * law[a];
      flows.out[a] -= surprise;
      flows.out[b] += surprise;
      if (random_ == nullptr) continue;
      const double learnt = 1 / (prior_ / 2 + slope) - 1 / (weighed + slope);
      variances[a] -= second * second * learnt;
      variances[b] -= first * first * learnt;
    }
    for (int i = 0; i < std::ssize(law); ++i) {
      flows.in[i] = std::max(flows.in[i], least_share * plain.in[i]);
      flows.out[i] = std::max(flows.out[i], least_share * plain.out[i]);
      if (random_ == nullptr) continue;
      if (!in_head(i)) variances[i] -= 1 / (2 * prior_ + 1);  // against itself
      const double variance = std::log1p(std::max(variances[i], 0.0) / plain.out[i] / plain.out[i]);
      // The outsider's chance is the one that varies by a large factor.
      (in_head(i) ? flows.out[i] : flows.in[i]) *=
          std::exp(std::sqrt(variance) * draw_normal(*random_) - variance / 2);
    }
    return flows;
  }

  const Meetings& meetings_;
  double prior_;
  Random* random_;
  int size_;  // of the head
  std::vector<double> odds_;
  std::vector<int> order_, places_;  // the head comes first
  Square rates_;                     // within the head, and last with the tail
  std::optional<SmoothSums> sums_;
};

}  // namespace

int head_size(const Meetings& meetings) {
  constexpr int usual_size = 64;  // each node of the tail then has many opponents that matter
  constexpr double entries_per_meeting = 8;
  const int n = meetings.nodes();
  const bool is_dense =
      1.0 * n * n <= entries_per_meeting * static_cast<double>(meetings.all().size());
  return is_dense ? n : std::min(n, usual_size);
}

std::vector<double> mean_importances(const Meetings& meetings, const Parameters& parameters) {
  constexpr int most_rounds = 200;
  constexpr double converged = 1e-9;
  LumpedChain chain(meetings, parameters, nullptr);
  std::vector<double> law = chain.improved(chain.odds());
  for (int round = 0; round < most_rounds && chain.has_tail(); ++round) {
    const std::vector<double> last = std::exchange(law, chain.improved(law));
    const auto is_near = [](double x, double y) { return std::abs(x - y) <= converged * x; };
    if (std::ranges::equal(law, last, is_near)) break;
  }
  return law;
}

std::vector<double> draw_importances(const Meetings& meetings, const Parameters& parameters,
                                     Random& random) {
  LumpedChain chain(meetings, parameters, &random);
  return chain.improved(chain.odds());
}

}  // namespace reckon
