// An engine takes a factor graph and a Budget, and returns Findings about that graph. It knows no
// other engine and no answer, so it can be read and tested alone.
#pragma once

#include <array>
#include <functional>
#include <string_view>
#include <tuple>

#include "reckon/solve.hpp"
#include "sampling/tally.hpp"

namespace reckon {

/// A value of Z, exact or estimated.
struct Counted {
  double log_z = log_zero;  ///< The graph's constant included.
  Marginals marginals{};    ///< If they were asked for, and Z is not 0.

  auto fields() { return std::tie(log_z, marginals); }
};

/// Unbiased estimates of Z.
class Batches {
 public:
  void add(const Counted& batch, std::uint64_t samples);

  Tally tally;
  Marginals marginals;   ///< Each batch's count by its share of the estimate.
  Marginals std_errors;  ///< Of the marginals, once two batches have them.
  /// Why their mean may be wrong, by what the engines know of themselves and of each other.
  std::vector<std::string> doubts;
  /// How far other trials are above the mean, where that is clearly too low.
  double log_shortfall = 0;

 private:
  // With each batch weighted by the square of its share: the total, and for each value of each
  // variable the sums of the marginals and of their squares.
  double squared_shares_ = 0, cubed_shares_ = 0;
  std::vector<std::array<double, 2>> moments_;
};

/// In log Z. A sampler that falls short by less is not held to miss weight.
inline constexpr double negligible_shortfall = 0.01;

/// Whether a mean is below this logarithm by several of its standard errors.
bool falls_short_of(const LogMean& mean, double log_reached);

/// From Markov chains, which find no Z.
struct ChainMarginals {
  Marginals means, std_errors;
  std::uint64_t steps = 0, batches = 0;
  std::optional<double> ess;
};

/// What ran.
struct Settings {
  Method method = Method::automatic;
  std::optional<Proposal> proposal{};
  std::optional<int> w{}, ibound{};
};

struct Findings {
  std::optional<Counted> exact{};       ///< All that was asked for. Z may be 0.
  std::optional<double> exact_log_z{};  ///< Where the marginals are still estimates.
  std::optional<std::string> digits{};  ///< Of an exact Z that is whole.
  std::optional<Batches> batches{};
  std::optional<ChainMarginals> chains{};
  Counted rough{};  ///< Stands until a batch has weight. It enters no mean and no bound.
  double log_ceiling = infinity;  ///< Z is certainly no larger, but for rounding.
  double log_floor = log_zero;    ///< And no smaller.
  bool has_peaks = false;         ///< A search with no messages to mislead it has found weight.

  std::optional<Settings> settings{};
  std::optional<Stop> stop{};  ///< Set if the budget is spent, so that no other engine can run.
  std::vector<std::string> decisions{}, warnings{};

  /// Replaces the rough estimate, unless this one has no weight.
  void offer(Counted estimate);
  void limit_above(double log_bound);
  /// Takes the other's bounds where they are closer.
  void tighten(const Findings& other);
  void run_out_of_memory(std::string_view what, double needed_bytes);
  [[nodiscard]] bool is_final() const { return exact || stop; }
};

/// Is shown an engine's findings so far, from one thread at a time. It may be empty.
using Progress = std::function<void(const Findings&)>;

/// What `work` has found when it returns, or when the time or the system's memory runs out.
Findings find_until_stopped(const std::function<void(Findings&)>& work);

}  // namespace reckon
