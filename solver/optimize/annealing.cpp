#include "optimize/annealing.hpp"

#include <algorithm>
#include <map>

#include "core/vector_math.hpp"
#include "sampling/batch_runner.hpp"

namespace reckon {
namespace {

double geometric(double from, double to, double share) { return from * std::pow(to / from, share); }

constexpr int trial_sweeps = 100;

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
  // A loss that matters to Z is then all but never taken.
  const double frozen = std::max(30.0, 300 / change);
  GibbsChains chains = fresh_chains(model, random);
  std::vector<double> totals{sum_of(chains.log_ratios())};
  const auto beta_after = [&](auto step) {
    return geometric(melted, frozen, static_cast<double>(step) / calibration_sweeps);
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
  ranges_.push_back(
      {beta_after(step_reaching(hot_share) - lag), beta_after(step_reaching(cold_share)), frozen});
}

// Each spans two steps of a ladder, whose top tells apart weights that differ by a thousandth.
std::vector<Annealing::Range> Annealing::trials() const {
  constexpr double step = 4;
  constexpr double coldest_start = 300;
  std::vector<Range> all{ranges_.front()};
  for (double hot = all.front().hot; hot < coldest_start; hot *= step) {
    const double cold = step * step * hot;
    all.push_back({hot, cold, std::max(all.front().frozen, step * cold)});
  }
  return all;
}

double Annealing::tuning_work() const {
  return static_cast<double>(trials().size()) * trial_sweeps * model_.work_per_sweep();
}

// Several are kept, since short trials favour a colder range than long anneals do.
void Annealing::tune(std::uint64_t seed, int threads, const Deadline& deadline) {
  constexpr std::size_t kept = 3;
  std::multimap<double, Range, std::greater<>> by_height;
  const std::vector<Range> ranges = trials();
  run_batches({seed, threads, deadline, ranges.size()}, [&](Batch& batch) -> MergeBatch {
    const Range range = ranges[batch.index];
    double total = 0;
    for (const std::vector<int>& end : run(range, trial_sweeps, batch.random, deadline))
      total += model_.softened().log_weight(end);
    return [&, total, range] { return by_height.emplace(total, range), true; };
  });
  deadline.check();
  ranges_.clear();
  for (const auto& [height, range] : by_height) {
    if (ranges_.size() < kept) ranges_.push_back(range);
  }
}

std::vector<std::vector<int>> Annealing::run(int sweeps, Random& random,
                                             const Deadline& deadline) const {
  const int count = static_cast<int>(ranges_.size());
  return run(ranges_[count == 1 ? 0 : random.below(count)], sweeps, random, deadline);
}

std::vector<std::vector<int>> Annealing::run(const Range& range, int sweeps, Random& random,
                                             const Deadline& deadline) const {
  constexpr double greedy = 1e4;
  const int quench = sweeps / 8 + 3;
  GibbsChains chains = fresh_chains(model_, random);
  cool(chains, range.hot, range.cold, sweeps - quench, random, deadline);
  cool(chains, range.cold, range.frozen, quench - 2, random, deadline);
  chains.release();
  chains.sweep(range.frozen, random);
  chains.sweep(greedy * range.frozen, random);
  std::vector<std::vector<int>> ends(GibbsChains::count);
  for (int chain = 0; chain < GibbsChains::count; ++chain) ends[chain] = chains.assignment(chain);
  return ends;
}

}  // namespace reckon
