#include "logic/circuit/passes.hpp"

#include <cassert>
#include <numeric>

namespace reckon {
namespace {

constexpr Circuit::Node nodes_per_poll = 1 << 12;

// Walks down the branches that `takes_own` chooses. `meet` is shown each of those, and its node.
template <class TakesOwn, class Meet>
void walk_down(const Circuit& circuit, std::vector<Circuit::Node>& waiting, TakesOwn takes_own,
               Meet meet) {
  for (waiting.assign(1, circuit.root); !waiting.empty();) {
    const Circuit::Node node = waiting.back();
    const Circuit::Branch branch = circuit.branch(node);
    if (branch.rival != Circuit::none && !takes_own(node)) {
      waiting.back() = branch.rival;
      continue;
    }
    waiting.pop_back();
    waiting.insert(waiting.end(), branch.parts.begin(), branch.parts.end());
    meet(node, branch);
  }
}

}  // namespace

CircuitPasses::CircuitPasses(const Circuit& circuit, const Formula& formula, bool keeps_digits)
    : circuit_(circuit),
      formula_(formula),
      keeps_digits_(keeps_digits),
      weights_(2L * formula.size()),
      totals_(formula.size()),
      is_weighed_(weights_.size()),
      chances_(weights_.size()),
      counts_(circuit.root + 1),
      shares_(counts_.size()),
      changed_(formula.size()) {
  std::iota(changed_.begin(), changed_.end(), 0);
}

void CircuitPasses::note_weights(int variable) {
  const std::array literals{positive(variable), negation(positive(variable))};
  totals_[variable] = weights_[literals[0]] + weights_[literals[1]];
  for (const Literal literal : literals) {
    is_weighed_[literal] = weights_[literal] == Amount(1) ? 0 : 1;
    chances_[literal] = ratio_of(weights_[literal], totals_[variable]);
  }
}

void CircuitPasses::weigh(std::span<const Reweighing> changes) {
  for (const int v : changed_) {
    for (const Literal literal : {positive(v), negation(positive(v))}) {
      const Amount& weight = formula_.weight(literal);
      weights_[literal] = keeps_digits_ ? weight : Amount(weight.rounded());
    }
    note_weights(v);
  }
  changed_.clear();
  for (const auto& [literal, factor] : changes) {
    weights_[literal] *= factor;
    changed_.push_back(variable_of(literal));
  }
  for (const int v : changed_) note_weights(v);
}

Amount CircuitPasses::forward(std::span<const Reweighing> changes, const Deadline& deadline) {
  assert(changes.empty() || circuit_.leaves().empty());
  weigh(changes);
  const Amount one = keeps_digits_ ? Amount(1) : Amount(Amount::Rounded{1, 0});
  for (Circuit::Node node = 0; node <= circuit_.root; ++node) {
    if (node % nodes_per_poll == 0) deadline.check();
    const Circuit::Branch branch = circuit_.branch(node);
    Amount own = one;
    if (const Circuit::Leaf* leaf = circuit_.leaf(node)) own *= leaf->count;
    for (const Literal literal : branch.literals) {
      if (is_weighed_[literal] != 0) own *= weights_[literal];
    }
    for (const int v : branch.free) own *= totals_[v];
    for (const Circuit::Node part : branch.parts) own *= counts_[part];
    Amount& count = counts_[node] = own;
    if (branch.rival == Circuit::none) continue;
    count += counts_[branch.rival];
    shares_[node] = {ratio_of(own, count), ratio_of(counts_[branch.rival], count)};
  }
  return formula_.constant * counts_.back();
}

Marginals CircuitPasses::marginals(const Deadline& deadline) const {
  std::vector<double> flows(counts_.size(), 0);
  std::vector<double> set(weights_.size(), 0);
  std::vector<double> left_free(totals_.size(), 0);
  flows.back() = 1;
  for (Circuit::Node node = circuit_.root; node >= 0; --node) {
    if (node % nodes_per_poll == 0) deadline.check();
    if (flows[node] == 0) continue;
    const Circuit::Branch branch = circuit_.branch(node);
    if (branch.rival != Circuit::none) flows[branch.rival] += flows[node] * shares_[node].rival;
    const double flow = flows[node] * shares_[node].own;
    for (const Literal literal : branch.literals) set[literal] += flow;
    for (const int v : branch.free) left_free[v] += flow;
    for (const Circuit::Node part : branch.parts) flows[part] += flow;
    const Circuit::Leaf* const leaf = circuit_.leaf(node);
    for (std::size_t i = 0; leaf != nullptr && i < leaf->variables.size(); ++i) {
      for (const Literal l : {positive(leaf->variables[i]), negation(positive(leaf->variables[i]))})
        set[l] += flow * leaf->marginals[i][value_of(l)];
    }
  }
  Marginals all(totals_.size(), {0, 0});
  for (int v = 0; v < std::ssize(all); ++v) {
    for (const Literal literal : {positive(v), negation(positive(v))})
      all[v][value_of(literal)] = set[literal] + left_free[v] * chances_[literal];
    // Rounding must not leave a certain value short of 1.
    const double total = all[v][0] + all[v][1];
    for (double& chance : all[v]) chance /= total > 0 ? total : 1;
  }
  return all;
}

Assignments CircuitPasses::draw(std::size_t count, Random& random, const Deadline& deadline) const {
  Assignments all(count, std::vector<int>(totals_.size(), 0));
  std::vector<Visit> visits;
  std::vector<Circuit::Node> waiting;
  const auto takes_own = [&](Circuit::Node node) { return random.uniform() < shares_[node].own; };
  for (std::size_t i = 0; i < count; ++i) {
    deadline.check();
    walk_down(circuit_, waiting, takes_own, [&](Circuit::Node node, const Circuit::Branch& branch) {
      for (const Literal literal : branch.literals)
        all[i][variable_of(literal)] = value_of(literal);
      for (const int v : branch.free) all[i][v] = random.uniform() < chances_[positive(v)] ? 1 : 0;
      if (circuit_.leaf(node) != nullptr) visits.emplace_back(node, i);
    });
  }
  draw_at_leaves(std::move(visits), all, random, deadline);
  return all;
}

// The draws that reach a leaf share one run of its plans.
void CircuitPasses::draw_at_leaves(std::vector<Visit> visits, Assignments& all, Random& random,
                                   const Deadline& deadline) const {
  std::ranges::sort(visits);
  for (std::size_t first = 0, last = 0; first < visits.size(); first = last) {
    while (last < visits.size() && visits[last].first == visits[first].first) ++last;
    const Circuit::Leaf& leaf = *circuit_.leaf(visits[first].first);
    for (std::vector<int>& drawn : leaf.plans.draw(last - first, random, deadline)) {
      const std::vector<int> values = leaf.tape.values(std::move(drawn), &random);
      std::vector<int>& whole = all[visits[first++].second];
      for (std::size_t i = 0; i < values.size(); ++i) whole[leaf.variables[i]] = values[i];
    }
  }
}

std::optional<std::vector<int>> heaviest_solution(const Circuit& circuit, const Formula& formula,
                                                  std::span<const Reweighing> changes,
                                                  const Deadline& deadline) {
  assert(circuit.leaves().empty());
  std::vector<double> logs(2L * formula.size());
  for (Literal l = 0; l < std::ssize(logs); ++l) logs[l] = formula.weight(l).log();
  for (const auto& [literal, factor] : changes) logs[literal] += factor.log();
  const auto heavier = [&](int v) {
    return logs[positive(v)] > logs[negation(positive(v))] ? positive(v) : negation(positive(v));
  };
  std::vector<double> best(circuit.root + 1);
  std::vector<bool> own_wins(best.size());
  for (Circuit::Node node = 0; node <= circuit.root; ++node) {
    if (node % nodes_per_poll == 0) deadline.check();
    const Circuit::Branch branch = circuit.branch(node);
    double own = 0;
    for (const Literal literal : branch.literals) own += logs[literal];
    for (const int v : branch.free) own += logs[heavier(v)];
    for (const Circuit::Node part : branch.parts) own += best[part];
    own_wins[node] = branch.rival == Circuit::none || own > best[branch.rival];
    best[node] = own_wins[node] ? own : best[branch.rival];
  }
  if (best.back() == log_zero) return std::nullopt;
  std::vector<int> values(formula.size(), 0);
  std::vector<Circuit::Node> waiting;
  walk_down(
      circuit, waiting, [&](Circuit::Node node) -> bool { return own_wins[node]; },
      [&](Circuit::Node /*node*/, const Circuit::Branch& branch) {
        for (const Literal literal : branch.literals)
          values[variable_of(literal)] = value_of(literal);
        for (const int v : branch.free) values[v] = value_of(heavier(v));
      });
  return values;
}

}  // namespace reckon
