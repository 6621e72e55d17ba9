// Each way to search, on its own, against enumeration.
#include "logic/circuit/passes.hpp"
#include "logic/preprocess/steps.hpp"
#include "logic/search/heavy_witness.hpp"
#include "logic/search/search.hpp"
#include "support/catch.hpp"
#include "support/formulas.hpp"
#include "system/machine.hpp"

namespace reckon::testing {
namespace {

constexpr std::array<Style, 4> styles{{{true, 0}, learning_style, {false, 0}, plain_style}};
constexpr std::size_t by_listing = styles.size(), by_frontier = by_listing + 1;

SearchSpace space_of(const Formula& formula, Goal goal = Goal::count) {
  return {formula, std::vector(formula.size(), 0.0), 1e6, 1, goal};
}

Known traversed(SearchSpace& space, Style style, int threads = 1) {
  const Budget budget;
  Traversal traversal(space, style, threads, budget);
  with_threads(threads, [&] {
    while (!traversal.is_finished()) traversal.run_round(infinity, {});
  });
  return {traversal.whole().count(), traversal.whole().node()};
}

Known counted(SearchSpace& space, std::size_t way) {
  const auto known_by = [&](auto& done) {
    return Known{done.count(), space.circuit ? done.add_to(*space.circuit) : Circuit::none};
  };
  if (way == by_listing) {
    Listing listing(space.formula, {});
    while (!listing.is_finished()) listing.advance(infinity, {}, {.samples = 1});
    return known_by(listing);
  }
  if (way == by_frontier) {
    FrontierSets frontier(space.formula, 1e8, space.circuit != nullptr);
    frontier.advance(infinity);
    REQUIRE(frontier.is_finished());
    return known_by(frontier);
  }
  return traversed(space, styles[way]);
}

// Four numbers of up to five values, in three bits each, with pairs of values that are ruled out.
Cnf coded_cnf(int seed) {
  Random random(seed, 0);
  Cnf cnf{12};
  const auto differs = [](int number, int value, std::vector<int> clause) {
    for (int bit = 0; bit < 3; ++bit)
      clause.push_back((3 * number + bit + 1) * ((value >> bit & 1) != 0 ? -1 : 1));
    return clause;
  };
  for (int a = 0; a < 4; ++a) {
    for (int value = 5; value < 8; ++value) cnf.clauses.push_back(differs(a, value, {}));
    for (int i = 0; i < 7 * a; ++i)
      cnf.clauses.push_back(differs(a, random.below(5), differs(i % a, random.below(5), {})));
  }
  for (int v = 0; v < cnf.variables && seed % 3 == 0; ++v)
    cnf.weights.push_back({0.1 + random.uniform(), 0.1 + random.uniform()});
  if (random.below(3) == 0) cnf.shown = {1, 2, 3, 4, 5, 6, 8};
  return cnf;
}

void require_all_answers(const Cnf& cnf, const Encoded& encoded, std::size_t way, Random& random) {
  const Enumerated truth = enumerated(cnf);
  const Formula& formula = encoded.formula;
  for (const Goal goal : {Goal::count, Goal::circuit}) {
    SearchSpace space = space_of(formula, goal);
    const Known known = counted(space, way);
    REQUIRE(same_log((formula.constant * known.count).log(), std::log(truth.count)));
    if (goal == Goal::count) continue;
    space.circuit->root = known.node;
    CircuitPasses passes(*space.circuit, formula);
    passes.forward({}, {});
    const Tape tape = encoded.tape.then(formula.tape());
    const std::vector<int> shown = cnf.shown_variables();
    const auto only_shown = [&](const auto& all) {
      std::decay_t<decltype(all)> some;
      for (const int v : shown) some.push_back(all[v]);
      return some;
    };
    require_marginals(only_shown(tape.marginals(passes.marginals({}))), shown, truth);
    std::vector<unsigned> draws;
    for (const std::vector<int>& values : passes.draw(200, random, {}))
      draws.push_back(bits_of(shown, only_shown(tape.values(values, &random))));
    require_frequencies(draws, truth);
  }
}

// That two corners of a grid are cut apart, with edges that hold nine times in ten.
Cnf cut_grid(int side) {
  const auto edges = grid_edges(side, side);
  const auto first_node = static_cast<int>(edges.size()) + 1;
  Cnf cnf{first_node + side * side - 1};
  cnf.clauses = {{first_node}, {-cnf.variables}};
  cnf.shown.emplace();
  for (const auto& [a, b] : edges) {
    const int edge = cnf.shown->emplace_back(static_cast<int>(cnf.weights.size()) + 1);
    cnf.weights.push_back({0.1, 0.9});
    cnf.clauses.push_back({-edge, -(first_node + a), first_node + b});
    cnf.clauses.push_back({-edge, -(first_node + b), first_node + a});
  }
  return cnf;
}

}  // namespace

TEST_CASE("each way to search gives the count, the marginals and the draws", "[long]") {
  Random random(1, 0);
  for (int seed = 0; seed < 1800; ++seed) {
    CAPTURE(seed);
    const Cnf cnf = random_cnf(seed);
    const std::size_t way = seed % (by_frontier + 1);
    const Enumerated truth = enumerated(cnf);
    if (truth.count == 0 || (way == by_listing && truth.weights.size() > 500)) continue;
    const Model model = cnf.model();
    Encoded encoded = solved_encoding(model, {.marginals = cnf.shown_variables()}).value();
    if (seed % 5 == 0) preprocess(encoded.formula, 1e12, {});
    if (seed % 7 < 3) make_witness_heavy(encoded.formula, 1e6);
    require_all_answers(cnf, encoded, way, random);
  }
}

TEST_CASE("values that are spelt out keep the count, the marginals and the draws") {
  Random random(1, 0);
  int spelt = 0;
  for (int seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    const Cnf cnf = coded_cnf(seed);
    const Model model = cnf.model();
    Encoded encoded = encode(model, {}, {.marginals = cnf.shown_variables()}, {});
    Formula& formula = encoded.formula;
    if (seed % 5 > 0) spell_out_codes(formula);
    spelt += formula.size() > cnf.variables ? 1 : 0;
    SatSolver solver(formula.size(), formula.clauses, {});
    REQUIRE(solver.solve({}) == Verdict::possible);
    formula.witness = solver.witness();
    preprocess(formula, 1e12, {});
    require_all_answers(cnf, encoded, seed % styles.size(), random);
  }
  REQUIRE(spelt > 60);
}

TEST_CASE("packed components of over 64 variables count as others do, on any vector target") {
  for (int seed = 0; seed < 4; ++seed) {
    Cnf cnf = random_three_sat(80, 310, seed);
    for (int v = 0; v < cnf.variables && seed % 2 == 1; ++v)
      cnf.weights.push_back({v < 3 ? 1e-200 : 0.4, 0.3 + 0.1 * (v % 5)});
    for (int v = 1; v <= cnf.variables && seed >= 2; v += 4)
      (cnf.shown ? *cnf.shown : cnf.shown.emplace()).push_back(v);
    const Formula formula = solved_formula(cnf.model()).value();
    SearchSpace unpacked = space_of(formula);
    const double log_z = traversed(unpacked, styles[0]).count.log();
    on_each_target([&] {
      SearchSpace space = space_of(formula);
      REQUIRE(same_log(traversed(space, plain_style, 1 + seed).count.log(), log_z));
    });
  }
}

TEST_CASE("the forecast of a plain search is near the steps that it takes") {
  const Formula formula = solved_formula(random_three_sat(150, 620, 1).model()).value();
  SearchSpace space = space_of(formula);
  Searcher searcher(space, styles[2]);
  Forecast forecast(1);
  while (forecast.passes() < 100) forecast.advance(searcher, 100'000);
  Descent descent(searcher, infinity);
  descent.attach(searcher);
  const std::uint64_t before = searcher.steps();
  descent.finish(searcher, {});
  // It leaves the cache out, and its choices come in another order.
  const double ratio = forecast.steps() / static_cast<double>(searcher.steps() - before);
  REQUIRE((ratio > 0.7 && ratio < 2));
}

TEST_CASE("a heavy witness takes each heavier value that the clauses allow") {
  Cnf cnf{200};
  for (int v = 1; v < cnf.variables; v += 2) {
    cnf.clauses.push_back({-v, -v - 1});
    cnf.weights.insert(cnf.weights.end(), {{1, 2}, {1, 1000}});
  }
  Formula formula = solved_formula(cnf.model()).value();
  std::ranges::for_each(formula.witness, [](Literal& literal) { literal |= 1; });
  make_witness_heavy(formula, 1e8);
  REQUIRE(same_log(formula.floor().log(), 100 * std::log(1000)));
}

TEST_CASE("a network's reliability is exact where search alone would never end") {
  const auto log_z = [](int side) {
    const Summary found = solve(cut_grid(side).model(), {}, with_digits());
    REQUIRE(found.status == Status::exact);
    return found.log10_z.value();
  };
  // By dynamic programming over the partitions of a row.
  REQUIRE(std::abs(log_z(5) + 1.6118381987706) < 1e-12);
  REQUIRE(std::abs(log_z(8) + 1.6137019886306) < 1e-12);
}

}  // namespace reckon::testing
