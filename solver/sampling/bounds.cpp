#include "sampling/bounds.hpp"

#include <array>
#include <cassert>
#include <numeric>

#include "core/vector_math.hpp"

namespace reckon {
namespace {

// A gambler stakes a share of their capital on each estimate exceeding a claimed mean. If the true
// mean is no higher, the chance that the capital ever reaches 1 / risk is at most the risk (Ville's
// inequality). The starting capital of 1 is spread over several shares, and over several times to
// join, since a run's first batches are its noisiest.
bool refutes(std::span<const double> logs, double log_claim, double risk) {
  // Any spread is valid; capital on one bet tightens the bound where that bet suits, and loosens it
  // elsewhere. High stakes suit steady estimates, and low ones survive an estimate near zero.
  constexpr std::array stakes{1.0, 0.99, 0.95, 0.85, 0.7, 0.5, 0.3, 0.15, 0.07, 0.03, 0.01};
  constexpr std::array joins{4, 8, 12, 16, 24, 32, 48, 64};
  constexpr double joining_first = 0.6;
  constexpr double on_first_stake = 0.3;
  constexpr double on_other_stakes = 0.7;
  constexpr double highest_log_ratio = 300;  // keeps the capital finite, and only errs low
  std::array<double, stakes.size()> capital{};
  for (int i = 0; i < std::ssize(logs); ++i) {
    double joining = i == 0 ? joining_first : 0;
    if (std::ranges::binary_search(joins, i)) joining = (1 - joining_first) / joins.size();
    const double ratio = std::exp(std::min(logs[i] - log_claim, highest_log_ratio));
    for (std::size_t k = 0; k < stakes.size(); ++k) {
      const double share = k == 0 ? on_first_stake : on_other_stakes / (stakes.size() - 1);
      capital[k] = (capital[k] + share * joining) * (1 - stakes[k] + stakes[k] * ratio);
    }
    if (std::accumulate(capital.begin(), capital.end(), 0.0) * risk >= 1) return true;
  }
  return false;
}

}  // namespace

double markov_min_bound(std::span<const double> logs, double risk) {
  if (logs.empty()) return log_zero;
  return std::ranges::min(logs) + std::log(risk) / static_cast<double>(logs.size());
}

double markov_average_bound(std::span<const double> logs, double risk) {
  if (logs.empty()) return log_zero;
  return log_sum(logs) + std::log(risk / static_cast<double>(logs.size()));
}

double martingale_bound(std::span<const double> logs, double risk) {
  double best = log_zero;
  double sum = std::log(risk);
  for (std::size_t i = 0; i < logs.size(); ++i) {
    sum += logs[i];
    best = std::max(best, sum / static_cast<double>(i + 1));
  }
  return best;
}

double betting_lower_bound(std::span<const double> logs, double risk) {
  // The bisection's reach, in logarithms, and its digits, against a pass over the estimates each.
  constexpr int reach = 20;
  constexpr int halvings = 32;
  double allowed = finite_range(logs).highest;
  if (allowed == log_zero) return log_zero;
  double refuted = allowed + std::log(risk) - reach;
  if (!refutes(logs, refuted, risk)) return log_zero;
  for (int round = 0; round < halvings; ++round) {
    const double middle = (refuted + allowed) / 2;
    (refutes(logs, middle, risk) ? refuted : allowed) = middle;
  }
  return refuted;
}

double betting_upper_bound(std::span<const double> logs, double log_cap, double risk) {
  std::vector<double> shortfalls;
  for (const double x : logs)
    shortfalls.push_back(std::log(-std::expm1(std::min(x - log_cap, 0.0))));
  return log_cap + std::log(-std::expm1(betting_lower_bound(shortfalls, risk)));
}

std::optional<double> tail_index(std::span<const double> logs) {
  // A longer tail has less noise and more bias. The rule is that of Pareto smoothed importance
  // sampling (Vehtari and others 2024).
  constexpr int at_most_one_in = 5;
  constexpr int tail_per_root = 3;
  constexpr std::size_t fewest_estimates = 20;
  if (logs.size() < fewest_estimates) return std::nullopt;
  std::vector<double> sorted(logs.begin(), logs.end());
  std::ranges::sort(sorted, std::greater());
  const auto count = static_cast<double>(logs.size());
  const auto tail = static_cast<std::ptrdiff_t>(
      std::min(count / at_most_one_in, tail_per_root * std::sqrt(count)));
  assert(tail >= 1 && tail < std::ssize(sorted));
  if (sorted[tail] == log_zero) return std::nullopt;
  const double sum = std::accumulate(sorted.begin(), sorted.begin() + tail, 0.0);
  return std::max(0.0, sum / static_cast<double>(tail) - sorted[tail]);
}

void EstimateLog::add(double log_estimate, double weight) {
  constexpr std::size_t groups_of_each_size = 512;  // more bets against the time of a bound
  group_.add(log_estimate, weight);
  if (group_.count() < std::uint64_t{1} << (logs_.size() / groups_of_each_size)) return;
  logs_.push_back(group_.log_mean());
  group_ = {};
}

}  // namespace reckon
