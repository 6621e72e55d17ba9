// Programs that take new numbers, and the compiled model that keeps them.
#include <thread>

#include "count/cases.hpp"
#include "exact/compiled/plan_maker.hpp"
#include "model/validation.hpp"
#include "reckon/errors.hpp"
#include "support/formulas.hpp"
#include "support/questions.hpp"
#include "support/statistics.hpp"
#include "support/tables.hpp"

namespace reckon::testing {
namespace {

// A seeded call on a model with some new tables.
struct Trial {
  Trial(const Model& model, int seed, std::size_t case_count) : renewed(model) {
    Random random(seed, 3);
    for (const Model::Table& table : model.tables()) {
      varies.push_back(seed % 7 == 0 || random.below(4) == 0);
      if (varies.back()) vary.push_back(table.number);
      if (varies.back() && random.below(4) > 0) fresh.push_back(with_random_values(table, random));
    }
    for (const Model::Table& table : fresh) {
      tables.push_back({table.number, table.values, table.has_logs});
      renewed.set_values(table.number, table.values, table.has_logs);
    }
    cases = random_cases(model, case_count, random);
    const std::vector<int> own = drawn_variables(model, {});
    options.task = std::array{Task::probability, Task::marginals, Task::marginals, Task::mpe,
                              Task::mmap}[seed % 5];
    if (seed % 5 == 2 || seed % 5 == 4) {
      options.targets = own;
      random.shuffle(options.targets);
      options.targets.resize(std::min<std::size_t>(own.size(), 1 + random.below(3)));
      options.joint = seed % 10 == 2;
    }
    options.expected_counts = !seeks_assignment(options.task) && random.below(3) > 0;
    for (std::size_t i = 0; options.expected_counts && seed % 2 == 0 && i < case_count; ++i)
      options.weights.push_back(random.below(4) * 0.75);
    for (int added = random.below(4); added > 0; --added) {
      const int v = own[random.below(std::min(3, static_cast<int>(own.size())))];
      Model::Table rows{
          {}, std::vector<double>(model.sizes()[v] * (random.below(2) == 0 ? 1 : case_count))};
      rows = with_random_values(std::move(rows), random, 0.05);
      options.likelihoods.push_back({v, rows.values, rows.has_logs});
    }
  }

  void check(const CaseAnswers& answers) const {
    const std::vector<int> asked = answered_variables(renewed, options.task, options.targets);
    ExpectedCounts counts;
    REQUIRE(answers.cases.size() == cases.size());
    for (std::size_t i = 0; i < cases.size(); ++i) {
      const TableTruth truth(renewed, cases[i], options.likelihoods, i);
      const Summary& summary = answers.cases[i];
      truth.add_counts(options.weights.empty() ? 1 : options.weights[i], counts);
      REQUIRE(summary.status == (truth.log_z() == log_zero ? Status::impossible : Status::exact));
      if (truth.log_z() == log_zero) continue;
      if (seeks_assignment(options.task)) {
        const std::vector<double> chances = truth.posterior(asked);
        std::size_t place = 0;
        for (std::size_t k = 0; k < asked.size(); ++k)
          place = place * renewed.sizes()[asked[k]] + summary.assignment[k];
        REQUIRE_THAT(chances[place], WithinRel(std::ranges::max(chances), 1e-10));
        REQUIRE_THAT(*summary.log10_weight,
                     WithinAbs(to_log10(truth.log_z() + std::log(chances[place])), 1e-10));
        continue;
      }
      REQUIRE_THAT(*summary.log10_z, WithinAbs(to_log10(truth.log_z()), 1e-10));
      REQUIRE(largest_difference(summary.marginals, truth.marginals(asked)) < 1e-10);
      if (options.joint)
        REQUIRE(largest_difference({summary.joint}, {truth.posterior(asked)}) < 1e-10);
    }
    if (options.expected_counts)
      REQUIRE(largest_difference(answers.expected_counts, counts) < 1e-9);
  }

  // Through a program that is made for just so much.
  template <class Compile>
  void check_program(const Model& model, Generality generality, Compile compile) const {
    Inquiry inquiry = inquiry_for(model, cases, options);
    inquiry.tables = tables;
    const SharedProgram program = compile(openings_for(model, inquiry, generality, varies));
    for (int repeat = 0; repeat < 2; ++repeat) {
      CaseAnswers answers{std::vector<Summary>(cases.size())};
      answer_by(*program, inquiry, options, {}, answers);
      check(answers);
    }
  }

  Model renewed;
  std::vector<bool> varies;
  std::vector<int> vary;
  std::vector<Model::Table> fresh;
  std::vector<NewTable> tables;
  std::vector<Evidence> cases;
  Options options;
};

constexpr std::array generalities{Generality::any_evidence, Generality::same_variables,
                                  Generality::same_values};

SharedProgram circuit_for(const Model& model, const Openings& openings) {
  SharedProgram circuit =
      CircuitMaker(model, openings, {.samples = 1, .work_per_sample = 1e11}).compile(0.5);
  REQUIRE(circuit != nullptr);
  return circuit;
}

std::optional<Model> plain_formula(int seed) {
  Cnf cnf = random_cnf(seed);
  cnf.shown.reset();
  if (cnf.variables < 1 || cnf.variables > 10) return std::nullopt;
  Model model = cnf.model();
  model.add_factor({{0}, {0.5, 2}});
  if (seed % 3 == 0 && cnf.variables > 1) model.add_factor({{1, 0}, {1, 2, 0, 3}});
  return model;
}

void check_draws(const Model& renewed, const Evidence& evidence, const Options& options,
                 const std::function<Summary(const std::function<void(const Sample&)>&)>& draw) {
  const TableTruth truth(renewed, evidence, options.likelihoods);
  const std::vector<int> own = drawn_variables(renewed, {});
  std::vector<double> seen(static_cast<std::size_t>(assignment_count(own, renewed.sizes())), 0);
  const Summary summary =
      draw([&](const Sample& one) { ++seen[entry_at(renewed, own, one.values)]; });
  REQUIRE(summary.status == (truth.log_z() == log_zero ? Status::impossible : Status::exact));
  if (truth.log_z() == log_zero) return;
  const auto count = static_cast<double>(options.samples.value());
  const std::vector<double> chances = truth.posterior(own);
  for (std::size_t i = 0; i < seen.size(); ++i)
    require_share_near(seen[i] / count, chances[i], count);
}

}  // namespace

TEST_CASE("a plan with new numbers agrees with brute force, however much it leaves open") {
  for (int seed = 0; seed < (SANITIZED ? 150 : 900); ++seed) {
    CAPTURE(seed);
    const Model model =
        random_tabled_model(seed, {.variables = 7, .factors = 8, .logical = seed % 4 == 1});
    const Trial trial(model, seed, seed % 11 < 4 ? 1 : seed % 11);
    trial.check_program(model, generalities[seed % 3], [&](const Openings& openings) {
      return PlanMaker(model, openings, seed % 13 > 2, {}).finish();
    });
  }
}

TEST_CASE("a circuit with new numbers agrees with brute force") {
  for (int seed = 0; seed < (SANITIZED ? 60 : 500); ++seed) {
    CAPTURE(seed);
    const std::optional<Model> model =
        seed % 2 == 0 ? plain_formula(seed)
                      : random_tabled_model(seed, {.variables = 6, .factors = 6, .logical = true});
    if (!model || seed % 5 == 4) continue;
    const Trial trial(*model, seed, 1 + seed % 4);
    trial.check_program(*model, generalities[seed % 3],
                        [&](const Openings& openings) { return circuit_for(*model, openings); });
  }
}

TEST_CASE("a compiled model agrees with a fresh solve, where zeros come and go") {
  for (int seed = 0; seed < (SANITIZED ? 60 : 300); ++seed) {
    CAPTURE(seed);
    const std::optional<Model> model =
        seed % 3 == 0 ? plain_formula(seed)
                      : random_tabled_model(seed, {.variables = 6, .factors = 7});
    if (!model) continue;
    const Trial trial(*model, seed, seed % 50 == 1 ? 600 : 1 + seed % 4);
    const CompiledModel compiled(*model, trial.vary);
    trial.check(compiled.solve_cases(trial.cases, trial.options, trial.tables));
    if (trial.cases.size() > 1) continue;
    Summary fresh = solve(trial.renewed, trial.cases[0], trial.options);
    if (fresh.status == Status::impossible) fresh.expected_counts = no_counts(*model);
    trial.check({{fresh}, fresh.expected_counts});
    const Summary own = compiled.solve();
    REQUIRE(same_log(own.log10_z.value_or(log_zero), to_log10(TableTruth(*model, {}).log_z())));
  }
}

TEST_CASE("where no program is used, each case gets the new numbers and its own likelihoods") {
  for (int seed = 0; seed < 60; seed += seed % 5 == 0 ? 1 : 4) {
    CAPTURE(seed);
    const Model model = random_tabled_model(seed, {.variables = 5, .factors = 5, .logical = true});
    Trial trial(model, seed, 3);
    trial.options.method = Method::search;
    trial.check(answer_all(model, trial.cases, trial.options, {nullptr, trial.tables}));
  }
}

TEST_CASE("a compiled model's draws follow the posterior under its new numbers") {
  for (int seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    const std::optional<Model> model =
        seed % 3 == 0 ? plain_formula(seed)
                      : random_tabled_model(seed, {.variables = 5, .factors = 5});
    if (!model) continue;
    Trial trial(*model, 5 * seed, 1);
    trial.options = {.samples = 4000, .likelihoods = trial.options.likelihoods};
    const CompiledModel compiled(*model, trial.vary);
    check_draws(trial.renewed, trial.cases[0], trial.options, [&](const auto& take) {
      return compiled.sample(trial.cases[0], trial.options, take, trial.tables);
    });
  }
}

TEST_CASE("a compiled formula keeps the digits of its counts") {
  const Model model = random_three_sat(30, 70, 1).model();
  const CompiledModel compiled(model);
  for (const Evidence& evidence : {Evidence(), Evidence{{0, 1}}, Evidence{{3, 0}, {7, 1}}})
    REQUIRE(compiled.solve(evidence).count.value() == solve(model, evidence).count.value());
}

TEST_CASE("a model too wide for any evidence gets a program for what is observed") {
  constexpr int side = 40;
  const Model model = spin_glass(side, side, 1, 1);
  const CompiledModel compiled(model, {}, {.seconds = 0.5});
  for (int shift = 0; shift < 3; ++shift) {
    Evidence evidence;
    for (int v = 0; v < side * side; ++v) {
      if (v / side % 4 == 0) evidence.push_back({v, (v / 3 + shift) % 2});
    }
    const Summary summary = compiled.solve(evidence, {.samples = 1});
    REQUIRE_THAT(summary.decisions.at(0), ContainsSubstring("by one plan"));
    REQUIRE_THAT(*summary.log10_z, WithinAbs(*solve(model, evidence).log10_z, 1e-9));
  }
}

TEST_CASE("a compile that lacked memory is tried again by a call that has it") {
  const Model model = spin_glass(14, 14, 1, 1);
  const CompiledModel compiled(model, {}, {.memory = 1 << 20});
  REQUIRE_THAT(compiled.solve({}, {.task = Task::marginals}).decisions.at(0),
               ContainsSubstring("by one plan"));
}

TEST_CASE("the method search uses a compiled model's circuit") {
  const CompiledModel compiled(random_three_sat(30, 70, 1).model());
  REQUIRE_THAT(compiled.solve({{0, 1}}, {.method = Method::search}).decisions.at(0),
               ContainsSubstring("from the circuit"));
}

TEST_CASE("threads may share a compiled model, and their number changes no digit") {
  const Model model = random_tabled_model(1, {.variables = 12, .factors = 20, .zero_share = 0});
  const Trial trial(model, 0, 2000);
  const CompiledModel compiled(model);
  std::array<ExpectedCounts, 4> counts;
  {
    std::vector<std::jthread> threads;
    threads.reserve(counts.size());
    for (int i = 0; i < 4; ++i) {
      threads.emplace_back([&, i] {
        counts[i] =
            compiled
                .solve_cases(trial.cases, {.run = {.threads = 1 + i % 2}, .expected_counts = true},
                             trial.tables)
                .expected_counts;
      });
    }
  }
  REQUIRE(counts[0].size() == model.tables().size());
  REQUIRE(std::ranges::count(counts, counts[0]) == 4);
}

TEST_CASE("new tables must be ones that vary, of the right size") {
  Model model;
  model.add_variables(2, {2});
  model.add_clause({1, 2});
  const int fixed = model.add_factor({{0}, {1, 2}});
  const int varying = model.add_factor({{1}, {1, 2}});
  const CompiledModel compiled(model, std::vector{varying});
  const auto refusal = [&](int table, const std::vector<double>& values, bool has_logs = false) {
    return compiled.solve({}, {}, std::array{NewTable{table, values, has_logs}});
  };
  REQUIRE_THROWS_WITH(refusal(fixed, {1, 1}), ContainsSubstring("compiled as fixed"));
  REQUIRE_THROWS_WITH(refusal(0, {1, 1}), ContainsSubstring("is a clause"));
  REQUIRE_THROWS_WITH(refusal(3, {1, 1}), ContainsSubstring("no table 3"));
  REQUIRE_THROWS_WITH(refusal(varying, {1, 1, 1}), ContainsSubstring("has 2 entries"));
  REQUIRE_THROWS_WITH(refusal(varying, {1, -1}), ContainsSubstring("negative"));
  REQUIRE_THROWS_WITH(refusal(varying, {1, -1e30}, true), ContainsSubstring("-inf"));
  REQUIRE_THROWS_AS(CompiledModel(model, std::vector{9}), UsageError);
}

}  // namespace reckon::testing
