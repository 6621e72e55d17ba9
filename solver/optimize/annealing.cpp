#include "optimize/annealing.hpp"

#include <algorithm>

#include "core/vector_math.hpp"

namespace reckon {
namespace {

double geometric(double from, double to, double share) { return from * std::pow(to / from, share); }

}  // namespace

GibbsChains fresh_chains(const Conditionals& model, Random& random) {
  GibbsChains chains(model, {}, random);
  const std::vector<LogFactor>& factors = model.graph().factors;
  for (int chain = 0; chain < GibbsChains::count; chain += 2) {
    const std::vector<int>& scope = factors[random.below(static_cast<int>(factors.size()))].scope;
    chains.hold(chain, scope[random.below(static_cast<int>(scope.size()))]);
  }
  return chains;
}

void cool(GibbsChains& chains, double from, double to, int sweeps, Random& random,
          const Deadline& deadline) {
  for (int sweep = 1; sweep <= sweeps; ++sweep) {
    deadline.check();
    chains.sweep(geometric(from, to, 1.0 * sweep / sweeps), random);
  }
}

Annealing::Annealing(const Conditionals& model, Random& random, const Deadline& deadline)
    : model_(model) {
  // The range is where these shares of the whole gain in log weight have been made.
  constexpr double hot_share = 0.3;
  constexpr double cold_share = 0.995;
  constexpr double least_change = 1e-3;
  const double change = std::max(model.largest_change(), least_change);
  const double melted = 1 / change;
  frozen_ = std::max(30.0, 300 / change);  // a loss that matters to Z is then all but never taken
  GibbsChains chains = fresh_chains(model, random);
  std::vector<double> totals{sum_of(chains.log_ratios())};
  const auto beta_after = [&](auto step) {
    return geometric(melted, frozen_, static_cast<double>(step) / calibration_sweeps);
  };
  for (int step = 1; step <= calibration_sweeps; ++step) {
    deadline.check();
    chains.sweep(beta_after(step), random);
    totals.push_back(sum_of(chains.log_ratios()));
  }
  const auto step_reaching = [&](double share) {
    const double mark = std::lerp(totals.front(), totals.back(), share);
    return std::ranges::find_if(totals, [&](double total) { return total >= mark; }) -
           totals.begin();
  };
  // So quick an anneal lags behind its temperature.
  constexpr int lag = 2;
  hot_ = beta_after(step_reaching(hot_share) - lag);
  cold_ = beta_after(step_reaching(cold_share));
}

std::vector<std::vector<int>> Annealing::run(int sweeps, Random& random,
                                             const Deadline& deadline) const {
  constexpr double greedy = 1e4;
  const int quench = sweeps / 8 + 3;
  GibbsChains chains = fresh_chains(model_, random);
  cool(chains, hot_, cold_, sweeps - quench, random, deadline);
  cool(chains, cold_, frozen_, quench - 2, random, deadline);
  chains.release();
  chains.sweep(frozen_, random);
  chains.sweep(greedy * frozen_, random);
  std::vector<std::vector<int>> ends(GibbsChains::count);
  for (int chain = 0; chain < GibbsChains::count; ++chain) ends[chain] = chains.assignment(chain);
  return ends;
}

}  // namespace reckon
