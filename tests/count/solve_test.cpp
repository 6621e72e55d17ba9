#include "reckon/solve.hpp"

#include <numeric>

#include "core/log_math.hpp"
#include "reckon/errors.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"

namespace reckon::testing {
namespace {

constexpr std::array samplers{Method::or_tree,    Method::ao_tree,    Method::ao_graph,
                              Method::or_wc_tree, Method::ao_wc_tree, Method::ao_wc_graph,
                              Method::resample,   Method::temper,     Method::anneal};

Options sampling(Method method, std::uint64_t samples, std::uint64_t seed = 1) {
  Options options;
  options.method = method;
  options.samples = samples;
  options.run.seed = seed;
  options.w = 2;
  options.ibound = 2;
  return options;
}

Options exactly(Task task) {
  Options options;
  options.task = task;
  options.method = Method::exact;
  options.samples = 1;  // no clock
  return options;
}

Model latin_squares(int n) {
  std::vector<std::pair<int, int>> edges;
  for (int a = 0; a < n * n; ++a) {
    for (int b = 0; b < a; ++b) {
      if (a / n == b / n || a % n == b % n) edges.emplace_back(b, a);
    }
  }
  return colourings(n * n, edges, n);
}

// A spin glass in which some neighbours may not both be 1.
Model glass_with_zeros(int side) {
  Model model = spin_glass(side, side, 1, 3);
  for (int v = 0; v + 1 < side * side; v += 3) model.add_factor({{v, v + 1}, {1, 1, 1, 0}});
  return model;
}

}  // namespace

TEST_CASE("exact and auto equal brute force on random models on each vector target") {
  for (int seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    const Problem problem =
        random_problem(seed, {.factors = 16, .log10_range = seed % 3 == 0 ? 300.0 : 1});
    const Truth truth = brute_force(problem);
    on_each_target([&] {
      for (const Task task : {Task::probability, Task::marginals}) {
        Options options = exactly(task);
        if (seed % 2 == 0) options.method = Method::automatic;
        const Summary summary = solve(problem.model, problem.evidence, options);
        REQUIRE(summary.status == (truth.log_z == log_zero ? Status::impossible : Status::exact));
        REQUIRE(same_log(summary.log10_z.value_or(log_zero), to_log10(truth.log_z)));
        REQUIRE(summary.log10_lower == summary.log10_z);
        REQUIRE(summary.log10_upper == summary.log10_z);
        REQUIRE(summary.log10_floor == summary.log10_z);
        if (task == Task::marginals)
          REQUIRE(largest_difference(summary.marginals, truth.marginals) < 1e-9);
      }
    });
  }
}

TEST_CASE("no sampler calls a wrong answer exact or bounds it wrongly") {
  for (int seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    const Problem problem =
        random_problem(seed, {.factors = 20, .log10_range = seed % 3 == 0 ? 300.0 : 1});
    const double log10_z = to_log10(brute_force(problem).log_z);
    Options options = sampling(samplers[seed % samplers.size()], 40, seed);
    options.task = seed % 5 == 0 ? Task::marginals : Task::probability;
    options.proposal = Proposal(seed / 9 % (options.method == Method::resample ? 5 : 4));
    options.confidence = 1 - 1e-6;
    const Summary summary = solve(problem.model, problem.evidence, options);
    if (summary.stop == Stop::solved)
      REQUIRE(same_log(summary.log10_z.value_or(log_zero), log10_z));
    if (log10_z == log_zero) REQUIRE(!summary.log10_z);
    REQUIRE(summary.log10_lower.value_or(log_zero) <= log10_z + 1e-9);
    REQUIRE(summary.log10_upper.value_or(infinity) >= log10_z - 1e-9);
    for (const auto& marginal : summary.marginals) {
      REQUIRE_THAT(std::accumulate(marginal.begin(), marginal.end(), 0.0), WithinAbs(1, 1e-9));
    }
  }
}

TEST_CASE("every sampler's mean over seeds is Z within its standard error", "[long]") {
  const Model model = glass_with_zeros(9);
  const double log10_z = solve(model, {}, exactly(Task::probability)).log10_z.value();
  for (const Method method : samplers) {
    CAPTURE(method);
    constexpr int runs = 60;
    // Chains from the peaks have heavy tails on a glass, which few samples would not average out.
    const int samples = method == Method::resample ? 40 : method == Method::anneal ? 2000 : 500;
    double sum = 0;
    double squares = 0;
    for (int seed = 0; seed < runs; ++seed) {
      const Summary summary = solve(model, {}, sampling(method, samples, seed));
      REQUIRE(summary.status == Status::estimate);
      const double ratio = std::pow(10.0, summary.log10_z.value() - log10_z);
      sum += ratio;
      squares += ratio * ratio;
    }
    const double error = std::sqrt((squares / runs - sum * sum / runs / runs) / (runs - 1));
    REQUIRE_THAT(sum / runs, WithinAbs(1, 4 * error));
    REQUIRE(error < 0.25);
  }
}

TEST_CASE("a seed and a number of samples give the same digits on one thread and on two",
          "[long]") {
  const auto check = [](const Model& model, Options options) {
    std::vector<Summary> results;
    for (const int threads : {1, 2}) {
      options.run.threads = threads;
      results.push_back(options.task == Task::marginals ? solve(model, {}, options)
                                                        : bound(model, {}, options));
    }
    REQUIRE(results[0].stop == Stop::samples);
    REQUIRE(results[0].log10_z == results[1].log10_z);
    REQUIRE(results[0].log10_lower == results[1].log10_lower);
    REQUIRE(results[0].log10_upper == results[1].log10_upper);
    REQUIRE(results[0].marginals == results[1].marginals);
    ++options.run.seed;
    REQUIRE(solve(model, {}, options).log10_z != results[0].log10_z);
  };
  for (const Task task : {Task::probability, Task::marginals}) {
    for (const Method method : samplers) {
      Options options = sampling(method, 600);
      options.task = task;
      check(glass_with_zeros(14), options);
      options.proposal = Proposal::low_rank;
      if (method == Method::resample) check(glass_with_zeros(14), options);
    }
  }
  Options automatic;
  automatic.samples = 500;
  check(spin_glass(36, 36, 1, 1), automatic);
}

TEST_CASE("on starved runs with heavy tails each rule errs no more often than it says", "[long]") {
  const Model model = spin_glass(4, 4, 2, 1);
  const double log10_z = to_log10(brute_force(Problem{model, {}}).log_z);
  constexpr int runs = 1000;
  constexpr double risk = 0.2;
  for (const Method method : {Method::or_tree, Method::ao_wc_graph, Method::resample}) {
    std::array<int, 6> wrong{};
    int far_too_low = 0;
    for (int seed = 0; seed < runs; ++seed) {
      Options options = sampling(method, 2, seed);
      options.proposal = Proposal::uniform;
      options.w = 1;
      options.confidence = 1 - risk;
      options.run.threads = 1;
      const Summary summary = bound(model, {}, options, 2);
      const LowerBounds& bounds = summary.bounds.value();
      const std::array lower{bounds.markov_min, bounds.markov_average, bounds.martingale,
                             bounds.betting, summary.log10_lower};
      for (std::size_t rule = 0; rule < lower.size(); ++rule)
        wrong[rule] += lower[rule].value() > log10_z ? 1 : 0;
      wrong[5] += summary.log10_upper.value_or(infinity) < log10_z ? 1 : 0;
      far_too_low += summary.log10_z.value() < log10_z - 0.3 ? 1 : 0;
    }
    for (const int count : wrong)
      REQUIRE(count < runs * risk + 3 * std::sqrt(runs * risk * (1 - risk)));
    REQUIRE(far_too_low > runs / 10);  // or the runs were not starved
  }
}

TEST_CASE("bound gives Theorem 7 from its runs and a closer headline bound") {
  const Summary summary = bound(latin_squares(6), {}, sampling(Method::resample, 20000));
  const LowerBounds& bounds = summary.bounds.value();
  REQUIRE(bounds.runs.size() == 5);
  REQUIRE(summary.samples == 100000);
  REQUIRE(summary.batches >= 40);
  REQUIRE_THAT(bounds.markov_min.value(),
               WithinAbs(std::ranges::min(bounds.runs).value() - 0.4, 1e-9));
  const double log10_z = std::log10(812851200);  // OEIS A002860
  REQUIRE(summary.log10_lower.value() < log10_z);
  REQUIRE(summary.log10_lower.value() > log10_z - 0.1);
  REQUIRE(summary.log10_upper.value() > log10_z);
}

TEST_CASE("sampled marginals converge to the exact ones", "[long]") {
  const Model model = glass_with_zeros(9);
  const Evidence evidence{{40, 1}};
  const Marginals truth = solve(model, evidence, exactly(Task::marginals)).marginals;
  for (const Method method : {Method::or_tree, Method::ao_wc_graph, Method::resample,
                              Method::temper, Method::anneal, Method::draw}) {
    CAPTURE(method);
    // The mean over seeds is within its own standard error of the truth, for every variable.
    constexpr int runs = 16;
    std::vector<double> sums(truth.size(), 0);
    std::vector<double> squares(truth.size(), 0);
    for (int seed = 0; seed < runs; ++seed) {
      Options options = sampling(method, 10000, seed);
      options.task = Task::marginals;
      const Marginals found = solve(model, evidence, options).marginals;
      for (std::size_t v = 0; v < truth.size(); ++v) {
        sums[v] += found[v][1] - truth[v][1];
        squares[v] += std::pow(found[v][1] - truth[v][1], 2);
      }
    }
    for (std::size_t v = 0; v < truth.size(); ++v) {
      const double error = std::sqrt((squares[v] - sums[v] * sums[v] / runs) / (runs - 1) / runs);
      REQUIRE_THAT(sums[v] / runs, WithinAbs(0, 6 * error + 1e-12));
      REQUIRE(error < 0.02);
    }
  }
}

TEST_CASE("marginals stay with their variables while components are solved one by one") {
  // A clique that takes a while to eliminate and favours 0, and a hopeless one that favours 1.
  Model model;
  for (const int size : {27, 60}) {
    const auto first = static_cast<int>(model.variables().size());
    for (int v = first; v < first + size; ++v) {
      model.add_factor({{model.add_variable({2})}, {1, first == 0 ? 0.01 : 100}});
      for (int u = first; u < v; ++u) model.add_factor({{u, v}, {1.01, 1, 1, 1.01}});
    }
  }
  Options options;
  options.task = Task::marginals;
  options.samples = 100;
  std::vector<Marginals> seen;
  options.progress = [&](const Summary& summary) { seen.push_back(summary.marginals); };
  const Summary summary = solve(model, {}, options);
  REQUIRE(summary.decisions.at(1).starts_with("eliminated 1 component"));
  REQUIRE(summary.marginals.size() == 87);
  seen.push_back(summary.marginals);
  for (const Marginals& marginals : seen) {
    for (std::size_t v = 0; v < marginals.size(); ++v) REQUIRE(marginals[v][v < 27 ? 0 : 1] > 0.8);
  }
}

TEST_CASE("where only unobserved children are too wide their marginals are grouped or drawn") {
  // A small grid and 60 free parents. Each pair of parents has a child, their noisy parity.
  Model model = spin_glass(12, 12, 1, 1);
  const Summary core = solve(model, {}, exactly(Task::marginals));
  for (int v = 144; v < 204; ++v) model.add_factor({{model.add_variable({2})}, {0.8, 0.2}});
  for (int v = 144; v < 204; ++v) {
    for (int u = 143; u < v; ++u) {
      model.add_factor(
          {{u, v, model.add_variable({2})}, {0.75, 0.25, 0.25, 0.75, 0.25, 0.75, 0.75, 0.25}});
    }
  }
  Options options;
  options.task = Task::marginals;
  options.samples = 20000;
  const Summary grouped = solve(model, {}, options);
  REQUIRE(grouped.status == Status::exact);
  REQUIRE(largest_difference({grouped.marginals.begin(), grouped.marginals.begin() + 144},
                             core.marginals) < 1e-12);
  REQUIRE_THAT(grouped.marginals.back()[1], WithinAbs(0.25 + 0.5 * 2 * 0.8 * 0.2, 1e-12));

  options.method = Method::draw;
  const Summary summary = solve(model, {}, options);
  REQUIRE(summary.status == Status::estimate);
  REQUIRE(same_log(summary.log10_z.value(), core.log10_z.value()));
  REQUIRE(summary.log10_lower == summary.log10_upper);
  const double tolerance = 5 * 0.5 / std::sqrt(20000);
  REQUIRE(largest_difference({summary.marginals.begin(), summary.marginals.begin() + 144},
                             core.marginals) < tolerance);
  REQUIRE_THAT(summary.marginals.back()[1], WithinAbs(0.25 + 0.5 * 2 * 0.8 * 0.2, tolerance));
}

TEST_CASE("an estimate warns where IJGP locks onto one of two phases") {
  const auto warns = [](double coupling) {
    Model magnet;
    for (int v = 0; v < 100; ++v) magnet.add_variable({2});
    for (const auto& [a, b] : grid_edges(10, 10))
      magnet.add_factor({{a, b}, {coupling, 1, 1, coupling * 1.005}});
    Options options = sampling(Method::ao_graph, 2000);
    options.iterations = 40;
    return std::ranges::any_of(solve(magnet, {}, options).warnings, [](const std::string& warning) {
      return warning.starts_with("IJGP");
    });
  };
  REQUIRE(warns(20));
  REQUIRE(!warns(1.5));
}

TEST_CASE("a chain of a million variables needs no deep recursion", "[long]") {
  constexpr int n = SANITIZED ? 100000 : 1000000;  // there, all is slow and frames are large
  Model model;
  for (int v = 0; v < n; ++v) model.add_variable({2});
  for (int v = 1; v < n; ++v) model.add_factor({{v - 1, v}, {3, 1, 1, 3}});
  const double log10_z = std::log10(2) + (n - 1) * std::log10(4);
  REQUIRE_THAT(solve(model, {}, exactly(Task::probability)).log10_z.value(),
               WithinRel(log10_z, 1e-12));
  Options options = sampling(Method::ao_graph, 2);
  options.iterations = 1;
  REQUIRE_THAT(solve(model, {}, options).log10_z.value(), WithinAbs(log10_z, 1e-4));
}

TEST_CASE("a star of many leaves is no harder than a chain", "[long]") {
  constexpr int n = 100000;
  std::vector<std::pair<int, int>> edges;
  for (int v = 2; v < n; ++v) edges.insert(edges.end(), {{0, v}, {1, v}});
  // With equal hubs each leaf has 2 colours, and otherwise 1.
  const double log10_z = std::log10(3) + (n - 2) * std::log10(2);
  for (const Task task : {Task::probability, Task::marginals}) {
    REQUIRE_THAT(solve(colourings(n, edges, 3), {}, exactly(task)).log10_z.value(),
                 WithinAbs(log10_z, 1e-7));
  }
}

TEST_CASE("exact says what it needs where no plan will do") {
  Options options = exactly(Task::probability);
  options.run.memory = 64 << 20;
  options.run.seconds = 1000;
  const Summary summary = solve(latin_squares(8), {}, options);
  REQUIRE(summary.status == Status::unknown);
  REQUIRE(summary.stop == Stop::memory);
  REQUIRE(summary.warnings.back().find("needs about") != std::string::npos);
}

TEST_CASE("an interruption returns the best answer so far") {
  std::atomic<bool> interrupt = false;
  Options options = sampling(Method::ao_graph, UINT64_MAX / 2);
  options.run.interrupt = &interrupt;
  options.progress = [&](const Summary& summary) { interrupt = summary.samples > 0; };
  const Summary summary = solve(spin_glass(10, 10, 1, 1), {}, options);
  REQUIRE(summary.stop == Stop::interrupted);
  REQUIRE(summary.status == Status::estimate);
}

TEST_CASE("options out of range are refused") {
  const auto refused = [](auto change) {
    Options options;
    change(options);
    REQUIRE_THROWS_AS(solve({}, {}, options), UsageError);
  };
  refused([](Options& options) { options.w = -1; });
  refused([](Options& options) { options.ibound = 0; });
  refused([](Options& options) { options.samples = 0; });
  refused([](Options& options) { options.confidence = 1; });
  refused([](Options& options) { options.run.seconds = std::nan(""); });
  REQUIRE_THROWS_AS(bound({}, {}, {}, 0), UsageError);
}

}  // namespace reckon::testing
