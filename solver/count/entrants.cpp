#include "count/entrants.hpp"

#include "anneal/annealing_sampler.hpp"
#include "importance/ceiling.hpp"
#include "importance/low_rank_sampler.hpp"
#include "importance/tuner.hpp"

namespace reckon {

Findings enter_explorers(SampledPart& part, Method method, const SamplerOptions& options,
                         const Budget& budget) {
  constexpr double ample_bytes = 256 << 20;  // beside the tables of the local moves
  const FactorGraph& graph = part.graph;
  Contest& contest = part.contest;
  const bool is_auto = method == Method::automatic;
  const bool is_local = method == Method::anneal || method == Method::temper;
  Findings found;

  // Half is for the conditionals, and the rest for threads and held sums.
  const double needed = 2 * Conditionals::bytes(graph);
  const double allowed = is_local ? 1 : tunable::local_memory;
  const bool has_local_moves = needed <= allowed * budget.bytes;
  const double local =
      has_local_moves ? std::min(allowed, (needed + ample_bytes) / budget.bytes) : 0;
  if (is_local && !has_local_moves)
    found.run_out_of_memory("annealing", needed + budget.reserved_bytes);

  if (is_auto || method == Method::resample) {
    double rest = 1 - local;
    const bool only_low_rank = options.proposal == Proposal::low_rank;
    if (only_low_rank || (is_auto && options.proposal == Proposal::automatic && !options.ibound)) {
      const double share = only_low_rank ? rest : tunable::low_rank_memory;
      contest.enter(std::make_unique<LowRankSampler>(graph, options.task, only_low_rank,
                                                     budget.with_memory(share)));
      // It holds half between its turns. With threads to spare, those are the others' too.
      const bool shares_turns = !budget.counts_work() && budget.threads > 2;
      rest -= shares_turns ? share + tunable::ceiling_memory : share / 2;
    }
    if (!only_low_rank)
      contest.enter(
          std::make_unique<Tuner>(graph, part.planned, options, budget.with_memory(rest)));
  }
  if (has_local_moves) {
    using Role = AnnealingSampler::Role;
    const Conditionals& model = part.conditionals.emplace(graph, budget.deadline);
    const auto enter = [&](Role role) {
      contest.enter(
          std::make_unique<AnnealingSampler>(model, role, options.task, budget.with_memory(local)));
    };
    enter(is_auto || method == Method::anneal ? Role::anneal : Role::check);
    if (is_auto || method == Method::temper) enter(Role::temper);
  }
  if (is_auto) {
    contest.enter(std::make_unique<Ceiling>(
        graph, part.planned,
        budget.with_memory(tunable::ceiling_memory * (budget.runs > 0 ? 2 : 1))));
  }
  return found;
}

}  // namespace reckon
