// Expected counts, and tables of logarithms far beyond a double's range.
#include "model/inquiry.hpp"
#include "support/questions.hpp"
#include "support/statistics.hpp"
#include "support/tables.hpp"

namespace reckon::testing {
namespace {

Model in_logs_times(const Model& model, double factor) {
  Model scaled({model.variables().begin(), model.variables().end()}, {});
  for (Model::Table table : model.tables()) {
    for (double& x : table.values) x = factor * (table.has_logs ? x : std::log(x));
    table.has_logs = true;
    scaled.add_table(std::move(table));
  }
  return scaled;
}

ExpectedCounts true_counts(const TableTruth& truth) {
  ExpectedCounts counts;
  truth.add_counts(1, counts);
  return counts;
}

// A path whose states all prefer to stay, by one shared table.
Model sticky_chain(int steps, int states, double stay, double move) {
  Model model;
  model.add_variables(steps, {states});
  Model::Table moves{
      {}, std::vector(static_cast<std::size_t>(states) * states, move), steps - std::size_t{1}};
  for (int x = 0; x < states; ++x) moves.values[x * (states + 1L)] = stay;
  for (int v = 1; v < steps; ++v) moves.scopes.insert(moves.scopes.end(), {v - 1, v});
  model.add_table(std::move(moves));
  return model;
}

}  // namespace

TEST_CASE("expected counts are the derivatives of ln Z by the entries' logarithms") {
  constexpr double step = 1e-5;
  for (int seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    Random random(seed, 1);
    Model model = in_logs_times(
        random_tabled_model(seed, {.variables = 12, .factors = 14, .zero_share = 0.05}), 1);
    if (seed % 2 == 0 && model.sizes()[0] == 2 && model.sizes()[1] == 2) model.add_clause({1, -2});
    const Evidence evidence = random_cases(model, 1, random)[0];
    const Summary summary = solve(model, evidence, {.expected_counts = true});
    if (summary.status == Status::impossible) continue;
    for (const Model::Table& table : model.tables()) {
      const std::size_t entry = random.below(static_cast<int>(table.values.size()));
      const auto log_z_at = [&](double change) {
        std::vector<double> values = table.values;
        values[entry] += change;
        return std::numbers::ln10 *
               solve(with_tables(model, std::array{NewTable{table.number, values, true}}), evidence)
                   .log10_z.value();
      };
      REQUIRE_THAT(summary.expected_counts[table.number][entry],
                   WithinAbs((log_z_at(step) - log_z_at(-step)) / (2 * step), 1e-7));
    }
  }
}

TEST_CASE("logarithms beyond a double's range lose nothing, by any exact engine") {
  for (int seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    const Model model =
        in_logs_times(random_tabled_model(seed, {.variables = 6, .factors = 8}), 900);
    const TableTruth truth(model, {});
    if (truth.log_z() == log_zero) continue;
    const Method method = seed % 3 == 0 ? Method::search : Method::automatic;
    const Summary summary = solve(
        model, {}, {.task = Task::marginals, .method = method, .expected_counts = seed % 3 == 1});
    REQUIRE(summary.status == Status::exact);
    REQUIRE_THAT(*summary.log10_z, WithinAbs(to_log10(truth.log_z()), 1e-9));
    REQUIRE(largest_difference(summary.marginals, truth.marginals(std::array{0, 1, 2, 3, 4, 5})) <
            1e-9);
    if (seed % 3 == 1)
      REQUIRE(largest_difference(summary.expected_counts, true_counts(truth)) < 1e-9);
    const Model plain({model.variables().begin(), model.variables().end()},
                      {model.factors().begin(), model.factors().end()});
    REQUIRE_THAT(*solve(plain).log10_z, WithinAbs(*summary.log10_z, 1e-9));
  }
}

TEST_CASE("a row that is masked by a huge negative logarithm costs the others no digits") {
  Model model = spin_glass(3, 3, 1, 1);
  model.add_table(
      {.scopes = {0, 4}, .values = {-1e11, -1e11, 0.123456789, 0.123456789}, .has_logs = true});
  const double truth = to_log10(TableTruth(model, {}).log_z());
  REQUIRE_THAT(*solve(model).log10_z, WithinAbs(truth, 1e-13));
  REQUIRE_THAT(*CompiledModel(model).solve().log10_z, WithinAbs(truth, 1e-13));
}

TEST_CASE("a long chain has its closed form, and keeps every digit of its counts") {
  constexpr int steps = 30000;
  for (const int states : {2, 5, 8, 21}) {
    CAPTURE(states);
    const Summary summary = solve(sticky_chain(steps, states, 7, 0.25), {{0, 1}},
                                  {.task = Task::marginals, .expected_counts = true});
    const double row = 7 + 0.25 * (states - 1);
    REQUIRE_THAT(*summary.log10_z, WithinRel((steps - 1) * std::log10(row), 1e-13));
    REQUIRE_THAT(summary.marginals[3][1],
                 WithinAbs((1 + (states - 1) * std::pow(6.75 / row, 3)) / states, 1e-13));
    double stays = 0;
    for (int x = 0; x < states; ++x) stays += summary.expected_counts[0][x * (states + 1L)];
    REQUIRE_THAT(stays, WithinRel((steps - 1) * 7 / row, 1e-11));
  }
}

TEST_CASE("a state that a long chain has all but lost is still there when evidence calls for it") {
  constexpr int steps = 3000;
  Model model = sticky_chain(steps, 4, 1, 0);
  Model::Table fading{{}, {1, 0.5, 0.25, 1e-3}, steps};
  for (int v = 0; v < steps; ++v) fading.scopes.push_back(v);
  model.add_table(std::move(fading));
  const Options options{.likelihoods = {{steps - 1, {0, 0, 0, 1}}}, .expected_counts = true};
  for (const Summary& summary :
       {solve(model, {}, options), CompiledModel(model).solve({}, options)}) {
    REQUIRE_THAT(*summary.log10_z, WithinRel(-3.0 * steps, 1e-12));
    REQUIRE_THAT(summary.expected_counts[1][3], WithinRel(steps, 1e-9));
  }
}

TEST_CASE("expected counts stay exact where only a cutset fits the memory", "[long]") {
  const Model model = spin_glass(19, 19, 1, 1);
  Options options{.task = Task::marginals,
                  .samples = 1,
                  .targets = {5, 3},
                  .expected_counts = true,
                  .weights = {2}};
  const Summary ample = solve(model, {{0, 1}}, options);
  options.run.memory = 20 << 20;
  const Summary tight = solve(model, {{0, 1}}, options);
  REQUIRE_THAT(tight.decisions.back(), ContainsSubstring("enumerated"));
  REQUIRE(largest_difference(tight.expected_counts, ample.expected_counts) < 1e-10);
  REQUIRE(largest_difference(tight.marginals, ample.marginals) < 1e-10);
}

TEST_CASE("sampled expected counts are near the truth, and are called an estimate") {
  constexpr std::uint64_t draws = 20000;
  const Model model = random_tabled_model(4, {.zero_share = 0});
  const Summary summary =
      solve(model, {}, {.method = Method::ao_graph, .samples = draws, .expected_counts = true});
  REQUIRE(summary.status == Status::estimate);
  const ExpectedCounts truth = true_counts(TableTruth(model, {}));
  for (const Model::Table& table : model.tables()) {
    const auto sharing = static_cast<double>(table.is_stacked ? 1 : table.factors);
    for (std::size_t i = 0; i < table.values.size(); ++i)
      require_share_near(summary.expected_counts[table.number][i] / sharing,
                         truth[table.number][i] / sharing, draws);
  }
}

TEST_CASE("a model too wide to eliminate gets its counts from weighted draws", "[long]") {
  // Every pair of spins shares one table, so the sum over the number that are up is the truth.
  constexpr int spins = 60;
  constexpr double coupling = 0.01;
  Model model;
  model.add_variables(spins, {2});
  Model::Table pairs{
      .scopes = {}, .values = {coupling, 0, 0, coupling}, .factors = 0, .has_logs = true};
  for (int a = 0; a < spins; ++a) {
    for (int b = 0; b < a; ++b, ++pairs.factors) pairs.scopes.insert(pairs.scopes.end(), {a, b});
  }
  model.add_table(pairs);
  std::array<double, 3> moments{};
  for (int up = 0; up <= spins; ++up) {
    const double unlike = up * (spins - up);
    const double weight =
        std::exp(-coupling * unlike - std::lgamma(up + 1) - std::lgamma(spins - up + 1));
    for (int k = 0; k < 3; ++k) moments[k] += weight * std::pow(unlike, k);
  }
  const double mean = moments[1] / moments[0];
  const Summary summary = solve(model, {}, {.samples = 2000, .expected_counts = true});
  REQUIRE(summary.status == Status::estimate);
  REQUIRE((summary.marginals.empty() && summary.warnings.empty()));
  REQUIRE_THAT(summary.expected_counts[0][1] + summary.expected_counts[0][2],
               WithinAbs(mean, 5 * std::sqrt((moments[2] / moments[0] - mean * mean) /
                                             summary.ess.value())));
  const Summary refused =
      solve(model, {}, {.method = Method::exact, .samples = 1, .expected_counts = true});
  REQUIRE((refused.status == Status::unknown && refused.expected_counts.empty()));
}

}  // namespace reckon::testing
