// `auto` on models that it cannot sum within its budget, against closed forms.
#include <bit>
#include <map>
#include <numeric>

#include "core/log_math.hpp"
#include "support/catch.hpp"
#include "support/peaked_models.hpp"

namespace reckon::testing {
namespace {

Summary estimate(const Model& model, std::uint64_t samples, Task task = Task::probability) {
  Summary summary = solve(model, {}, {.task = task, .samples = samples});
  REQUIRE(summary.status == Status::estimate);
  return summary;
}

void require_near(const Summary& summary, double log_z, double most_error) {
  const double truth = to_log10(log_z);
  CAPTURE(summary.decisions, summary.warnings);
  REQUIRE(summary.log10_std_error.value() < most_error);
  REQUIRE_THAT(summary.log10_z.value(), WithinAbs(truth, 6 * *summary.log10_std_error + 1e-3));
  REQUIRE(summary.log10_lower.value() <= truth + 1e-9);
  REQUIRE(summary.log10_upper.value() >= truth);
}

std::vector<int> distinct_below(int count, int limit, Random& random) {
  std::vector<int> all(limit);
  std::iota(all.begin(), all.end(), 0);
  for (int i = 0; i < count; ++i) std::swap(all[i], all[i + random.below(limit - i)]);
  all.resize(count);
  return all;
}

// Each check gains `strength` in log weight if it has the parity of a hidden assignment.
void add_planted_checks(Model& model, int checks, double strength, std::span<const int> hidden,
                        Random& random) {
  constexpr int width = 5;
  for (int check = 0; check < checks; ++check) {
    const std::vector<int> scope = distinct_below(width, static_cast<int>(hidden.size()), random);
    int parity = 0;
    for (const int v : scope) parity ^= hidden[v];
    std::vector<double> table;
    for (unsigned entry = 0; entry < 1U << width; ++entry)
      table.push_back(std::popcount(entry) % 2 == parity ? 1 : std::exp(-strength));
    model.add_factor({scope, table});
  }
}

Model binary_variables(int count) {
  Model model;
  for (int v = 0; v < count; ++v) model.add_variable({.size = 2});
  return model;
}

// A variable for each edge of the dual graph, and exactly one at each square.
Model aztec_diamond(int order) {
  const auto is_inside = [&](int row, int column) {
    return std::abs(2 * row + 1) + std::abs(2 * column + 1) <= 2 * order;
  };
  Model model;
  std::map<std::pair<int, int>, std::vector<int>> edges;
  for (int row = -order; row < order; ++row) {
    for (int column = -order; column < order; ++column) {
      for (const std::pair<int, int>& other : {std::pair(row, column + 1), {row + 1, column}}) {
        if (!is_inside(row, column) || !is_inside(other.first, other.second)) continue;
        const int edge = model.add_variable({.size = 2});
        edges[{row, column}].push_back(edge);
        edges[other].push_back(edge);
      }
    }
  }
  for (const auto& [square, scope] : edges) {
    std::vector<double> table;
    for (unsigned entry = 0; entry < 1U << scope.size(); ++entry)
      table.push_back(std::popcount(entry) == 1 ? 1 : 0);
    model.add_factor({scope, table});
  }
  return model;
}

}  // namespace

TEST_CASE("independent parts with several peaks each are estimated apart", "[long]") {
  constexpr int parts = 5;
  Model model;
  Truth truth{0, {}};
  for (int part = 0; part < parts; ++part) {
    const SolvedModel one = potts_clique(36, 0.25, {0, 0.01 * part, 0.02});
    const auto first = static_cast<int>(model.variables().size());
    for (const Variable& variable : one.model.variables())
      model.add_variable({.size = variable.size});
    for (const Factor& factor : one.model.factors()) {
      std::vector<int> scope = factor.scope;
      for (int& v : scope) v += first;
      model.add_factor({scope, factor.values});
    }
    truth.log_z += one.truth.log_z;
    std::ranges::copy(one.truth.marginals, std::back_inserter(truth.marginals));
  }
  const Summary summary = estimate(model, 30000, Task::marginals);
  REQUIRE(std::ranges::count(summary.decisions, "sampling 5 independent parts apart") == 1);
  require_near(summary, truth.log_z, 0.02);
  for (std::size_t v = 0; v < truth.marginals.size(); ++v) {
    REQUIRE_THAT(summary.marginals[v][0],
                 WithinAbs(truth.marginals[v][0], 6 * summary.marginal_std_errors[v][0] + 1e-3));
  }
}

// It weighs 1, and all the assignments that are unlike it about 2^n ((1 + e^-strength) / 2)^checks.
TEST_CASE("an assignment that every check likes is found, though nothing leads to it", "[long]") {
  constexpr int variables = 120;
  Random random(5, 0);
  std::vector<int> hidden(variables);
  for (int& x : hidden) x = random.below(2);
  Model model = binary_variables(variables);
  add_planted_checks(model, 400, 1, hidden, random);
  const Summary summary = estimate(model, 10000, Task::marginals);
  REQUIRE(summary.log10_floor.value() > -1e-9);
  // Its neighbours add a little, and the others 10^-30.
  REQUIRE_THAT(summary.log10_z.value(), WithinAbs(0, 0.01));
  for (int v = 0; v < variables; ++v) REQUIRE(summary.marginals[v][hidden[v]] > 0.95);
}

TEST_CASE("a needle among contrary checks is found, or else the answer is warned", "[long]") {
  constexpr int variables = 150;
  Random random(6, 0);
  std::vector<int> hidden(variables);
  for (int& x : hidden) x = random.below(2);
  std::vector<int> contrary = hidden;
  for (int& x : contrary) x ^= 1;
  Model model = binary_variables(variables);
  add_planted_checks(model, 600, 0.8, hidden, random);
  add_planted_checks(model, 90, 0.8, contrary, random);
  const double needle = to_log10(-90 * 0.8);
  for (const Method method : {Method::automatic, Method::temper}) {
    const Summary summary = solve(model, {}, {.method = method, .samples = 3000});
    REQUIRE((summary.log10_z.value() > needle - 0.01 || !summary.warnings.empty()));
  }
}

// There are 2^(n (n + 1) / 2) tilings, and the corners of nearly all are frozen.
TEST_CASE("weight that looks light from either end of a sweep is kept", "[long]") {
  constexpr int order = 22;
  const Summary summary = estimate(aztec_diamond(order), 50000);
  REQUIRE(summary.proposal == Proposal::low_rank);
  // The cuts lose a little that no standard error shows. Unbalanced, they lose most.
  REQUIRE_THAT(summary.log10_z.value(), WithinAbs(std::log10(2) * order * (order + 1) / 2, 0.05));
}

TEST_CASE("samples that the time does not allow leave the run to the clock", "[long]") {
  const SolvedModel solved = potts_clique(40, 0.1, {0, 0.02, 0.01});
  Options options{.samples = 1'000'000'000'000};
  options.run.seconds = 2;
  const Summary summary = solve(solved.model, {}, options);
  REQUIRE(summary.stop == Stop::time);
  REQUIRE(summary.batches > 0);
  REQUIRE(summary.log10_lower.value() <= to_log10(solved.truth.log_z));
}

}  // namespace reckon::testing
