#include "logic/search/incidence.hpp"

#include <algorithm>

namespace reckon {
namespace {

using Sets = std::vector<std::vector<int>>;

Sets by_variable(const Sets& by_literal) {
  Sets joined(by_literal.size() / 2);
  for (std::size_t l = 0; l < by_literal.size(); ++l)
    joined[l / 2].insert(joined[l / 2].end(), by_literal[l].begin(), by_literal[l].end());
  return joined;
}

}  // namespace

SetList::SetList(Sets sets) {
  for (std::vector<int>& members : sets) {
    std::ranges::sort(members);
    for (const std::size_t member : members) {
      if (words_.size() == starts_.back() || words_.back().index != member / 64)
        words_.push_back({0, member / 64});
      words_.back().bits |= std::uint64_t{1} << member % 64;
    }
    starts_.push_back(static_cast<std::uint32_t>(words_.size()));
  }
}

Incidence::Incidence(const Formula& formula)
    : implied(formula.implications()),
      hidden(formula.size() / 64 + 1, 0),
      weighted(hidden),
      degree(formula.size(), 0) {
  Sets partners(2L * formula.size());
  for (const Clause& clause : formula.clauses) {
    for (const Literal literal : clause) ++degree[variable_of(literal)];
    if (clause.size() > 2) {
      clauses.push_back(&clause);
      continue;
    }
    for (const int i : {0, 1}) partners[clause[i]].push_back(variable_of(clause[1 - i]));
  }
  std::ranges::stable_sort(clauses, {}, [](const Clause* c) { return std::ranges::max(*c); });
  Sets occurrences(partners.size());
  Sets members(clauses.size());
  for (int i = 0; i < std::ssize(clauses); ++i) {
    for (const Literal literal : *clauses[i]) {
      occurrences[literal].push_back(i);
      members[i].push_back(variable_of(literal));
    }
  }
  clauses_of = SetList(by_variable(occurrences));
  partners_of = SetList(by_variable(partners));
  clauses_of_literal = SetList(std::move(occurrences));
  partners_of_literal = SetList(std::move(partners));
  variables_of = SetList(std::move(members));
  for (int v = 0; v < formula.size(); ++v) {
    const Formula::Boolean& variable = formula.variables[v];
    const std::uint64_t bit = std::uint64_t{1} << v % 64;
    if (variable.is_hidden) hidden[v / 64] |= bit;
    if (!variable.is_even() || variable.weights[0] != Amount(1)) weighted[v / 64] |= bit;
  }
}

}  // namespace reckon
