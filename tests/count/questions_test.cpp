// Targets, joint tables, soft evidence and many cases.
#include "support/questions.hpp"

#include "exact/compiled/plan_maker.hpp"
#include "model/validation.hpp"
#include "reckon/errors.hpp"
#include "support/catch.hpp"

namespace reckon::testing {
namespace {

void require_right_answer(const Problem& problem, const Options& options, const Summary& summary) {
  const Truth truth = brute_force(problem);
  REQUIRE(summary.status == (truth.log_z == log_zero ? Status::impossible : Status::exact));
  REQUIRE(summary.stop == Stop::solved);
  if (truth.log_z == log_zero) return;
  std::vector<int> variables = options.targets;
  if (variables.empty() && options.task != Task::probability) {
    variables.resize(problem.model.variables().size());
    std::iota(variables.begin(), variables.end(), 0);
  }
  if (options.task == Task::mpe || options.task == Task::mmap) {
    const QueryTruth weights(problem, variables);
    REQUIRE(same_log(weights.of(summary.assignment), weights.best()));
    REQUIRE(same_log(summary.log10_weight.value() * std::numbers::ln10, weights.best()));
    return;
  }
  REQUIRE(same_log(summary.log10_z.value() * std::numbers::ln10, truth.log_z));
  Marginals marginals;
  for (const int v : variables) marginals.push_back(truth.marginals[v]);
  REQUIRE(summary.marginals.size() == marginals.size());
  REQUIRE(largest_difference(summary.marginals, marginals) < 1e-9);
  const std::vector<double> joint =
      options.joint ? true_joint(problem, variables) : std::vector<double>();
  REQUIRE(summary.joint.size() == joint.size());
  REQUIRE(largest_difference({summary.joint}, {joint}) < 1e-9);
}

Recipe recipe_for(std::uint64_t seed) {
  return {.variables = 7,
          .zero_share = seed % 3 == 0 ? 0.3 : 0.05,
          .log10_range = seed % 5 == 0 ? 150.0 : 1.0,
          .logical = seed % 7 == 0};
}

// A variable is observed never, always, always alike, or now and then.
std::vector<Evidence> random_cases(const Model& model, std::size_t count, Random& random) {
  std::vector<Evidence> cases(count);
  for (int v = 0; v < std::ssize(model.variables()); ++v) {
    const int kind = random.below(6);
    const int size = kind == 1 ? 1 : model.variables()[v].size;
    for (Evidence& evidence : cases) {
      if (kind < 2 || (kind < 4 && random.below(2) == 0))
        evidence.push_back({v, random.below(size)});
    }
  }
  return cases;
}

// A Bayesian network in which each node's parents are those above it and to its left. One row of
// each table sums to `row_sum`.
Model directed_grid(int side, double row_sum) {
  Random random(1, 0);
  Model model;
  for (int v = 0; v < side * side; ++v) {
    Factor table;
    if (v % side > 0) table.scope.push_back(v - 1);
    if (v >= side) table.scope.push_back(v - side);
    for (int row = 0; row < 1 << table.scope.size(); ++row) {
      const double p = random.uniform();
      table.values.insert(table.values.end(), {p, (row == 0 ? row_sum : 1) - p});
    }
    table.scope.push_back(model.add_variable({2}));
    model.add_factor(table);
  }
  return model;
}

}  // namespace

TEST_CASE("targets, their joint table and likelihoods agree with brute force") {
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    Random random(seed, 1);
    const Problem problem = random_problem(seed, recipe_for(seed));
    Problem soft = problem;
    Options options{.task = Task::marginals,
                    .method = seed % 2 == 0 ? Method::automatic : Method::exact,
                    .targets = random_targets(problem.model, 1 + random.below(4), random),
                    .likelihoods = {random_likelihood(soft.model, random),
                                    random_likelihood(soft.model, random)}};
    for (const bool joint : {false, true}) {
      options.joint = joint;
      require_right_answer(soft, options, solve(problem.model, problem.evidence, options));
      require_right_answer(soft, options, bound(problem.model, problem.evidence, options));
    }
  }
}

TEST_CASE("cases that share a plan agree with brute force, for every task") {
  int shared = 0;
  for (std::uint64_t seed = 0; seed < 250; ++seed) {
    CAPTURE(seed);
    Random random(seed, 2);
    const Model model = random_problem(seed, recipe_for(seed / 6)).model;
    const std::vector<Evidence> cases =
        random_cases(model, seed < 6 ? 300 : 2 + random.below(11), random);
    Model soft = model;
    const std::array tasks{Task::probability, Task::mpe,       Task::marginals,
                           Task::mmap,        Task::marginals, Task::marginals};
    Options options{.task = tasks[seed % 6], .joint = seed % 6 == 5};
    if (seed % 6 >= 3) options.targets = random_targets(model, 1 + random.below(3), random);
    if (random.below(2) == 0) options.likelihoods = {random_likelihood(soft, random)};
    const std::vector<Summary> answers = solve_cases(model, cases, options);
    REQUIRE(answers.size() == cases.size());
    shared += answers[0].decisions.at(0).starts_with("one plan for") ? 1 : 0;
    for (std::size_t i = 0; i < cases.size(); ++i)
      require_right_answer({soft, cases[i]}, options, answers[i]);
  }
  REQUIRE(shared > 200);
}

TEST_CASE("a shared plan stays right when it is planned at length") {
  const Model model = spin_glass(11, 11, 1, 1);
  // Some tables then have no free variable, and some variables no table.
  std::vector<Evidence> cases(200);
  for (int i = 0; i < std::ssize(cases); ++i)
    cases[i] = {{0, i % 2}, {1, i / 2 % 2}, {i % 100 + 2, 0}};
  for (const Task task : {Task::marginals, Task::mpe}) {
    const Inquiry inquiry{{task, answered_variables(model, task, {})}, cases};
    PlanMaker plan(model, openings_for(model, inquiry), true, {});
    plan.plan_within({1e15, 1, 200});
    const std::vector<Solved> answers = solved_by(*plan.finish(), inquiry);
    for (const std::size_t i : {0, 77, 199}) {
      const Summary alone = solve(model, cases[i], {.task = task});
      REQUIRE(answers[i].assignment == alone.assignment);
      REQUIRE(largest_difference(answers[i].marginals, alone.marginals) < 1e-9);
    }
  }
}

TEST_CASE("cases are solved one by one where a plan for all would be too wide") {
  // Each case observes all but two rows, and no two the same rows.
  constexpr int side = 26;
  const Model model = spin_glass(side, side, 1, 1);
  std::vector<Evidence> cases(side / 2);
  for (int i = 0; i < side / 2; ++i) {
    for (int v = 0; v < side * side; ++v) {
      if (v / (2 * side) != i) cases[i].push_back({v, (v + i) % 2});
    }
  }
  const std::vector<Summary> answers = solve_cases(model, cases, {.samples = 1});
  for (std::size_t i = 0; i < cases.size(); ++i) {
    REQUIRE_FALSE(answers[i].decisions.at(0).starts_with("one plan for"));
    REQUIRE(answers[i].log10_z == solve(model, cases[i]).log10_z.value());
  }
}

TEST_CASE("a few cases of a whole count keep their digits, and no digit depends on the threads") {
  const Model ring = colourings(4, {{0, 1}, {1, 2}, {2, 3}, {3, 0}}, 3);
  const std::vector<Evidence> cases{{}, {{0, 1}}, {{0, 1}, {1, 1}}};
  const std::vector<Summary> counts = solve_cases(ring, cases);
  REQUIRE((counts[0].count == "18" && counts[1].count == "6" && counts[2].count == "0"));
  REQUIRE(solve_cases(ring, {}).empty());
  const std::vector<Evidence> table(101, cases[1]);
  REQUIRE(!solve_cases(ring, table).front().count);
  REQUIRE(solve_cases(ring, table, {.digits = true}).back().count == "6");

  const Model model = spin_glass(4, 4, 1, 1);
  Random random(1, 0);
  const std::vector<Evidence> many = random_cases(model, 1000, random);
  const auto on = [&](int threads) {
    return solve_cases(model, many, {.task = Task::marginals, .run = {.threads = threads}});
  };
  REQUIRE(std::ranges::equal(on(1), on(2), {}, &Summary::marginals, &Summary::marginals));
}

TEST_CASE("a target is exact in a network too wide for all, but only sums of 1 are pruned") {
  constexpr int side = 60;
  const Options options{.task = Task::marginals, .method = Method::exact, .targets = {side + 1}};
  const Model wide = directed_grid(side, 1);
  Model corner({{2}, {2}, {2}, {2}}, {});
  for (const auto& [v, scope] : std::map<int, std::vector<int>>{
           {0, {0}}, {1, {0, 1}}, {side, {0, 2}}, {side + 1, {2, 1, 3}}})
    corner.add_factor({scope, wide.factors()[v].values});
  const Summary summary = solve(wide, {{1, 0}}, options);
  const Truth truth = brute_force(Problem{corner, {{1, 0}}});
  REQUIRE(summary.status == Status::exact);
  REQUIRE(same_log(summary.log10_z.value() * std::numbers::ln10, truth.log_z));
  REQUIRE(largest_difference(summary.marginals, {truth.marginals[3]}) < 1e-12);

  // Rows that miss 1 by a rounded digit do change the answer, and what lies below can be
  // impossible.
  Problem rounded{directed_grid(4, 1.00001), {}};
  const Options root{.task = Task::marginals, .targets = {0}};
  require_right_answer(rounded, root, solve(rounded.model, {}, root));
  rounded.model.add_factor({{15}, {0, 0}});
  REQUIRE(solve(rounded.model, {}, root).status == Status::impossible);
}

TEST_CASE("a joint table is estimated where it must be") {
  const Problem problem{spin_glass(4, 4, 0.5, 1), {{5, 1}}};
  const Options options{.task = Task::marginals,
                        .method = Method::or_tree,
                        .ibound = 3,
                        .samples = 40000,
                        .targets = {15, 5, 0},
                        .joint = true};
  const Summary summary = solve(problem.model, problem.evidence, options);
  REQUIRE((summary.status == Status::estimate && summary.marginals.size() == 3));
  REQUIRE(summary.marginal_std_errors.size() == 3);
  // Each entry is an event within the first target's, so it errs about as much at most.
  const double error = std::ranges::max(summary.marginal_std_errors[0]);
  REQUIRE(largest_difference({summary.joint}, {true_joint(problem, options.targets)}) < 5 * error);
}

TEST_CASE("wrong questions are refused") {
  const Model model = spin_glass(6, 6, 1, 1);
  std::vector<int> all(36);
  std::iota(all.begin(), all.end(), 0);
  const auto refused = [&](const Options& options, const char* cause) {
    REQUIRE_THROWS_WITH(solve(model, {}, options), ContainsSubstring(cause));
    REQUIRE_THROWS_AS(solve_cases(model, std::vector<Evidence>(2), options), UsageError);
  };
  refused({.task = Task::marginals, .targets = all, .joint = true}, "6.87e+10 entries");
  refused({.task = Task::marginals, .joint = true}, "needs the task MAR, and targets");
  refused({.task = Task::marginals, .targets = {36}}, "out of range");
  refused({.task = Task::marginals, .targets = {1, 1}}, "twice");
  refused({.likelihoods = {{0, {1}}}}, "1 weight, but needs one for each of its 2 states");
  refused({.likelihoods = {{-1, {1, 1}}}}, "out of range");
  REQUIRE_THROWS_WITH(solve_cases(model, std::vector<Evidence>{{}, {{0, 2}}}),
                      ContainsSubstring("case 2: "));
}

}  // namespace reckon::testing
