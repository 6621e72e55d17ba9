#include "rank/even/dam.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>

#include "core/log_math.hpp"

namespace reckon {

Dam::Dam(Beliefs beliefs, int top, const Deadline& deadline)
    : beliefs_(std::move(beliefs)),
      top_(top),
      size_(beliefs_.size()),
      sensitivity_(beliefs_.means(), deadline),
      variances_(size_),
      gains_(size_),
      laplacian_(size_),
      products_(size_),
      worst_(size_),
      has_product_(size_),
      errors_(size_),
      scratch_(size_),
      order_(size_),
      rivalries_(static_cast<std::size_t>(top) * (size_ - top)) {
  assert(top >= 1 && top < size_);
  std::iota(order_.begin(), order_.end(), 0);
  for (int a = 0; a < size_; ++a) {
    for (int b = a + 1; b < size_; ++b) copy_variance({a, b});
  }
}

void Dam::copy_variance(Pair pair) {
  const auto [a, b] = pair;
  assert(a < b);  // `gains_` and `worst_` are upper triangles
  variances_[a][b] = variances_[b][a] = beliefs_.variance(a, b);
  gains_[a][b] = beliefs_.gain(a, b) / (size_ - 1) / (size_ - 1);
}

void Dam::observed(const Meeting& meeting) {
  const Pair pair{meeting.a, meeting.b};
  beliefs_.set(meeting);
  copy_variance(pair);
  sensitivity_.set(pair.a, pair.b, beliefs_.mean(pair.a, pair.b));
}

void Dam::set_aside(Pair pair) {
  variances_[pair.a][pair.b] = variances_[pair.b][pair.a] = beliefs_.variance(pair.a, pair.b, 1);
  set_aside_.push_back(pair);
}

// An influence is a peak at its own node over a nearly level rest. The peak's part of the standard
// error is known, and the rest's is bounded, since the Laplacian is below twice its diagonal.
void Dam::bound_errors() {
  for (int i = 0; i < size_; ++i) scratch_[i] = laplacian_[i][i];
  for (int k = 0; k < size_; ++k) {
    const double* influence = sensitivity_.influence(k);
    const double level = (size_ * sensitivity_.law()[k] - influence[k]) / (size_ - 1);
    const double diagonal = std::exchange(scratch_[k], 0);
    const double rest = std::transform_reduce(
        influence, influence + size_, scratch_.data(), 0.0, std::plus(),
        [level](double x, double weight) { return weight * (x - level) * (x - level); });
    scratch_[k] = diagonal;
    errors_[k] = std::abs(influence[k] - level) * std::sqrt(diagonal) + std::sqrt(2 * rest);
  }
}

void Dam::list_rivalries() {
  const std::span<const double> law = sensitivity_.law();
  // The order hardly changes between calls, so insertion is linear.
  for (int i = 1; i < size_; ++i) {
    for (int j = i; j > 0 && law[order_[j]] > law[order_[j - 1]]; --j)
      std::swap(order_[j], order_[j - 1]);
  }
  Rivalry* rivalry = rivalries_.data();
  for (int i = top_ - 1; i >= 0; --i) {
    for (int j = top_; j < size_; ++j) {
      const int high = order_[i];
      const int low = order_[j];
      const double difference = law[high] - law[low] + margin;
      const double inverse_square = 1 / (difference * difference);
      const double error = errors_[high] + errors_[low];
      *rivalry++ = {high, low, inverse_square, error * error * inverse_square, false};
    }
  }
}

const double* Dam::product_for(int node) {
  if (std::exchange(has_product_[node], 1) == 0)
    multiply(laplacian_, sensitivity_.influence(node), products_[node]);
  return products_[node];
}

void Dam::make_exact(Rivalry& rivalry) {
  const double* high = sensitivity_.influence(rivalry.high);
  const double* low = sensitivity_.influence(rivalry.low);
  const double* high_product = product_for(rivalry.high);
  const double* low_product = product_for(rivalry.low);
  for (int i = 0; i < size_; ++i)
    scratch_[i] = (high[i] - low[i]) * (high_product[i] - low_product[i]);
  rivalry.noise = std::reduce(scratch_.begin(), scratch_.end()) * rivalry.inverse_square;
  rivalry.is_exact = true;
}

// The inverse of one ratio in the paper's equation 6.
double Dam::noise_after(const Rivalry& rivalry, Pair pair) const {
  const double* high = sensitivity_.influence(rivalry.high);
  const double* low = sensitivity_.influence(rivalry.low);
  const auto [a, b] = pair;
  const double slope =
      (sensitivity_.law()[a] + sensitivity_.law()[b]) * ((high[a] - low[a]) - (high[b] - low[b]));
  return rivalry.noise - rivalry.inverse_square * gains_[a][b] * slope * slope;
}

Pair Dam::take_in(const Rivalry& rivalry, bool is_first) {
  const double* high = sensitivity_.influence(rivalry.high);
  const double* low = sensitivity_.influence(rivalry.low);
  const double* law = sensitivity_.law().data();
  double* difference = scratch_.data();
  for (int i = 0; i < size_; ++i) difference[i] = high[i] - low[i];
  if (is_first) {
    std::fill_n(worst_[0], size_ * size_, 0.0);
    for (const auto [a, b] : set_aside_) worst_[a][b] = infinity;
  }
  const double noise = rivalry.noise;
  const double inverse_square = rivalry.inverse_square;
  Pair best{0, 1};
  double least = infinity;
  for (int a = 0; a + 1 < size_; ++a) {
    double* worst = worst_[a];
    const double* gain = gains_[a];
    const double own_law = law[a];
    const double own_difference = difference[a];
    for (int b = a + 1; b < size_; ++b) {
      const double slope = (own_law + law[b]) * (own_difference - difference[b]);
      const double after = noise - inverse_square * gain[b] * slope * slope;
      worst[b] = after > worst[b] ? after : worst[b];
    }
    for (int b = a + 1; b < size_; ++b) {
      if (worst[b] < least) std::tie(least, best) = std::pair(worst[b], Pair{a, b});
    }
  }
  return best;
}

Pair Dam::choose() {
  constexpr double tie_slack = 1 + 1e-12;  // so that rounding alone takes in no rivalry
  sensitivity_.fill_laplacian(variances_, laplacian_);
  std::ranges::fill(has_product_, 0);
  bound_errors();
  list_rivalries();
  Rivalry* binding = &*std::ranges::max_element(rivalries_, {}, &Rivalry::noise);
  make_exact(*binding);
  Pair best;
  for (std::size_t taken = 0; binding != nullptr && taken < rivalries_.size(); ++taken) {
    best = take_in(*binding, taken == 0);
    binding = nullptr;
    double greatest = worst_[best.a][best.b] * tie_slack;
    for (Rivalry& rivalry : rivalries_) {
      if (rivalry.noise <= greatest) continue;
      if (!rivalry.is_exact) make_exact(rivalry);
      if (const double after = noise_after(rivalry, best); after > greatest)
        std::tie(greatest, binding) = std::pair(after, &rivalry);
    }
  }
  return best;
}

}  // namespace reckon
