#include "reckon/fit.hpp"

#include <numeric>

#include "io/models/writers.hpp"
#include "model/inquiry.hpp"
#include "reckon/errors.hpp"
#include "support/tables.hpp"
#include "support/texts.hpp"

namespace reckon::testing {
namespace {

std::vector<double> random_rows(std::size_t rows, std::size_t width, double zero_share,
                                Random& random) {
  std::vector<double> values(rows * width);
  for (std::size_t first = 0; first < values.size(); first += width) {
    const std::span row = std::span(values).subspan(first, width);
    for (double& x : row)
      x = &x != row.data() && random.uniform() < zero_share ? 0 : 0.05 + random.uniform();
    const double total = std::reduce(row.begin(), row.end());
    for (double& x : row) x /= total;
  }
  return values;
}

// Its last three variables have one parent each, and share their table.
Model random_network(int seed, double zero_share) {
  Random random(seed, 0);
  Model model;
  for (int v = 0; v < 3; ++v) {
    Factor law;
    for (int parent = v; parent-- > 0;) {
      if (random.below(3) > 0) law.scope.push_back(parent);
    }
    const auto rows = static_cast<std::size_t>(assignment_count(law.scope, model.sizes()));
    law.scope.push_back(model.add_variable({v == 0 ? 2 : 3}));
    law.values = random_rows(rows, model.sizes()[v], zero_share, random);
    model.add_factor(std::move(law));
  }
  model.add_variables(3, {2});
  model.add_table({{1, 3, 2, 4, 1, 5}, random_rows(3, 2, 0, random), 3});
  return model;
}

std::vector<Evidence> drawn_cases(const Model& model, std::uint64_t count, double seen,
                                  int hidden = -1) {
  Random random(count, 5);
  std::vector<Evidence> cases;
  sample(model, {}, {.samples = count}, [&](const Sample& draw) {
    Evidence& evidence = cases.emplace_back();
    for (int v = 0; v < std::ssize(draw.values); ++v) {
      if (v != hidden && random.uniform() < seen) evidence.push_back({v, draw.values[v]});
    }
  });
  return cases;
}

double true_likelihood(const Model& model, std::span<const Evidence> cases) {
  double sum = 0;
  for (const Evidence& evidence : cases) sum += to_log10(TableTruth(model, evidence).log_z());
  return sum;
}

// A hidden class with four noisy signs.
Model latent_classes(double share, double agreement) {
  Model model;
  model.add_variables(5, {2});
  model.add_factor({{0}, {share, 1 - share}});
  for (int v = 1; v < 5; ++v)
    model.add_factor({{0, v}, {agreement, 1 - agreement, 1 - agreement, agreement}});
  return model;
}

}  // namespace

TEST_CASE(
    "on complete data EM gives the plain frequencies, with the pseudo-count where there is no "
    "zero") {
  for (int seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    const Model model = random_network(seed, 0.2);
    const std::vector<Evidence> cases = drawn_cases(model, 40, 1);
    FitOptions options{.pseudo_count = seed % 2 * 0.5};
    ExpectedCounts counts;
    for (std::size_t i = 0; i < cases.size(); ++i)
      TableTruth(model, cases[i]).add_counts(options.weights.emplace_back(i % 3), counts);
    const Fitted fitted = fit(model, cases, options);
    REQUIRE((fitted.status == Status::exact && fitted.stop == Stop::precision));
    REQUIRE(fitted.log10_likelihoods.size() == 2);
    for (const Model::Table& table : model.tables()) {
      std::vector<double>& shares = counts[table.number];
      for (std::size_t i = 0; i < shares.size(); ++i)
        shares[i] += table.values[i] > 0 ? options.pseudo_count : 0;
      const std::size_t width = model.sizes()[table.scopes.back()];
      for (std::size_t first = 0; first < shares.size(); first += width) {
        const double total = std::reduce(&shares[first], &shares[first] + width);
        for (std::size_t i = first; i < first + width; ++i)
          shares[i] = total > 0 ? shares[i] / total : table.values[i];
      }
      REQUIRE(largest_difference({fitted.model.tables()[table.number].values}, {shares}) < 1e-12);
    }
  }
}

TEST_CASE("EM never lowers its objective, keeps the zeros, and reports its model's likelihood") {
  for (int seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    const Model model = random_network(seed, 0.2);
    const std::vector<Evidence> cases = drawn_cases(model, 60, 0.6, seed % 3 == 0 ? 1 : -1);
    const Fitted fitted = fit(
        model, cases,
        {.iterations = 25, .tolerance = 0, .pseudo_count = seed % 2 * 1.5, .restarts = seed % 3});
    REQUIRE(fitted.log10_objectives.size() == 25);
    for (std::size_t i = 1; i < 25; ++i)
      REQUIRE(fitted.log10_objectives[i] > fitted.log10_objectives[i - 1] - 1e-10);
    REQUIRE(std::ssize(fitted.starts) == 1 + seed % 3);
    REQUIRE(fitted.log10_objectives.back() == std::ranges::max(fitted.starts));
    REQUIRE_THAT(fitted.log10_likelihoods.back(),
                 WithinAbs(true_likelihood(fitted.model, cases), 1e-9));
    if (seed % 2 == 0) REQUIRE(fitted.log10_likelihoods.back() > true_likelihood(model, cases));
    for (const Model::Table& table : model.tables()) {
      for (std::size_t i = 0; i < table.values.size(); ++i)
        REQUIRE((table.values[i] > 0 || fitted.model.tables()[table.number].values[i] == 0));
    }
  }
}

TEST_CASE("EM finds hidden classes from a start that cannot tell them apart") {
  const Model truth = latent_classes(0.3, 0.9);
  const std::vector<Evidence> cases = drawn_cases(truth, 3000, 1, 0);
  for (const double rounding : {0.0, 1e-15}) {
    const Fitted fitted = fit(latent_classes(0.5, 0.5 + rounding), cases);
    REQUIRE(fitted.log10_likelihoods.back() > true_likelihood(truth, cases));
    REQUIRE_THAT(fitted.decisions.at(1), ContainsSubstring("shaken"));
  }
}

TEST_CASE("a seed repeats the restarts, on any number of threads") {
  const Model model = random_network(1, 0);
  const std::vector<Evidence> cases = drawn_cases(model, 2000, 0.5, 1);
  const auto starts = [&](std::uint64_t seed, int threads) {
    return fit(model, cases, {.iterations = 3, .restarts = 2, .run = {seed, threads}}).starts;
  };
  REQUIRE(starts(1, 1) == starts(1, 2));
  REQUIRE(starts(1, 1)[1] != starts(2, 1)[1]);
}

TEST_CASE("fit refuses what is no Bayesian network, and a case that is impossible") {
  const std::vector<Evidence> cases{{{1, 0}}, {{1, 0}}, {{1, 0}, {2, 1}}};
  REQUIRE_THROWS_WITH(fit(spin_glass(2, 2, 1, 1), cases),
                      ContainsSubstring("not one for each variable"));
  Model model = latent_classes(0.5, 1);
  REQUIRE_THROWS_WITH(fit(model, cases), ContainsSubstring("case 3 is impossible"));
  REQUIRE(fit(model, cases, {.weights = {1, 1, 0}}).status == Status::exact);
  REQUIRE_THROWS_AS(fit(model, {}), UsageError);
  model.set_values(2, {1, 1, 1, 1});
  REQUIRE_THROWS_WITH(fit(model, cases), ContainsSubstring("table of '2' sums to 2"));
}

TEST_CASE("a fit that is stopped keeps the last whole iteration") {
  const Model model = random_network(2, 0);
  const std::vector<Evidence> cases = drawn_cases(model, 50, 0.5);
  std::atomic<bool> stop = false;
  const Fitted fitted =
      fit(model, cases,
          {.restarts = 5, .run = {.interrupt = &stop}, .progress = [&](int, int iteration, double) {
             stop = iteration == 2;
           }});
  REQUIRE((fitted.stop == Stop::interrupted && fitted.log10_likelihoods.size() == 2));
  REQUIRE_THAT(fitted.log10_likelihoods.back(),
               WithinAbs(true_likelihood(fitted.model, cases), 1e-9));
  REQUIRE(fit(model, cases, {.run = {.interrupt = &stop}}).status == Status::unknown);
}

TEST_CASE("a network that is written as BIF reads back as the same") {
  for (int seed = 0; seed < 10; ++seed) {
    Model model = random_network(seed, 0.2);
    const int odd = model.add_variable({3, "my variable", {"<5", "5-12", "1.5"}});
    model.add_table({.scopes = {odd, 0},
                     .values = {-1, -2, std::log(1 - std::exp(-1)), log_zero, log_zero,
                                std::log(1 - std::exp(-2))},
                     .has_logs = true});
    const ModelText file = bif_text(model);
    std::string text;
    file.write([&](std::string_view piece) { text += piece; });
    const Model back = parse_model(text);
    REQUIRE(back.variables()[odd].name == "my_Variable");
    REQUIRE(back.variables()[odd].states == std::vector<std::string>{"_5", "s5-12", "s1.5"});
    REQUIRE(file.warnings.size() == 1);
    const std::array all{0, 1, 2, 3, 4, 5, odd};
    REQUIRE(largest_difference({TableTruth(back, {}).posterior(all)},
                               {TableTruth(model, {}).posterior(all)}) < 1e-14);
  }
}

}  // namespace reckon::testing
