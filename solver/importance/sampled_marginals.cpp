#include "importance/sampled_marginals.hpp"

namespace reckon {
namespace {

constexpr double most_paths = 256;  // more starting points against fewer sweeps from each

}  // namespace

SampledMarginals::SampledMarginals(const FactorGraph& graph, const PseudoTree& tree,
                                   const std::vector<bool>& in_cutset, const Deadline& deadline)
    : graph_(graph),
      plan_(remainder_plan(graph, tree.position, in_cutset)),
      remainder_(planned_sum(graph, plan_, deadline)),
      moves_(graph) {}

double SampledMarginals::entries_per_path() const {
  return plan_.cost.kept_entries() + graph_.bytes() / sizeof(double);
}

double SampledMarginals::paths_per_call() const {
  constexpr double entries_per_call = 1 << 20;  // memory against the set-up of each join
  return std::floor(std::clamp(entries_per_call / entries_per_path(), 1.0, most_paths));
}

double SampledMarginals::bytes() const {
  constexpr double with_padding = 1.25;
  return with_padding * sizeof(double) * entries_per_path() * paths_per_call() +
         most_paths * sizeof(int) * graph_.variable_count();
}

Solution SampledMarginals::draw(const SampleMean& mean, std::optional<Posterior>& remainder,
                                Random& random, const Deadline& deadline) const {
  Solution path(graph_.sizes.size(), 0);
  mean.draw_paths({&path, 1}, random);
  if (plan_.cutset.size() == path.size()) return path;
  if (!remainder) remainder.emplace(remainder_);
  remainder->update(path, deadline);
  remainder->complete({&path, 1}, random);
  return path;
}

Marginals SampledMarginals::estimate(const SampleMean& mean, double work, Random& random,
                                     const Deadline& deadline) const {
  // A path's cost: two passes forward, one back at twice the work, and a draw at each join.
  constexpr int passes = 4;
  constexpr int draws_per_set_up = 4;
  const double set_up = cost_per_join * static_cast<double>(plan_.tree.joins.size());
  const double per_path =
      passes * (plan_.cost.work - set_up + set_up / paths_per_call()) + set_up / draws_per_set_up;
  const double count = std::floor(std::clamp(work / 2 / per_path, 1.0, most_paths));
  const auto sweeps = static_cast<std::uint64_t>(work / count / moves_.work_per_sweep()) + 1;
  std::vector<Solution> paths(static_cast<std::size_t>(count), Solution(graph_.sizes.size(), 0));
  mean.draw_paths(paths, random);
  if (plan_.cutset.size() == graph_.sizes.size()) {
    return moves_.rejuvenate(paths, sweeps, random, deadline);
  }

  Posterior posterior(remainder_);
  const auto for_calls = [&](auto body) {
    const auto step = static_cast<std::size_t>(paths_per_call());
    for (std::size_t first = 0; first < paths.size(); first += step) {
      const auto some = std::span(paths).subspan(first, std::min(step, paths.size() - first));
      body(some, posterior.forward(some, deadline));
    }
  };
  for_calls(
      [&](std::span<Solution> some, const auto& /*sums*/) { posterior.complete(some, random); });
  Marginals moved = moves_.rejuvenate(paths, sweeps, random, deadline);
  LogMarginals summed = empty_marginals(graph_.sizes);
  for_calls([&](std::span<Solution> /*some*/, std::vector<double> log_sums) {
    for (double& x : log_sums) x = -x;
    posterior.backward(log_sums, summed, deadline);
  });
  for (const int v : plan_.cutset) std::ranges::fill(summed[v], 0);
  Marginals marginals = normalised(std::move(summed));
  for (const int v : plan_.cutset) marginals[v] = std::move(moved[v]);
  return marginals;
}

}  // namespace reckon
