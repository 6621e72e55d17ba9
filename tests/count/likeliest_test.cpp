#include <fmt/format.h>

#include <numeric>
#include <set>

#include "reckon/errors.hpp"
#include "reckon/read.hpp"
#include "support/assignments.hpp"
#include "support/parsers.hpp"
#include "support/texts.hpp"

namespace reckon::testing {
namespace {

std::vector<int> first_variables(std::size_t count) {
  std::vector<int> variables(count);
  std::iota(variables.begin(), variables.end(), 0);
  return variables;
}

Options for_mpe() {
  Options options;
  options.task = Task::mpe;
  options.samples = 1000;
  return options;
}

Options for_mmap(std::vector<int> targets) {
  Options options = for_mpe();
  options.task = Task::mmap;
  options.targets = std::move(targets);
  return options;
}

std::vector<int> every_nth(int step, int count) {
  std::vector<int> variables;
  for (int v = 0; v < count; v += step) variables.push_back(v);
  return variables;
}

void require_proved(const Summary& summary, const QueryTruth& truth) {
  if (truth.best() == log_zero) {
    REQUIRE((summary.status == Status::impossible && summary.assignment.empty()));
    return;
  }
  REQUIRE((summary.status == Status::exact && summary.weight_is_exact));
  REQUIRE(same_log(truth.of(summary.assignment), truth.best()));
  REQUIRE(same_log(summary.log10_weight.value_or(infinity), to_log10(truth.best())));
  REQUIRE(summary.log10_upper == summary.log10_weight);
}

// Also that no answer on the way claims too much.
void require_solved(const Problem& problem, Options options, const std::vector<int>& query) {
  CAPTURE(options.task, options.method, query);
  const QueryTruth truth(problem, query);
  std::vector<Summary> on_the_way;
  options.progress = [&](const Summary& summary) { on_the_way.push_back(summary); };
  require_proved(solve(problem.model, problem.evidence, options), truth);
  for (const Summary& summary : on_the_way) {
    REQUIRE(summary.log10_upper.value_or(infinity) >= to_log10(truth.best()) - 1e-10);
    if (summary.log10_weight)
      REQUIRE(summary.log10_weight <= to_log10(truth.of(summary.assignment)) + 1e-10);
  }
}

Summary count_at(const Model& model, std::span<const int> variables, std::span<const int> values) {
  Evidence held;
  for (std::size_t i = 0; i < variables.size(); ++i) held.push_back({variables[i], values[i]});
  Summary count = solve(model, held);
  REQUIRE(count.status == Status::exact);
  return count;
}

}  // namespace

TEST_CASE("MPE and MMAP agree with brute force, with zeros, ties, evidence and little memory") {
  for (int seed = 0; seed < 600; ++seed) {
    CAPTURE(seed);
    const Problem problem = random_problem(seed, {.variables = 9,
                                                  .factors = 8 + seed % 17,
                                                  .zero_share = 0.05 * (seed % 4),
                                                  .log10_range = seed % 7 == 0 ? 300.0 : 1,
                                                  .logical = seed % 5 == 0});
    Random random(seed, 1);
    std::vector<int> query;
    for (int v = 0; v < 9; ++v) {
      if (random.below(2) == 0)
        query.insert(query.begin() + random.below(static_cast<int>(query.size()) + 1), v);
    }
    for (Options options : {for_mpe(), for_mmap(query)}) {
      options.method = seed % 3 == 0 ? Method::exact : Method::automatic;
      if (seed % 2 == 0) options.run.memory = 1;
      require_solved(problem, options, options.task == Task::mpe ? first_variables(9) : query);
    }
  }
}

TEST_CASE("a model too wide for the memory has the same likeliest assignment", "[long]") {
  std::vector<std::pair<int, int>> edges;
  for (int a = 0; a < 17; ++a) {
    for (int b = 0; b < a; ++b) edges.emplace_back(b, a);
  }
  for (int seed = 0; seed < 3; ++seed) {
    const Problem problem{pairwise_model(17, edges, 1, seed), {}};
    for (Options options : {for_mpe(), for_mmap(every_nth(3, 17))}) {
      options.run.memory = 1;
      options.samples = 1000000;
      require_solved(problem, options,
                     options.task == Task::mpe ? first_variables(17) : options.targets);
    }
  }
}

TEST_CASE("a barren node counts in an MPE, and drops out of a marginal MAP") {
  Model model;
  model.add_variable({2});
  model.add_variable({2});
  model.add_factor({{0}, {0.6, 0.4}});
  model.add_factor({{0, 1}, {0.5, 0.5, 0, 1}});
  CHECK(solve(model, {}, for_mpe()).assignment == std::vector{1, 1});
  CHECK(solve(model, {}, for_mmap({0})).assignment == std::vector{0});
}

TEST_CASE("a chained noisy-MAX node has the likeliest assignment of its full table") {
  constexpr int causes = 11;
  for (int seed = 0; seed < 6; ++seed) {
    CAPTURE(seed);
    Random random(seed, 0);
    Problem full;
    std::string nodes, parents, strengths, parameters;
    std::vector<std::array<double, 2>> at_most;  // low, and none, given a cause
    for (int i = 0; i < causes; ++i) {
      const double prior = 0.3 + 0.4 * random.uniform();
      const double high = 0.3 * random.uniform();
      const double low = 0.5 * random.uniform();
      nodes += fmt::format(
          "<cpt id='c{}'><state id='on'/><state id='off'/><probabilities>{} "
          "{}</probabilities></cpt>",
          i, prior, 1 - prior);
      parents += fmt::format("c{} ", i);
      strengths += "0 1 ";
      parameters += fmt::format("{} {} {} 0 0 1 ", high, low, 1 - high - low);
      at_most.push_back({1 - high, 1 - high - low});
      full.model.add_variable({2});
      full.model.add_factor({{i}, {prior, 1 - prior}});
    }
    Factor table{first_variables(causes + 1), {}};
    for (int row = 0; row < 1 << causes; ++row) {
      std::array<double, 2> below{0.99, 0.95};
      for (int i = 0; i < causes; ++i) {
        if ((row >> (causes - 1 - i) & 1) == 0)
          below = {below[0] * at_most[i][0], below[1] * at_most[i][1]};
      }
      table.values.insert(table.values.end(), {1 - below[0], below[0] - below[1], below[1]});
    }
    full.model.add_variable({3});
    full.model.add_factor(table);
    const Model chained = parse_model(fmt::format(
        "<smile><nodes>{}<noisymax id='e'><state id='high'/><state id='low'/><state id='none'/>"
        "<parents>{}</parents><strengths>{}</strengths><parameters>{} .01 .04 .95</parameters>"
        "</noisymax></nodes></smile>",
        nodes, parents, strengths, parameters));
    REQUIRE(chained.variables().back().auxiliary);
    if (seed < 3) full.evidence = {{causes, seed}};
    require_proved(solve(chained, full.evidence, for_mpe()), QueryTruth(full, table.scope));
    require_proved(solve(chained, full.evidence, for_mmap({7, 2, 5})), QueryTruth(full, {7, 2, 5}));
    CHECK_THROWS_AS(solve(chained, {}, for_mmap({causes + 1})), UsageError);
  }
}

TEST_CASE("a weighted formula with a long clause has its likeliest solution") {
  std::string text = "p cnf 30 1\n";
  for (int v = 1; v <= 30; ++v) text += fmt::format("w {} {}\n", v, v == 12 ? 0.4 : 0.2);
  for (int v = 1; v <= 30; ++v) text += fmt::format("{} ", v);
  const Summary summary = solve(parse_model(text + "0\n"), {}, for_mpe());
  std::vector<int> expected(30, 0);
  expected[11] = 1;
  CHECK(summary.assignment == expected);
  CHECK(same_log(summary.log10_weight.value_or(0), std::log10(0.4 * std::pow(0.8, 29))));
}

TEST_CASE("hard constraints give an assignment with weight, or a proof that there is none") {
  const Problem problem{colourings(900, grid_edges(30, 30), 3), {{0, 2}, {899, 1}}};
  const Summary summary = solve(problem.model, problem.evidence, for_mpe());
  REQUIRE(summary.status == Status::exact);
  CHECK(log_weights_of(problem)(summary.assignment) == 0);

  std::vector<std::pair<int, int>> edges = grid_edges(30, 30);
  edges.insert(edges.end(), {{465, 496}, {466, 495}});  // which make a clique of four
  CHECK(solve(colourings(900, edges, 3), {}, for_mpe()).status == Status::impossible);
}

TEST_CASE("a budget in work gives one assignment on any number of threads, with its true weight") {
  const Model model = spin_glass(36, 36, 2, 1);
  for (Options options : {for_mpe(), for_mmap(every_nth(2, 36 * 36 - 180))}) {
    options.run.threads = 1;
    const Summary alone = solve(model, {}, options);
    options.run.threads = 3;
    const Summary shared = solve(model, {}, options);
    REQUIRE(alone.assignment == shared.assignment);
    REQUIRE(alone.log10_upper == shared.log10_upper);
    const std::vector<int> query =
        options.task == Task::mpe ? first_variables(model.variables().size()) : options.targets;
    REQUIRE(alone.weight_is_exact);
    CHECK_THAT(alone.log10_weight.value_or(0),
               WithinAbs(count_at(model, query, alone.assignment).log10_z.value_or(1), 1e-9));
  }
}

TEST_CASE("a sum too wide to take is estimated, and says so") {
  // Weak couplings, so the best query follows its strong fields.
  Model model = spin_glass(40, 40, 0.05, 1);
  const std::vector<int> query = every_nth(97, 1600);
  std::vector<int> expected;
  for (const int v : query) {
    expected.push_back(v % 2);
    model.add_factor({{v}, {v % 2 == 0 ? 3.0 : 1, 2}});
  }
  const Summary summary = solve(model, {}, for_mmap(query));
  CHECK((summary.status == Status::estimate && !summary.weight_is_exact));
  CHECK(summary.assignment == expected);
  REQUIRE(!summary.warnings.empty());
  CHECK(summary.warnings.front().find("the weight is an estimate") != std::string::npos);
  // Z is the mean of the weight under uniform values, whose log has a variance of about 3120 /
  // 1200.
  const double log_terms = static_cast<double>(1600 - query.size()) * std::log(2);
  const double log_fields = 9 * std::log(3) + 8 * std::log(2);
  CHECK_THAT(summary.log10_weight.value_or(0), WithinAbs(to_log10(log_terms + log_fields), 3));
  CHECK(summary.log10_upper >= summary.log10_weight);
}

TEST_CASE("with no limit on the time, a model that no plan fits is still searched") {
  Options options;
  options.task = Task::mpe;
  options.run.seconds = infinity;
  options.run.memory = 1;
  std::atomic<bool> stop = false;
  options.run.interrupt = &stop;
  std::set<double> ceilings;
  options.progress = [&](const Summary& summary) {
    ceilings.insert(summary.log10_upper.value_or(0));
    stop = ceilings.size() > 3;
  };
  CHECK(solve(spin_glass(40, 40, 2, 1), {}, options).status == Status::estimate);
}

TEST_CASE("a bad query is refused with its cause") {
  CHECK(refusal("query", "2 0 2\n").empty());
  CHECK(refusal("query", "0\n").empty());
  for (const auto& [text, cause] : {std::pair("", "is empty"),
                                    {"2 1\n1", "text:2: 'b' is in the query twice"},
                                    {"1 3", "variable 3 is out of range"},
                                    {"3 0 1", "ends after 2 of its 3"},
                                    {"1 0 1", "more follows"},
                                    {"1 a", "a variable's number"}}) {
    CAPTURE(text, refusal("query", text));
    CHECK(refusal("query", text).find(cause) != std::string::npos);
  }
  const Model model = parse_model(sample("lawn.bif"));
  CHECK(parse_targets("grass, 0", model) == std::vector{2, 0});
  CHECK_THROWS_AS(parse_targets("grass,grass", model), UsageError);
  for (const std::vector<int>& targets : {std::vector{-1}, {3}, {1, 1}})
    CHECK_THROWS_AS(solve(model, {}, for_mmap(targets)), UsageError);
  CHECK_THROWS_AS(bound(model, {}, for_mpe()), UsageError);
}

}  // namespace reckon::testing
