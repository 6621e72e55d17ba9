// Resolving on a variable leaves the assignments to the others that extend to a solution. That
// keeps the count if the variable is hidden, or if it is even and the shown ones define it
// (Lagniez, Lonca and Marquis 2016).
#include <iterator>
#include <optional>

#include "logic/preprocess/gates.hpp"
#include "logic/preprocess/occurrences.hpp"
#include "logic/preprocess/questions.hpp"

namespace reckon {
namespace {

std::optional<Clause> resolvent(const Clause& first, const Clause& second) {
  Clause both;
  both.reserve(first.size() + second.size());
  std::ranges::set_union(first, second, std::back_inserter(both));
  if (is_tautology(both)) return std::nullopt;
  return both;
}

class Resolver {
 public:
  Resolver(Formula& formula, Effort& effort)
      : formula_(formula), effort_(effort), occurrences_(formula, effort) {}

  void run() {
    std::vector<std::pair<std::size_t, int>> candidates;
    for (int v = 0; v < formula_.size(); ++v) {
      if (formula_.variables[v].is_spare()) candidates.emplace_back(pairs_of(v), -v);
    }
    std::ranges::sort(candidates);
    // Hidden ones go first, since they may keep others from being defined.
    for (const bool hidden : {true, false}) {
      for (const auto& [pairs, v] : candidates) {
        if (effort_.is_used_up()) return;
        if (formula_.variables[-v].is_hidden == hidden) try_to_eliminate(-v);
      }
    }
  }

 private:
  std::size_t pairs_of(int v) {
    return occurrences_.of(positive(v)).size() * occurrences_.of(negation(positive(v))).size();
  }

  void try_to_eliminate(int v) {
    constexpr std::size_t most_pairs = 2000;
    if (pairs_of(v) > most_pairs) return;
    std::vector<Side> sides;
    std::vector<int> indices;
    for (const Literal literal : {positive(v), negation(positive(v))}) {
      for (const int index : occurrences_.of(literal)) {
        indices.push_back(index);
        sides.push_back({formula_.clauses[index], is_negated(literal)});
        std::erase(sides.back().rest, literal);
        effort_.spend(40 + sides.back().rest.size());
      }
    }
    const bool has_gate = mark_gate(sides);
    std::optional<std::vector<Clause>> resolvents =
        few_resolvents(sides, has_gate, formula_.variables[v].is_hidden);
    if (!resolvents || (!formula_.variables[v].is_hidden && !is_defined(sides, has_gate))) return;
    if (!formula_.variables[v].is_hidden) note_definition(v, sides);
    for (const int index : indices) formula_.clauses[index].clear();
    for (Clause& clause : *resolvents) occurrences_.add(std::move(clause));
    formula_.eliminate(v);
    effort_.note_gain();
  }

  [[nodiscard]] bool is_shown(const Side& side) const {
    return std::ranges::none_of(side.rest, [&](Literal l) { return formula_.is_hidden(l); });
  }

  // Some shown clause forces the variable, so those of either sign tell its value.
  void note_definition(int v, std::span<const Side> sides) {
    std::array<std::vector<Clause>, 2> by_sign;
    for (const Side& side : sides) {
      if (!is_shown(side)) continue;
      for (Literal& literal : by_sign[side.is_negated ? 1 : 0].emplace_back(side.rest))
        literal = formula_.lasting(literal);
    }
    const int sign = literal_count(by_sign[1]) < literal_count(by_sign[0]) ? 1 : 0;
    formula_.removals.push_back(
        {formula_.lasting(positive(v) + sign), Forced{std::move(by_sign[sign])}});
  }

  // Those of two clauses outside a gate follow from the others (Een and Biere 2005).
  std::optional<std::vector<Clause>> few_resolvents(std::span<const Side> sides, bool has_gate,
                                                    bool is_hidden) {
    // The search cannot branch on a hidden variable, so to be rid of one is worth some growth.
    constexpr double hidden_growth = 1.5;
    constexpr double hidden_slack = 30;
    double literals_left = 0;
    for (const Side& side : sides) literals_left += static_cast<double>(side.rest.size() + 1);
    if (is_hidden) literals_left = hidden_growth * literals_left + hidden_slack;
    std::vector<Clause> found;
    for (const Side& first : sides) {
      if (first.is_negated) break;
      for (const Side& second : sides) {
        if (!second.is_negated || (has_gate && !first.in_gate && !second.in_gate)) continue;
        effort_.spend(10 + first.rest.size() + second.rest.size());
        std::optional<Clause> both = resolvent(first.rest, second.rest);
        if (!both || is_subsumed(*both)) continue;
        literals_left -= static_cast<double>(both->size());
        if (literals_left < 0) return std::nullopt;
        found.push_back(std::move(*both));
      }
    }
    return found;
  }

  // A clause is looked for under its first literal.
  bool is_subsumed(const Clause& clause) {
    constexpr std::size_t longest_list = 200;
    return std::ranges::any_of(clause, [&](Literal literal) {
      const std::span<const int> list = occurrences_.at_most(literal);
      if (list.size() > longest_list) return false;
      effort_.spend(list.size());
      return std::ranges::any_of(list, [&](int index) {
        const Clause& other = formula_.clauses[index];
        return !other.empty() && other[0] == literal && std::ranges::includes(clause, other);
      });
    });
  }

  // It is if no solution satisfies those of its clauses that have no hidden variable without it.
  bool is_defined(std::span<const Side> sides, bool has_gate) {
    std::vector<Clause> shown;
    bool gate_is_shown = has_gate;
    for (const Side& side : sides) {
      if (is_shown(side)) {
        shown.push_back(side.rest);
      } else if (side.in_gate) {
        gate_is_shown = false;
      }
    }
    if (gate_is_shown) return true;
    const auto holds = [&](Literal l) { return is_true_in(formula_.witness, l); };
    if (std::ranges::all_of(shown, [&](const Clause& c) { return std::ranges::any_of(c, holds); }))
      return false;
    if (!questions_) {
      std::vector<Clause> clauses = formula_.clauses;
      std::erase(clauses, Clause());
      questions_.emplace(clauses, formula_.witness, formula_.size(), effort_);
    }
    return questions_->are_worth_asking() &&
           questions_->ask(std::move(shown)) == Verdict::impossible;
  }

  Formula& formula_;
  Effort& effort_;
  Occurrences occurrences_;
  std::optional<Questions> questions_;  // of the formula as it once was, which implies today's
};

}  // namespace

void eliminate_variables(Formula& formula, Effort& effort) { Resolver(formula, effort).run(); }

}  // namespace reckon
