// Every outcome of a batch is enumerated with its probability, so expectations and variances here
// are exact, and a bias of one part in a billion would show.
#include <numeric>

#include "importance/importance_selector.hpp"
#include "importance/resampling.hpp"
#include "importance/search_selector.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"

namespace reckon::testing {
namespace {

// Replays a sequence of choices, and steps through all such sequences depth first.
class AllDraws final : public Draws {
 public:
  int pick(std::span<const double> probabilities) override {
    if (depth_ == path_.size()) {
      path_.push_back({{probabilities.begin(), probabilities.end()}, -1});
      step(path_.back());
    }
    const Choice& choice = path_[depth_++];
    probability_ *= choice.probabilities[choice.index];
    return choice.index;
  }

  // The arcs kept change only where the offset carries a running sum past a whole number.
  double offset(std::span<const double> priorities, double threshold) override {
    std::vector<double> cuts{0, 1};
    double running = 0;
    for (const double priority : priorities) {
      running += std::min(1.0, priority / threshold);
      cuts.push_back(std::ceil(running) - running);
    }
    std::ranges::sort(cuts);
    std::vector<double> lengths;
    for (std::size_t i = 1; i < cuts.size(); ++i) {
      lengths.push_back(cuts[i] - cuts[i - 1] < 1e-14 ? 0 : cuts[i] - cuts[i - 1]);
    }
    const int interval = pick(lengths);
    return cuts[interval] + lengths[interval] / 2;
  }

  [[nodiscard]] double probability() const { return probability_; }

  bool next() {
    depth_ = 0;
    probability_ = 1;
    while (!path_.empty() && !step(path_.back())) path_.pop_back();
    return !path_.empty();
  }

 private:
  struct Choice {
    std::vector<double> probabilities;
    int index;
  };
  static bool step(Choice& choice) {
    while (++choice.index < std::ssize(choice.probabilities)) {
      if (choice.probabilities[choice.index] > 0) return true;
    }
    return false;
  }

  std::vector<Choice> path_;
  std::size_t depth_ = 0;
  double probability_ = 1;
};

struct Moments {
  double mean = 0, variance = -1;  // of the estimate over Z
  double lowest = infinity, highest = 0;
};

Moments moments(double log_z, const std::function<double(Draws&)>& estimate) {
  AllDraws draws;
  Moments result;
  do {
    const double ratio = std::exp(estimate(draws) - log_z);
    result.mean += draws.probability() * ratio;
    result.variance += draws.probability() * ratio * ratio;
    result.lowest = std::min(result.lowest, ratio);
    result.highest = std::max(result.highest, ratio);
  } while (draws.next());
  return result;
}

PseudoTree tree_with_zero_on_top(const FactorGraph& graph) {
  Order order(graph.sizes.size());
  std::iota(order.rbegin(), order.rend(), 0);
  return {PrimalGraph(graph), order};
}

// Over each variable's whole context, and nothing like the posterior.
std::vector<std::vector<LogTable>> inexact_proposal(const FactorGraph& graph,
                                                    const PseudoTree& tree, int seed) {
  Random random(seed, 1);
  std::vector<std::vector<LogTable>> tables;
  for (int v = 0; v < graph.variable_count(); ++v) {
    std::vector<int> axes(tree.context[v].rbegin(), tree.context[v].rend());
    axes.push_back(v);
    LogTable table{shape_of(axes, graph.sizes), {}};
    while (table.logs.size() < entry_count(table.shape)) table.logs.push_back(2 * random.uniform());
    tables.push_back({table});
  }
  return tables;
}

Moments scheme_moments(const FactorGraph& graph, int cutset, Sharing sharing, int samples,
                       int seed) {
  const PseudoTree tree = tree_with_zero_on_top(graph);
  std::vector<bool> in_cutset(graph.sizes.size(), false);
  std::fill_n(in_cutset.begin(), cutset, true);
  const SampleSpace space =
      weighted_space(graph, tree, in_cutset, inexact_proposal(graph, tree, seed), {});
  const Clauses clauses(graph, {});
  SampleSearch search(clauses, find_witness(clauses, {}).value());
  SampleMean mean(space, sharing);
  const Deadline none;
  return moments(brute_force(graph).log_z, [&](Draws& draws) {
    SearchSelector with_search(space, search, draws, none);
    ImportanceSelector plain(draws, none);
    return graph.has_zeros() ? mean.estimate(with_search, samples, none)
                             : mean.estimate(plain, samples, none);
  });
}

// 0 branches into 1 and 2; 3 hangs from 1 alone, so its nodes merge. With 4 and 5 as a remainder,
// one component hangs from a leaf of the cutset and one from inside it.
FactorGraph branching_graph(int seed, int variables, bool with_zeros) {
  std::vector<std::pair<int, int>> edges{{0, 1}, {0, 2}, {1, 3}, {2, 4}, {0, 4}, {1, 5}, {0, 5}};
  std::erase_if(edges, [&](const auto& edge) { return edge.second >= variables; });
  FactorGraph graph = apply_evidence(pairwise_model(variables, edges, 1.5, seed), {});
  if (with_zeros) {
    // Given 0 = 0, the choice 2 = 0 is a dead end that only 4 reveals.
    graph.factors[3].logs[0] = graph.factors[4].logs[1] = graph.factors[2].logs[3] = log_zero;
  }
  return graph;
}

}  // namespace

TEST_CASE("the six means are unbiased and their variances obey Theorems 3 to 5") {
  for (int seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    const int samples = seed < 8 ? 2 : 3;
    const int variables = samples == 2 ? 6 : 5;
    const FactorGraph graph = branching_graph(seed, variables, seed % 2 == 1);
    std::array<std::array<double, 3>, 2> variance{};  // without and with a cutset, by sharing
    for (const int with_cutset : {0, 1}) {
      for (const int sharing : {0, 1, 2}) {
        const Moments found = scheme_moments(graph, with_cutset == 1 ? 4 : variables,
                                             Sharing(sharing), samples, seed);
        REQUIRE_THAT(found.mean, WithinAbs(1, 1e-11));
        REQUIRE(found.lowest > 0);  // SampleSearch leaves no sample without weight
        variance[with_cutset][sharing] = found.variance;
      }
      REQUIRE(variance[with_cutset][1] < variance[with_cutset][0] - 1e-9);
      REQUIRE(variance[with_cutset][2] < variance[with_cutset][1] - 1e-9);
    }
    for (const int sharing : {0, 1, 2}) REQUIRE(variance[1][sharing] < variance[0][sharing] - 1e-9);
  }
}

TEST_CASE("the six means are unbiased on random models") {
  int sampled = 0;
  for (int seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    const FactorGraph graph =
        pruned_graph(random_problem(seed, {.variables = 5, .factors = 8, .zero_share = 0.25}));
    if (graph.factors.empty() || brute_force(graph).log_z == log_zero) continue;
    ++sampled;
    for (const int cutset : {graph.variable_count(), (graph.variable_count() + 1) / 2}) {
      for (const int sharing : {0, 1, 2}) {
        REQUIRE_THAT(scheme_moments(graph, cutset, Sharing(sharing), 2, seed).mean,
                     WithinAbs(1, 1e-11));
      }
    }
  }
  REQUIRE(sampled > 30);
}

TEST_CASE(
    "resampling is unbiased and capped on branching trees and exact only if nothing is dropped",
    "[long]") {
  int random_and_branching = 0;
  for (int seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    // Two dense blocks that share variable 0, or a random model.
    const Model blocks = pairwise_model(9,
                                        {{0, 1},
                                         {0, 2},
                                         {0, 3},
                                         {1, 2},
                                         {1, 3},
                                         {2, 3},
                                         {1, 4},
                                         {2, 4},
                                         {3, 4},
                                         {0, 5},
                                         {0, 6},
                                         {5, 6},
                                         {5, 7},
                                         {6, 7},
                                         {0, 7},
                                         {6, 8},
                                         {7, 8}},
                                        2, seed);
    const FactorGraph graph = pruned_graph(
        seed % 3 == 0 ? Problem{blocks, {}}
                      : random_problem(seed, {.variables = 6, .factors = 16, .largest_scope = 2}));
    const double log_z = brute_force(graph).log_z;
    if (log_z == log_zero) continue;
    const PseudoTree tree = tree_with_zero_on_top(graph);
    const MiniBuckets buckets(graph, tree, {.variables = 2});
    const bool weighted = seed % 4 != 0;
    const SampleSpace space =
        look_ahead_space(graph, tree, buckets.inexact,
                         pass_messages(graph, tree, buckets, buckets.inexact, {weighted, 2}, {}));
    SampleMean mean(space, Sharing::contexts, seed % 2 == 0);
    for (const int particles : {1, 2, 3, 1000}) {
      const Moments found = moments(log_z, [&](Draws& draws) {
        ResamplingSelector selector;
        selector.use(draws);
        const double estimate = mean.estimate(selector, particles, {});
        if (!selector.dropped_any()) REQUIRE(same_log(estimate, log_z));
        if (particles == 1000) REQUIRE(!selector.dropped_any());
        return estimate;
      });
      REQUIRE_THAT(found.mean, WithinAbs(1, 1e-9));
      const double log_growth =
          static_cast<double>(space.levels.size()) * std::log1p(1.0 / particles);
      if (weighted)
        REQUIRE(std::log(found.highest) + log_z <= space.log_constant + log_growth + 1e-9);
      const auto branches = [](const Level& level) { return level.children.size() > 1; };
      random_and_branching +=
          found.variance > 1e-6 && std::ranges::any_of(space.levels, branches) ? 1 : 0;
    }
  }
  REQUIRE(random_and_branching > 50);
}

}  // namespace reckon::testing
