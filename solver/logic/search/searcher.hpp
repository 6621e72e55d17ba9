#pragma once

#include "logic/search/component_cache.hpp"
#include "logic/search/leverage.hpp"
#include "logic/search/packed_counter.hpp"
#include "logic/witness_solver.hpp"

namespace reckon {

/// What all threads share.
struct SearchSpace {
  /// For any goal but the count, a part of the memory is for the circuit.
  SearchSpace(Formula arranged, std::vector<double> branching_bonus, double bytes,
              std::uint64_t seed, Goal wanted = Goal::count)
      : goal(wanted),
        formula(std::move(arranged)),
        bonus(std::move(branching_bonus)),
        incidence(formula),
        cache(incidence, (goal == Goal::count ? 1 : 1 - circuit_share) * bytes, seed,
              goal != Goal::count),
        circuit(goal == Goal::count ? nullptr : std::make_unique<Circuit>(circuit_share * bytes)) {}

  static constexpr double circuit_share = 0.7;

  const Goal goal;
  const Formula formula;
  const std::vector<double> bonus;
  const Incidence incidence;
  ComponentCache cache;
  const std::unique_ptr<Circuit> circuit;
};

struct Style {
  /// Whether it enters a branch only once it has a solution there, and learns from the proofs that
  /// there is none. Otherwise it enters whatever propagation allows, and takes more care over each
  /// decision.
  bool learns;
  std::int64_t packed_steps;  ///< What the count of one packed component may take.
};
/// For formulas with structure, whose components recur.
inline constexpr Style learning_style{true, 3'000};
/// For small and tangled ones, whose conflicts teach little.
inline constexpr Style plain_style{false, 1'000'000};

/// What each thread has.
struct Searcher {
  explicit Searcher(SearchSpace& shared, Style style = learning_style)
      : space(shared),
        solver(shared.formula.clauses, shared.formula.witness),
        splitter(shared.formula, shared.incidence, style.learns),
        packed(shared.formula, shared.incidence, style.packed_steps) {
    if (!style.learns) leverage.emplace(shared.incidence);
  }

  /// About the most that one holds, with what it learns.
  static double bytes(const Formula& formula) {
    return WitnessSolver::bytes(formula.size(), formula.literal_count());
  }
  [[nodiscard]] std::uint64_t steps() const {
    return solver.steps() + splitter.steps() + packed.steps() + (leverage ? leverage->steps() : 0);
  }

  /// That of the first branch.
  Literal choose(ComponentView part) {
    return leverage ? leverage->choose(part) : solver.witness()[choose_variable(part)];
  }
  /// Opens a level with this literal, if that is `possible` and found so within about `steps`.
  Verdict enter(Literal literal, std::uint64_t steps = 0) {
    return leverage ? solver.assume(literal) : solver.attempt(literal, steps);
  }

  /// By open clauses and recent conflicts (VSADS: Sang, Beame and Kautz 2005), and by the plan.
  int choose_variable(ComponentView part) {
    constexpr double per_conflict = 2;  // in clauses: finding conflicts soon against splitting soon
    return splitter.busiest(
        part, [&](int v) { return space.bonus[v] + per_conflict * solver.activity(v); });
  }

  /// Nothing if it is too large, or a circuit needs its decisions.
  std::optional<Amount> count_packed(ComponentView part) {
    return space.circuit ? std::nullopt : packed.count(part);
  }
  [[nodiscard]] std::optional<Known> recall(const ComponentCache::Key& key) const {
    std::optional<Known> known = space.cache.find(key);
    return known || own_cache == nullptr ? known : own_cache->find(key);
  }
  void remember(const ComponentCache::Key& key, const Known& known, std::uint64_t work) const {
    (own_cache != nullptr ? *own_cache : space.cache).add(key, known, work);
  }

  SearchSpace& space;
  WitnessSolver solver;
  Splitter splitter;
  PackedCounter packed;
  std::optional<Leverage> leverage;     ///< For the plain style.
  ComponentCache* own_cache = nullptr;  ///< Where others must not see what it counts.
};

}  // namespace reckon
