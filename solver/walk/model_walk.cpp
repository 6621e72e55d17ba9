#include "walk/model_walk.hpp"

#include <fmt/format.h>

#include <cassert>

#include "core/text.hpp"
#include "logic/clauses.hpp"
#include "system/run_limits.hpp"
#include "walk/adapter/model_space.hpp"
#include "walk/ensemble.hpp"
#include "walk/steps.hpp"

namespace reckon {
namespace {

// Cools from a random assignment, so that the chains start far apart. Nothing if Z is 0.
std::optional<std::vector<ModelSpace::State>> spread_starts(const FactorGraph& graph,
                                                            const LocalMoves& moves, int count,
                                                            const Budget& budget) {
  // Slower cooling breaks fewer constraints, and takes the chains' time.
  constexpr double work_per_start = 1e8;
  constexpr double fewest_sweeps = 4;
  constexpr double most_sweeps = 200;
  constexpr double final_penalty = 16;
  const int sweeps = static_cast<int>(
      std::clamp(work_per_start / moves.work_per_sweep(), fewest_sweeps, most_sweeps));
  std::vector<ModelSpace::State> starts;
  std::optional<std::vector<int>> solution;
  for (int chain = 0; chain < count; ++chain) {
    Random random(budget.seed_for(Purpose::rough), chain);
    std::vector<int> values;
    for (const int size : graph.sizes) values.push_back(random.below(size));
    ModelSpace::State state = moves.start(std::move(values));
    for (int sweep = 1; sweep <= sweeps; ++sweep) {
      budget.deadline.check();
      const double progress = 1.0 * sweep / sweeps;
      moves.sweep(state, {progress, final_penalty * progress}, random);
    }
    if (state.total.broken > 0 && !solution) {
      const Clauses clauses(graph, budget.deadline);
      const std::optional<Witness> witness = find_witness(clauses, budget.deadline);
      if (!witness) return std::nullopt;
      solution = clauses.values_in(*witness);
    }
    starts.push_back(state.total.broken > 0 ? moves.start(*solution) : std::move(state));
  }
  return starts;
}

constexpr std::uint64_t steps_per_poll = 4096;  // reading the clock costs several steps

// Column 0 counts the steps, and then each value has the steps that it was held for.
class ModelChains final : public Chains {
 public:
  ModelChains(const ModelSpace& space, std::vector<ModelSpace::State> starts, Method method,
              const Budget& budget)
      : space_(space), method_(method), deadline_(budget.deadline) {
    for (ModelSpace::State& start : starts) {
      walkers_.push_back(
          {std::move(start), Random(budget.seed_for(Purpose::batches), walkers_.size())});
    }
  }

  Stretch advance(const Round& round) override {
    Stretch stretch;
    auto walker = std::move(walkers_[round.group]);  // away from its neighbours' cache lines
    for (const std::uint64_t steps : round.segments) {
      stretch.segments.push_back(method_ == Method::mh
                                     ? run_segment<Walk::mhrw>(walker, steps, stretch)
                                     : run_segment<Walk::mhda>(walker, steps, stretch));
      stretch.segments.back().chain = round.group;
      if (stretch.ended) break;
    }
    walkers_[round.group] = std::move(walker);
    return stretch;
  }

  void describe(ChainOutput& output) const override {
    for (std::size_t i = output.separate.size(); i < space_.values().size(); ++i) {
      output.separate.push_back({i + 1, 0, 0, true, Range{0, 1}});
    }
  }

 private:
  template <Walk walk>
  Segment run_segment(Walker<ModelSpace::State>& walker, std::uint64_t steps,
                      Stretch& stretch) const {
    Segment segment{0, 0, std::vector<double>(1 + space_.values().size())};
    double* const held = &segment.sums[1];
    for (; segment.steps < steps; ++segment.steps) {
      if (segment.steps % steps_per_poll == 0 && deadline_.expired()) {
        stretch.ended = stop_for(deadline_);
        break;
      }
      if (!Step<walk, const ModelSpace>::take(space_, walker)) continue;
      const int variable = space_.values()[walker.back].variable;
      held[walker.back] += static_cast<double>(segment.steps);
      held[space_.place_of(variable, walker.state.values[variable])] -=
          static_cast<double>(segment.steps);
      ++stretch.moves;
    }
    segment.sums[0] = static_cast<double>(segment.steps);
    for (int v = 0; v < std::ssize(walker.state.values); ++v)
      held[space_.place_of(v, walker.state.values[v])] += segment.sums[0];
    return segment;
  }

  const ModelSpace& space_;
  Method method_;
  const Deadline& deadline_;
  std::vector<Walker<ModelSpace::State>> walkers_;
};

std::optional<ChainMarginals> marginals_of(const EnsembleResult& result, const ModelSpace& space) {
  if (result.steps == 0) return std::nullopt;
  ChainMarginals found;
  for (std::size_t i = 0; i < space.values().size(); ++i) {
    if (space.values()[i].value == 0) {
      found.means.emplace_back();
      found.std_errors.emplace_back();
    }
    const Estimate& estimate = result.analysis.separate[i];
    found.means.back().push_back(estimate.value.value_or(0));
    // A value that was always or never held has an interval, but no spread to measure.
    const double half_width = (estimate.high.value_or(1) - estimate.low.value_or(0)) / 2;
    found.std_errors.back().push_back(estimate.std_error > 0 ? *estimate.std_error : half_width);
  }
  found.steps = result.steps;
  found.batches = result.steps / std::max<std::uint64_t>(result.analysis.batch_size, 1);
  found.ess = result.analysis.ess;
  return found;
}

EnsemblePlan plan_chains(std::size_t values, double confidence, const Budget& budget) {
  // More chains meet more modes, and each is shorter; a chain should offer every value many times.
  constexpr std::uint64_t most_chains = 16;
  constexpr std::uint64_t least_steps_per_value = 20;
  EnsemblePlan plan;
  plan.steps = budget.samples.value_or(UINT64_MAX);
  plan.chains = static_cast<int>(
      std::clamp<std::uint64_t>(plan.steps / values / least_steps_per_value, 1, most_chains));
  plan.threads = budget.threads;
  plan.first_batch = values;
  plan.analysis = {confidence, Batching::fitted, true};
  return plan;
}

// The last analysis takes time in proportion to the model.
Deadline before_analysis(const Deadline& deadline, std::size_t values) {
  constexpr double seconds_per_value = 5e-6;
  constexpr double most_share = 0.25;
  return deadline.within(
      deadline.remaining() -
      std::min(most_share * deadline.remaining(), seconds_per_value * static_cast<double>(values)));
}

void add_doubts(const Analysis& analysis, int chains, std::vector<std::string>& warnings) {
  for (std::string& doubt : doubts_about(analysis)) warnings.push_back(std::move(doubt));
  const auto unseen = std::ranges::count(analysis.separate, 0.0, &Estimate::value);
  if (unseen == 0) return;
  warnings.push_back(
      fmt::format("no chain ever held {}: if they belong to a mode that all {} chains missed, "
                  "their errors are too small",
                  counted(unseen, "value"), chains));
}

}  // namespace

Findings walk_model(const FactorGraph& graph, Method method, double confidence,
                    const Budget& budget, const Progress& progress) {
  assert(method == Method::mh || method == Method::mhda);
  if (graph.factors.empty()) return {.exact = Counted{graph.log_constant}};
  return find_until_stopped([&](Findings& found) {
    found.settings = {method};
    const ModelSpace space(graph);
    EnsemblePlan plan = plan_chains(space.values().size(), confidence, budget);
    auto starts = spread_starts(graph, space.moves(), plan.chains, budget);
    if (!starts) {
      found.decisions.emplace_back("no assignment satisfies the hard constraints");
      found.exact = Counted();
      return;
    }
    found.decisions.push_back(
        fmt::format("{} chains, each step offering one variable another value", plan.chains));
    if (graph.has_zeros()) {
      found.warnings.emplace_back(
          "the model has zeros, which may disconnect the assignments that one change at a time "
          "can reach; the marginals may then be wrong whatever their errors say");
    }
    plan.deadline = before_analysis(budget.deadline, space.values().size());
    if (progress) {
      plan.is_enough = [&](const EnsembleResult& result) {
        found.chains = marginals_of(result, space);
        progress(found);
        return false;
      };
    }
    ModelChains chains(space, std::move(*starts), method, budget);
    const EnsembleResult result = run_ensemble(chains, plan);
    found.chains = marginals_of(result, space);
    add_doubts(result.analysis, plan.chains, found.warnings);
    found.stop = result.stop == Stop::steps ? Stop::samples : Stop::time;
  });
}

}  // namespace reckon
