#include "reckon/sample.hpp"

#include "anneal/annealing_sampler.hpp"
#include "importance/low_rank_sampler.hpp"
#include "importance/tuner.hpp"
#include "reckon/errors.hpp"
#include "support/catch.hpp"
#include "support/engines.hpp"
#include "support/questions.hpp"
#include "support/statistics.hpp"

namespace reckon::testing {
namespace {

struct Drawn {
  std::vector<std::vector<int>> rows;
  std::vector<double> weights;
  Summary summary;
};

Drawn draws_from(const Problem& problem, const Options& options) {
  Drawn drawn;
  drawn.summary = reckon::sample(problem.model, problem.evidence, options, [&](const Sample& draw) {
    drawn.rows.emplace_back(draw.values.begin(), draw.values.end());
    if (draw.weight) drawn.weights.push_back(*draw.weight);
  });
  return drawn;
}

// By the variance of a ratio estimate.
template <class Event>
void require_weighted_share_near(const Drawn& drawn, double truth, Event event) {
  const double total = std::accumulate(drawn.weights.begin(), drawn.weights.end(), 0.0);
  double mean = 0;
  double variance = 0;
  for (std::size_t i = 0; i < drawn.rows.size(); ++i) {
    const double x = event(drawn.rows[i]) ? 1 : 0;
    mean += drawn.weights[i] / total * x;
    variance += std::pow(drawn.weights[i] / total * (x - truth), 2);
  }
  REQUIRE(variance < 0.05 * 0.05);
  REQUIRE_THAT(mean, WithinAbs(truth, 5 * std::sqrt(variance)));
}

}  // namespace

TEST_CASE("exact draws have the frequencies of the posterior") {
  constexpr int count = 3000;
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    Random random(seed, 1);
    const Problem problem = random_problem(
        seed, {.factors = 16, .zero_share = 0.05, .log10_range = seed % 4 == 0 ? 150.0 : 0.5});
    Problem soft = problem;
    const Options options{.samples = count,
                          .run = {.seed = seed},
                          .targets = random_targets(problem.model, 3, random),
                          .likelihoods = {random_likelihood(soft.model, random)}};
    const Drawn drawn = draws_from(problem, options);
    if (brute_force(soft).log_z == log_zero) {
      REQUIRE((drawn.summary.status == Status::impossible && drawn.rows.empty()));
      continue;
    }
    REQUIRE((drawn.summary.status == Status::exact && drawn.summary.stop == Stop::samples));
    REQUIRE((drawn.rows.size() == count && drawn.weights.empty() && drawn.summary.ess == count));
    const std::vector<double> truth = true_joint(soft, options.targets);
    std::vector<double> seen(truth.size(), 0);
    for (const std::vector<int>& row : drawn.rows) {
      std::size_t entry = 0;
      for (int k = 0; k < 3; ++k)
        entry = entry * problem.model.variables()[options.targets[k]].size + row[k];
      seen[entry] += 1.0 / count;
    }
    for (std::size_t i = 0; i < truth.size(); ++i) require_share_near(seen[i], truth[i], count);
  }
}

TEST_CASE("exact draws are independent in their order, also under an enumerated cutset") {
  constexpr int count = 4000;
  const Problem problem{spin_glass(12, 12, 0.3, 1), {}};
  Options options{.samples = count, .run = {.threads = 1, .memory = 1 << 20}};
  const Drawn drawn = draws_from(problem, options);
  REQUIRE(drawn.summary.status == Status::exact);
  const Marginals marginals = solve(problem.model, {}, {.task = Task::marginals}).marginals;
  for (std::size_t v = 0; v < marginals.size(); ++v) {
    double both = 0;
    for (int i = 0; i < count; i += 2) both += drawn.rows[i][v] * drawn.rows[i + 1][v];
    require_share_near(both / (count / 2.0), std::pow(marginals[v][1], 2), count / 2.0);
  }
  options.run.threads = 2;
  REQUIRE(draws_from(problem, options).rows == drawn.rows);
}

// The first is summed out by simplification, and the second by a plan.
TEST_CASE("exact draws from variables of many values have their frequencies", "[long]") {
  constexpr int size = 100'000;
  constexpr int count = 100'000;
  Model model({{size}, {size}, {2}, {2}, {2}}, {});
  std::vector<double> ramp(size);
  std::iota(ramp.begin(), ramp.end(), 0);
  model.add_factor({{0}, ramp});
  for (const int other : {2, 3, 4}) {
    Factor pair{{other, 1}, std::vector(size, 1.0)};
    pair.values.insert(pair.values.end(), ramp.begin(), ramp.end());
    model.add_factor(std::move(pair));
    model.add_factor({{other, 2 + (other - 1) % 3}, {2, 1, 1, 2}});
  }
  const Drawn drawn = draws_from({model, {}}, {.samples = count});
  for (const int v : {0, 1}) {
    const auto low =
        std::ranges::count_if(drawn.rows, [&](const auto& row) { return row[v] < size / 2; });
    require_share_near(static_cast<double>(low) / count, v == 0 ? 1.0 / 4 : 1.0 / 16, count);
  }
}

TEST_CASE("each sampler's draws are properly weighted") {
  constexpr std::size_t count = 3000;
  const Model model = spin_glass(7, 7, 1, 2);
  const FactorGraph graph = apply_evidence(model, {});
  const double log_z = solve(model).log10_z.value() * std::numbers::ln10;
  const Marginals marginals = solve(model, {}, {.task = Task::marginals}).marginals;
  const std::vector<double> joint =
      solve(model, {}, {.task = Task::marginals, .targets = {0, 1}, .joint = true}).joint;
  const Budget budget{.samples = 1000, .work_per_sample = 2e4};
  const auto require_proper = [&](const auto& add) {
    Batch batch{0, 0, Random(1, 0)};
    std::vector<WeightedDraw> draws;
    while (draws.size() < count) add(batch, draws);
    Drawn drawn;
    LogMean mean;
    for (WeightedDraw& draw : draws) {
      mean.add(draw.log_weight, 1);
      if (draw.log_weight == log_zero) continue;
      drawn.weights.push_back(std::exp(draw.log_weight - log_z));
      drawn.rows.push_back(std::move(draw.values));
    }
    REQUIRE_THAT(std::exp(mean.log_mean() - log_z),
                 WithinAbs(1, 5 * mean.relative_error().value() + 1e-6));
    for (std::size_t v = 0; v < marginals.size(); ++v)
      require_weighted_share_near(drawn, marginals[v][1],
                                  [&](const auto& row) { return row[v] == 1; });
    require_weighted_share_near(drawn, joint[0] + joint[3],
                                [](const auto& row) { return row[0] == row[1]; });
  };
  Findings found;
  SECTION("mini-buckets") {
    Tuner tuner(graph, {}, {.task = Task::marginals, .ibound = 3}, budget);
    explore_alone(tuner, budget.sampling_work_left());
    require_proper(tuner.drawer(budget.bytes, 1e5, found).value().add);
  }
  SECTION("low-rank messages") {
    LowRankSampler sampler(graph, Task::marginals, true, budget);
    explore_alone(sampler, budget.sampling_work_left());
    require_proper(sampler.drawer(budget.bytes, 0, found).value().add);
  }
  SECTION("low-rank messages so poor that the particles are resampled") {
    Order order(graph.sizes.size());
    std::iota(order.begin(), order.end(), 0);
    const auto steps = frontier_steps(graph, PrimalGraph(graph), order, infinity, {}).value();
    const LowRankPass pass(graph, steps, contract_low_rank(graph, steps, 1, {}), Task::probability);
    require_proper(
        [&](Batch& batch, auto& draws) { draws.push_back(pass.draw(4, batch.random, {})); });
    require_proper([&](Batch& batch, auto& draws) { pass.draw_each(4, batch.random, {}, draws); });
  }
  SECTION("annealing") {
    const Conditionals conditionals(graph, {});
    AnnealingSampler sampler(conditionals, AnnealingSampler::Role::anneal, Task::marginals, budget);
    explore_alone(sampler, budget.sampling_work_left());
    require_proper(sampler.drawer(budget.bytes, 1e6, found).value().add);
  }
}

TEST_CASE("draws are weighted where no plan fits, and say what they are worth") {
  constexpr int count = 200;
  // Each two of these gain a little from both being 1, so the number of ones has a closed form.
  constexpr int size = 48;
  constexpr double gain = 1.02;
  Model model(std::vector<Variable>(size, {2}), {});
  for (int v = 0; v < size; ++v) {
    for (int other = 0; other < v; ++other) model.add_factor({{other, v}, {1, 1, 1, gain}});
  }
  double z = 0;
  double ones = 0;
  for (int k = 0; k <= size; ++k) {
    const double weight =
        std::pow(gain, k * (k - 1) / 2.0) / std::tgamma(k + 1) / std::tgamma(size - k + 1);
    z += weight;
    ones += weight * k;
  }
  const Drawn drawn = draws_from({model, {}}, {.samples = count});
  REQUIRE((drawn.summary.status == Status::estimate && drawn.weights.size() == count));
  const double sum = std::accumulate(drawn.weights.begin(), drawn.weights.end(), 0.0);
  const double squares =
      std::inner_product(drawn.weights.begin(), drawn.weights.end(), drawn.weights.begin(), 0.0);
  REQUIRE_THAT(drawn.summary.ess.value(), WithinRel(sum * sum / squares, 1e-9));
  for (int v = 0; v < size; ++v)
    require_weighted_share_near(drawn, ones / z / size,
                                [&](const auto& row) { return row[v] == 1; });
}

TEST_CASE("draws end at an interruption, and need their number") {
  const Model model = spin_glass(3, 3, 1, 1);
  std::atomic<bool> interrupt = false;
  std::uint64_t taken = 0;
  const Summary summary =
      reckon::sample(model, {}, {.samples = UINT64_MAX, .run = {.interrupt = &interrupt}},
                     [&](const Sample& /*draw*/) { interrupt = ++taken >= 1000; });
  REQUIRE((summary.stop == Stop::interrupted && summary.samples == taken));
  REQUIRE_THAT(summary.warnings.at(0), ContainsSubstring("draws were made"));
  REQUIRE_THROWS_AS(draws_from({model, {}}, {}), UsageError);
}

}  // namespace reckon::testing
