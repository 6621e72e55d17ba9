#include <algorithm>

#include "logic/preprocess/steps.hpp"
#include "logic/propagator.hpp"

namespace reckon {
namespace {

std::vector<Literal> in_order_of_finishing(const Implications& implied) {
  std::vector<Literal> order;
  std::vector<bool> is_met(implied.size(), false);
  std::vector<std::pair<Literal, std::size_t>> path;
  const auto meet = [&](Literal literal) {
    if (!is_met[literal]) path.emplace_back(literal, 0);
    is_met[literal] = true;
  };
  for (Literal root = 0; root < std::ssize(implied); ++root) {
    for (meet(root); !path.empty();) {
      auto& [literal, next] = path.back();
      if (next < implied[literal].size()) {
        meet(implied[literal][next++]);
      } else {
        order.push_back(literal);
        path.pop_back();
      }
    }
  }
  return order;
}

// The strong components of the implications, by Kosaraju's algorithm. Returns whether any has two
// literals.
bool merge_equivalent(const Formula& formula, std::vector<Literal>& image) {
  const Implications implied = formula.implications();
  const std::vector<Literal> order = in_order_of_finishing(implied);
  std::vector<bool> is_placed(implied.size(), false);
  std::vector<Literal> members;
  bool merged = false;
  for (auto root = order.rbegin(); root != order.rend(); ++root) {
    if (is_placed[*root]) continue;
    is_placed[*root] = true;
    members = {*root};
    for (std::size_t i = 0; i < members.size(); ++i) {
      for (const Literal other : implied[negation(members[i])]) {
        if (!is_placed[negation(other)]) members.push_back(negation(other));
        is_placed[negation(other)] = true;
      }
    }
    const Literal lowest = std::ranges::min(members);
    for (const Literal member : members) image[variable_of(member)] = lowest ^ (member & 1);
    merged = merged || members.size() > 1;
  }
  return merged;
}

bool fix_units(const Formula& formula, std::vector<Literal>& image) {
  if (std::ranges::find(formula.clauses, 1U, &Clause::size) == formula.clauses.end()) return false;
  const Propagator propagator(formula.size(), formula.clauses);
  for (const Literal literal : propagator.trail())
    image[variable_of(literal)] = is_negated(literal) ? always_false : always_true;
  return true;
}

}  // namespace

void settle(Formula& formula) {
  std::erase(formula.clauses, Clause());
  // A merge may show just one more, and each round rewrites all the clauses.
  int merges_left = 8;
  for (bool changed = true; changed;) {
    std::vector<Literal> image(formula.size());
    for (int v = 0; v < formula.size(); ++v) image[v] = positive(v);
    changed = fix_units(formula, image) || (merges_left-- > 0 && merge_equivalent(formula, image));
    formula.substitute(image);
  }
}

}  // namespace reckon
