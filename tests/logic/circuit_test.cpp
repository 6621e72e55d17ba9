// The search's circuit and the tape of preprocessing, against enumeration.
#include <numeric>

#include "logic/circuit/passes.hpp"
#include "logic/search/recount.hpp"
#include "logic/search/search.hpp"
#include "support/formulas.hpp"
#include "support/statistics.hpp"
#include "system/machine.hpp"

namespace reckon::testing {
namespace {

struct Traced {
  std::shared_ptr<SearchSpace> space;
  Tape tape;  // back to the model

  [[nodiscard]] CircuitPasses passes() const {
    CircuitPasses all(*space->circuit, space->formula);
    all.forward({}, {});
    return all;
  }
};

Traced traced(Encoded encoded, Preprocessing steps, Goal goal, const Budget& budget) {
  preprocess(encoded.formula, 1e12, {}, steps);
  Search search(std::move(encoded.formula), 0, budget, goal);
  with_threads(budget.threads, [&] { REQUIRE(search.resume(1e11, {})); });
  return {search.space(), encoded.tape.then(search.space()->formula.tape())};
}

template <class Item>
std::vector<Item> only(const std::vector<Item>& all, std::span<const int> places) {
  std::vector<Item> some;
  for (const int i : places) some.push_back(all[i]);
  return some;
}

// Calls `test` on seeded formulas that have solutions: with one step alone, and without it. Every
// third has too little memory for a circuit.
template <class Test>
void for_formulas(int count, Test test) {
  for (int seed = 0; seed < count; ++seed) {
    CAPTURE(seed);
    const Cnf cnf = random_cnf(seed);
    const Enumerated truth = enumerated(cnf);
    for (const bool is_alone : {true, false}) {
      if (truth.count > 0)
        test(cnf, truth, all_but(seed % all_steps.size(), is_alone),
             Budget{.bytes = seed % 3 == 0 ? 1 : 1e6});
    }
  }
}

}  // namespace

TEST_CASE("a circuit gives the marginals, and so do counts under conditions") {
  for_formulas(
      3000, [](const Cnf& cnf, const Enumerated& truth, Preprocessing steps, const Budget& budget) {
        const Model model = cnf.model();
        const std::vector<int> shown = cnf.shown_variables();
        const Traced found = traced(solved_encoding(model, {.marginals = shown}).value(), steps,
                                    Goal::marginals, budget);
        REQUIRE(found.space->circuit->is_full() == (budget.bytes == 1));
        const Marginals own = budget.bytes == 1 ? Recount(*found.space).marginals(infinity, {})
                                                : found.passes().marginals({});
        require_marginals(only(found.tape.marginals(own), shown), shown, truth);
      });
}

TEST_CASE("short counts under conditions stop at the limit on work, and resume") {
  int stopped = 0;
  for_formulas(300, [&](const Cnf& cnf, const Enumerated& truth, Preprocessing steps,
                        const Budget& /*any*/) {
    const Model model = cnf.model();
    const std::vector<int> shown = cnf.shown_variables();
    const Traced found = traced(solved_encoding(model, {.marginals = shown}).value(), steps,
                                Goal::marginals, {.bytes = 1});
    Recount recount(*found.space);
    try {
      recount.marginals(0, {});
    } catch (const Expired&) {
      ++stopped;
    }
    const Marginals own = recount.marginals(infinity, {});
    require_marginals(only(found.tape.marginals(own), shown), shown, truth);
  });
  REQUIRE(stopped > 50);
}

TEST_CASE("a marginal that a definition took away is open, and never wrong") {
  int open = 0;
  for_formulas(1000, [&](const Cnf& cnf, const Enumerated& truth, Preprocessing steps,
                         const Budget& /*any*/) {
    const Model model = cnf.model();
    const Traced found = traced(solved_encoding(model).value(), steps, Goal::marginals, {});
    const Marginals marginals = found.tape.marginals(found.passes().marginals({}));
    std::vector<int> known = cnf.shown_variables();
    open +=
        static_cast<int>(std::erase_if(known, [&](int v) { return std::isnan(marginals[v][0]); }));
    require_marginals(only(marginals, known), known, truth);
  });
  REQUIRE(open > 100);
}

TEST_CASE("draws down a circuit or under conditions have the solutions' frequencies", "[long]") {
  constexpr std::size_t count = 400;
  Random random(1, 0);
  for_formulas(3000, [&](const Cnf& cnf, const Enumerated& truth, Preprocessing steps,
                         const Budget& budget) {
    const Model model = cnf.model();
    const Traced found = traced(solved_encoding(model).value(), steps, Goal::draws, budget);
    Assignments own(count);
    if (found.space->circuit->is_full()) {
      Recount recount(*found.space);
      for (std::vector<int>& values : own) values = recount.draw(random, infinity, {});
    } else {
      own = found.passes().draw(count, random, {});
    }
    const std::vector<int> shown = cnf.shown_variables();
    std::vector<unsigned> draws;
    for (const std::vector<int>& values : own)
      draws.push_back(bits_of(shown, only(found.tape.values(values, &random), shown)));
    require_frequencies(draws, truth);
  });
}

TEST_CASE("a circuit gives the heaviest solution") {
  for_formulas(3000, [](const Cnf& cnf, const Enumerated& truth, Preprocessing steps,
                        const Budget& /*any*/) {
    const Model model = cnf.model();
    steps.twins = false;
    const Traced found = traced(solved_encoding(model).value(), steps, Goal::circuit, {});
    const std::vector<int> best =
        heaviest_solution(*found.space->circuit, found.space->formula, {}, {}).value();
    const std::vector<int> shown = cnf.shown_variables();
    const unsigned row = bits_of(shown, only(found.tape.values(best, nullptr), shown));
    REQUIRE(same_log(std::log(truth.weights.at(row)), std::log(truth.heaviest())));
  });
}

TEST_CASE("narrow components are leaves of the circuit", "[long]") {
  constexpr int side = 16;
  constexpr std::size_t count = 2000;
  Cnf cnf{side * side};
  for (const auto& [a, b] : grid_edges(side, side)) cnf.clauses.push_back({-a - 1, -b - 1});
  cnf.weights.assign(cnf.variables, {1, 1.5});
  const Model model = cnf.model();
  const Marginals truth =
      solve(model, {}, {.task = Task::marginals, .method = Method::exact}).marginals;
  const Encoded encoded = solved_encoding(model, {.marginals = cnf.shown_variables()}).value();

  const Traced summed = traced(encoded, {}, Goal::marginals, {.samples = 1});
  REQUIRE(!summed.space->circuit->leaves().empty());
  REQUIRE(largest_difference(summed.tape.marginals(summed.passes().marginals({})), truth) < 1e-12);

  const Traced drawn = traced(encoded, {}, Goal::draws, {.samples = 1});
  REQUIRE(!drawn.space->circuit->leaves().empty());
  Random random(1, 0);
  std::vector<double> shares(cnf.variables, 0);
  for (const std::vector<int>& own : drawn.passes().draw(count, random, {})) {
    const std::vector<int> values = drawn.tape.values(own, &random);
    REQUIRE(std::ranges::none_of(
        cnf.clauses, [&](const auto& c) { return values[-c[0] - 1] + values[-c[1] - 1] == 2; }));
    for (int v = 0; v < cnf.variables; ++v) shares[v] += values[v] / double{count};
  }
  for (int v = 0; v < cnf.variables; ++v) require_share_near(shares[v], truth[v][1], count);
}

TEST_CASE("threads that lend each other branches build one circuit", "[long]") {
  Cnf cnf = random_three_sat(70, 220, 1);
  cnf.shown.emplace(40);
  std::iota(cnf.shown->begin(), cnf.shown->end(), 1);
  const Model model = cnf.model();
  const std::vector<int> shown = cnf.shown_variables();
  const Traced found = traced(solved_encoding(model, {.marginals = shown}).value(), {},
                              Goal::marginals, {.threads = 4});
  const Circuit& circuit = *found.space->circuit;
  int lent = 0;
  for (Circuit::Node node = 0; node < circuit.root; ++node)
    lent += circuit.branch(node).literals.empty() ? 1 : 0;
  REQUIRE(lent > 0);
  const Marginals marginals = found.tape.marginals(found.passes().marginals({}));
  const double log10_z = solve(model).log10_z.value();
  for (const int v : {0, 13, 39})
    REQUIRE_THAT(marginals[v][1],
                 WithinAbs(std::pow(10, solve(model, {{v, 1}}).log10_z.value() - log10_z), 1e-12));
}

}  // namespace reckon::testing
