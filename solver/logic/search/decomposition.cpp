#include "logic/search/decomposition.hpp"

#include <numeric>

#include "logic/decode.hpp"
#include "structure/planner.hpp"

namespace reckon {
namespace {

// A join tree as a tree decomposition: a join's bag holds the variables of its two inputs.
struct Decomposition {
  Decomposition(const FactorGraph& graph, const JoinTree& tree) : neighbours(tree.root() + 1) {
    const TensorNetwork network = network_without(graph, {});
    const Scopes scopes = node_scopes(network, tree);
    for (const LogFactor& factor : graph.factors) bags.push_back(factor.scope);
    for (const auto [a, b] : tree.joins) {
      const auto join = static_cast<int>(bags.size());
      std::ranges::set_union(scopes[a], scopes[b], std::back_inserter(bags.emplace_back()));
      for (const int input : {a, b}) {
        neighbours[join].push_back(input);
        neighbours[input].push_back(join);
      }
    }
    // The centroid is the first node with half the variables at or below it.
    std::vector<std::size_t> summed(bags.size(), 0);
    for (std::size_t node = 0; node < bags.size(); ++node) {
      summed[node] = bags[node].size() - scopes[node].size();
      for (const std::size_t other : neighbours[node])
        summed[node] += other < node ? summed[other] : 0;
    }
    while (2 * summed[centre] < summed.back()) ++centre;
  }

  std::vector<Scope> bags;
  std::vector<std::vector<int>> neighbours;
  int centre = 0;
};

struct Arrival {
  int turn = 0, depth = 0;
};

// Depth first from the centre. Only a bag with new variables adds to the depth.
std::vector<Arrival> arrivals_in(const Decomposition& tree, int variables) {
  std::vector<Arrival> arrivals(variables);
  std::vector<std::array<int, 3>> stack{{tree.centre, -1, 0}};
  for (int turn = 0; !stack.empty();) {
    const auto [node, parent, depth] = stack.back();
    stack.pop_back();
    const int turn_before = turn;
    for (const int v : tree.bags[node]) {
      if (arrivals[v].turn == 0) arrivals[v] = {++turn, depth};
    }
    for (const int next : tree.neighbours[node]) {
      if (next != parent) stack.push_back({next, node, depth + (turn > turn_before ? 1 : 0)});
    }
  }
  return arrivals;
}

std::vector<double> arrange(Formula& formula, double work, const Deadline& until,
                            std::uint64_t seed) {
  const FormulaTables tables(formula, until);
  const FactorGraph graph = tables.subproblem().graph;
  std::vector<double> bonus(formula.size(), 0);
  if (graph.factors.empty()) return bonus;
  Planner planner(graph, {.highest_price = 0}, seed, until);
  // A round takes as long as all before it. A very wide tree counts for little, however it is made.
  constexpr double hopeless_work = 1e40;
  while (2 * planner.effort() < std::min(work, planner.uncut().work()) &&
         planner.uncut().work() < hopeless_work && until.remaining() > 0)
    planner.improve(until);
  const Decomposition tree(graph, planner.uncut().tree);
  const std::vector<Arrival> arrivals = arrivals_in(tree, graph.variable_count());
  const auto arrival_of = [&](int boolean) { return arrivals[tables.variable_for(boolean)]; };

  std::vector<int> order(formula.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int v) { return arrival_of(v).turn; });
  // The narrower the tree is for its size, the more it counts beside clauses and conflicts.
  const double size = formula.size();
  double width = 1;
  for (const Scope& bag : tree.bags) {
    double bits = 0;
    for (const int v : bag) bits += std::log2(graph.sizes[v]);
    width = std::max(width, bits);
  }
  constexpr double plan_weight = 30;
  constexpr double decisive = 1e7;
  const double strength =
      std::min(decisive, plan_weight * std::exp(std::min(size / width, 30.0)) / size);
  const double deepest = 1 + std::ranges::max(arrivals, {}, &Arrival::depth).depth;
  for (int v = 0; v < formula.size(); ++v)
    bonus[v] = strength * (1 - arrival_of(order[v]).depth / deepest);
  formula.renumber(order);
  return bonus;
}

}  // namespace

std::vector<double> arrange_by_plan(Formula& formula, double work, const Budget& budget) {
  constexpr double least_work_per_literal = 2e4;
  constexpr double margin = 4;  // for where the work is miscounted
  const Deadline until = budget.counts_work()
                             ? budget.deadline
                             : budget.deadline.within(margin * work / nominal_work_rate);
  try {
    if (least_work_per_literal * static_cast<double>(formula.literal_count()) < work)
      return arrange(formula, work, until, budget.seed_for(Purpose::plan));
  } catch (const Expired&) {
    budget.deadline.check();
  }
  return std::vector<double>(formula.size(), 0);
}

}  // namespace reckon
