// Every question to a formula, through the public calls.
#include "count/compiled/circuit_maker.hpp"
#include "model/validation.hpp"
#include "reckon/sample.hpp"
#include "support/formulas.hpp"
#include "support/questions.hpp"
#include "support/statistics.hpp"

namespace reckon::testing {
namespace {

Evidence random_observations(std::vector<int> variables, Random& random) {
  random.shuffle(variables);
  variables.resize(std::min<std::size_t>(variables.size(), random.below(4)));
  Evidence evidence;
  for (const int v : variables) evidence.push_back({v, random.below(2)});
  return evidence;
}

void require_joint(std::span<const double> joint, std::span<const int> targets,
                   const Enumerated& truth) {
  std::vector<double> table(std::size_t{1} << targets.size(), 0);
  for (const auto& [row, weight] : truth.weights) {
    std::size_t entry = 0;
    for (const int v : targets) entry = 2 * entry + (row >> v & 1);
    table[entry] += weight / truth.count;
  }
  REQUIRE(largest_difference({{joint.begin(), joint.end()}}, {table}) < 1e-12);
}

// Each of the last variables is the OR of four inputs, so all of them together are far too wide.
Cnf gates_over_inputs(int inputs, int gates) {
  Cnf cnf{inputs + gates};
  Random random(1, 0);
  std::vector<int> order(inputs);
  std::iota(order.begin(), order.end(), 1);
  for (int gate = inputs + 1; gate <= cnf.variables; ++gate) {
    random.shuffle(order);
    cnf.clauses.push_back({-gate, order[0], order[1], order[2], order[3]});
    for (int i = 0; i < 4; ++i) cnf.clauses.push_back({gate, -order[i]});
  }
  return cnf;
}

bool has_words(std::span<const std::string> lines, std::string_view words) {
  return std::ranges::any_of(lines,
                             [&](const auto& line) { return line.find(words) != line.npos; });
}

std::vector<Solved> solved_by_circuit(const Model& model, const Inquiry& inquiry) {
  CircuitMaker maker(model, openings_for(model, inquiry), {.samples = 1, .work_per_sample = 1e11});
  const auto circuit = maker.compile(0.5);
  REQUIRE(circuit != nullptr);
  return solved_by(*circuit, inquiry);
}

}  // namespace

TEST_CASE("solve and sample answer random formulas under evidence", "[long]") {
  for (int seed = 0; seed < 1500; ++seed) {
    CAPTURE(seed);
    Random random(seed, 1);
    const Cnf cnf = random_cnf(seed);
    const Model model = cnf.model();
    std::vector<int> shown = cnf.shown_variables();
    if (shown.size() < 2) continue;
    const Evidence evidence = random_observations(Cnf{cnf.variables}.shown_variables(), random);
    const Enumerated truth = enumerated(cnf, evidence);
    Options options =
        with_digits(std::array{Method::automatic, Method::exact, Method::search}[seed % 3]);
    options.task = Task::marginals;
    const Summary all = solve(model, evidence, options);
    REQUIRE(all.status == (truth.count > 0 ? Status::exact : Status::impossible));
    std::vector<unsigned> draws;
    const Summary drawn = sample(model, evidence, {.samples = 300}, [&](const Sample& draw) {
      draws.push_back(bits_of(shown, draw.values));
    });
    REQUIRE(drawn.status == all.status);
    if (truth.count == 0) continue;
    require_marginals(all.marginals, shown, truth);
    REQUIRE(all.count.has_value() == has_whole_entries(model));
    REQUIRE(same_log(drawn.log10_z.value(), std::log10(truth.count)));
    require_frequencies(draws, truth);

    random.shuffle(shown);
    options.targets = {shown[0], shown[1]};
    options.joint = seed % 2 == 0;
    const Summary some = solve(model, evidence, options);
    require_marginals(some.marginals, options.targets, truth);
    if (options.joint) require_joint(some.joint, options.targets, truth);
    if (cnf.shown) continue;
    const Summary best = solve(model, evidence, {.task = Task::mpe});
    REQUIRE(best.status == Status::exact);
    REQUIRE(same_log(best.log10_weight.value(), std::log10(truth.heaviest())));
    const double weight = truth.weights.at(bits_of(cnf.shown_variables(), best.assignment));
    REQUIRE(same_log(std::log10(weight), *best.log10_weight));
  }
}

TEST_CASE("one circuit answers a table of cases for each task") {
  for (int seed = 0; seed < 1500; ++seed) {
    CAPTURE(seed);
    Random random(seed, 1);
    const Cnf cnf = random_cnf(seed);
    const Model model = cnf.model();
    Question question{std::array{Task::probability, Task::marginals, Task::mpe}[seed % 3],
                      cnf.shown_variables()};
    if (question.variables.size() < 3) continue;
    std::vector<Evidence> cases(4);
    for (Evidence& evidence : cases) evidence = random_observations(question.variables, random);
    if (seed % 5 == 0) cases.assign(2, cases[0]);
    question.joint = seed % 6 == 1;
    if (question.joint)
      question.variables = {question.variables[2], question.variables[0], question.variables[1]};
    const Inquiry inquiry{
        .question = question, .cases = cases, .wants_digits = has_whole_entries(model)};
    const std::vector<Solved> answers = solved_by_circuit(model, inquiry);
    for (std::size_t i = 0; i < cases.size(); ++i) {
      const Enumerated truth = enumerated(cnf, cases[i]);
      const bool is_mpe = question.task == Task::mpe;
      REQUIRE(same_log(answers[i].log_weight, std::log(is_mpe ? truth.heaviest() : truth.count)));
      if (!is_mpe && has_whole_entries(model))
        REQUIRE(answers[i].digits == std::to_string(std::llround(truth.count)));
      if (truth.count == 0) continue;
      if (question.task == Task::marginals)
        require_marginals(answers[i].marginals, question.variables, truth);
      if (question.joint) require_joint(answers[i].joint, question.variables, truth);
      if (!is_mpe) continue;
      const double weight = truth.weights.at(bits_of(question.variables, answers[i].assignment));
      REQUIRE(same_log(std::log(weight), answers[i].log_weight));
    }
  }
}

TEST_CASE("search and its circuit serve the zeros of tables with many values", "[long]") {
  for (int seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    const bool wide = seed % 10 == 0;
    const Problem problem = random_problem(seed, {.variables = wide ? 3 : 8,
                                                  .factors = wide ? 3 : 10,
                                                  .largest_size = wide ? 40 : 4,
                                                  .largest_scope = wide ? 2 : 3,
                                                  .logical = true});
    const Truth truth = brute_force(problem);
    const Summary summary =
        solve(problem.model, problem.evidence, {.task = Task::marginals, .method = Method::search});
    REQUIRE(largest_difference(summary.marginals, truth.marginals) < 1e-11);
    const std::vector<int> all =
        Cnf{static_cast<int>(problem.model.variables().size())}.shown_variables();
    const Solved best =
        solved_by_circuit(problem.model, {{Task::mpe, all}, {&problem.evidence, 1}})[0];
    const QueryTruth weights(problem, all);
    REQUIRE(same_log(best.log_weight, weights.best()));
    if (truth.log_z != log_zero) REQUIRE(same_log(weights.of(best.assignment), weights.best()));
  }
}

TEST_CASE("marginals and draws stay exact where the circuit does not fit", "[long]") {
  Cnf cnf = random_three_sat(42, 100, 2);
  cnf.shown = Cnf{34}.shown_variables();
  for (int& v : *cnf.shown) ++v;
  const Model model = cnf.model();
  Options options{.task = Task::marginals, .samples = 10'000'000};
  const Marginals truth = solve(model, {}, options).marginals;
  options.run.memory = 4 << 20;
  const Summary summary = solve(model, {}, options);
  REQUIRE((summary.status == Status::exact && has_words(summary.decisions, "under conditions")));
  REQUIRE(largest_difference(summary.marginals, truth) < 1e-12);
  constexpr int count = 100;
  std::vector<double> shares(truth.size(), 0);
  const Summary drawn =
      sample(model, {}, {.samples = count, .run = options.run}, [&](const Sample& draw) {
        for (std::size_t v = 0; v < shares.size(); ++v) shares[v] += draw.values[v] / double{count};
      });
  REQUIRE((drawn.status == Status::exact && has_words(drawn.decisions, "does not fit")));
  for (std::size_t v = 0; v < shares.size(); ++v) require_share_near(shares[v], truth[v][1], count);
}

TEST_CASE("defined variables get exact marginals a group at a time, or else come from draws",
          "[long]") {
  constexpr int inputs = 100;
  Cnf cnf = gates_over_inputs(inputs, 200);
  cnf.clauses.push_back({-++cnf.variables});
  const Model model = cnf.model();
  const auto truth = [&](int v) {
    return v < inputs ? 0.5 : v + 1 < cnf.variables ? 15.0 / 16 : 0;
  };
  const Summary grouped = solve(model, {}, {.task = Task::marginals, .samples = 1000});
  REQUIRE((grouped.status == Status::exact && has_words(grouped.decisions, "groups")));
  REQUIRE(grouped.count == "1267650600228229401496703205376");
  for (int v = 0; v < cnf.variables; ++v)
    REQUIRE_THAT(grouped.marginals[v][1], WithinAbs(truth(v), 1e-12));

  const Summary drawn =
      solve(model, {}, {.task = Task::marginals, .method = Method::draw, .samples = 4000});
  REQUIRE((drawn.status == Status::estimate && drawn.log10_z == drawn.log10_upper));
  REQUIRE_THAT(drawn.marginal_std_errors[0][1], WithinRel(0.5 / std::sqrt(4000), 0.01));
  REQUIRE(same_log(drawn.log10_z.value(), grouped.log10_z.value()));
  for (int v = 0; v < cnf.variables; ++v) require_share_near(drawn.marginals[v][1], truth(v), 4000);
}

TEST_CASE("groups may hold auxiliary variables that get marginals", "[long]") {
  Cnf cnf = gates_over_inputs(100, 100);
  cnf.clauses.push_back({1, 2, 3, 4, 5, 6, 7, 8});
  Model model = cnf.model();
  model.add_variable({2});
  const Summary summary = solve(model, {}, {.task = Task::marginals, .samples = 1000});
  REQUIRE((summary.status == Status::exact && has_words(summary.decisions, "groups")));
  REQUIRE_THAT(summary.marginals[cnf.variables][1], WithinAbs(7 * 32.0 / 255, 1e-12));
}

TEST_CASE("a sampled probability is 0 or 1 only with a proof") {
  Model model = spin_glass(4, 4, 0.5, 1);
  const int rare = model.add_variable({3});
  model.add_factor({{0, rare}, {1, 1e-9, 0, 1, 2e-9, 0}});
  model.add_factor({{5, rare}, {1, 2, 1, 3, 1, 1}});
  for (const Method method : {Method::or_tree, Method::temper, Method::draw, Method::mh}) {
    CAPTURE(method);
    const Summary summary =
        solve(model, {{3, 1}}, {.task = Task::marginals, .method = method, .samples = 2000});
    REQUIRE(summary.status == Status::estimate);
    const std::vector<double>& marginal = summary.marginals[rare];
    REQUIRE((marginal[0] < 1 && marginal[1] > 0 && marginal[1] < 1e-3 && marginal[2] == 0));
    REQUIRE(summary.marginals[3] == std::vector<double>{0, 1});
  }
  const Summary lone =
      solve(model, {}, {.task = Task::marginals, .method = Method::or_tree, .samples = 1});
  REQUIRE(std::ranges::min(lone.marginals[7]) > 0.1);
  REQUIRE(has_words(lone.warnings, "the marginals have no standard errors"));
  REQUIRE(has_words(lone.warnings, "the marginals come from a sampler that is in doubt"));
}

}  // namespace reckon::testing
