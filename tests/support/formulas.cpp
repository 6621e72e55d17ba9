#include "support/formulas.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "io/formats.hpp"
#include "logic/preprocess/steps.hpp"
#include "logic/sat_solver.hpp"
#include "support/statistics.hpp"

namespace reckon::testing {
namespace {

std::vector<int> distinct_literals(int count, int variables, Random& random) {
  std::vector<int> literals(variables);
  std::iota(literals.begin(), literals.end(), 1);
  for (int i = 0; i < count; ++i) {
    std::swap(literals[i], literals[i + random.below(variables - i)]);
    literals[i] *= random.below(2) == 0 ? 1 : -1;
  }
  literals.resize(count);
  return literals;
}

void add_constraint(Cnf& cnf, int kind, Random& random) {
  const auto some = [&](int count) { return distinct_literals(count, cnf.variables, random); };
  std::vector<int> x = some(3 + random.below(3));
  if (kind == 0) return cnf.add_parity(x, random.below(2) == 0);
  if (kind == 1) {  // the first is true just if no other is
    cnf.clauses.push_back(x);
    for (std::size_t i = 1; i < x.size(); ++i) cnf.clauses.push_back({-x[0], -x[i]});
  } else if (kind == 2) {  // exactly one
    cnf.clauses.push_back(x);
    for (std::size_t i = 0; i < x.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) cnf.clauses.push_back({-x[i], -x[j]});
    }
  } else if (kind == 3) {  // if, then, else
    x = some(4);
    for (const int sign : {1, -1}) {
      cnf.clauses.push_back({sign * x[0], -x[1], -sign * x[2]});
      cnf.clauses.push_back({sign * x[0], x[1], -sign * x[3]});
    }
  } else if (kind == 5) {  // options of the first: perhaps some, and perhaps at most one
    const int rules = random.below(4);
    for (std::size_t i = 1; i < x.size(); ++i) {
      cnf.clauses.push_back({-x[0], -x[i]});
      for (std::size_t j = 1; j < i && rules % 2 == 1; ++j) cnf.clauses.push_back({-x[i], -x[j]});
    }
    if (rules >= 2) cnf.clauses.push_back(x);
  } else {
    cnf.clauses.push_back(some(kind == 4 ? 1 + random.below(cnf.variables) : 2 + random.below(2)));
  }
}

}  // namespace

void Cnf::add_parity(const std::vector<int>& members, bool is_odd) {
  for (unsigned row = 0; row < 1U << members.size(); ++row) {
    if ((std::popcount(row) % 2 == 1) == is_odd) continue;
    std::vector<int>& clause = clauses.emplace_back(members);
    for (std::size_t i = 0; i < members.size(); ++i) clause[i] *= (row >> i & 1) != 0 ? -1 : 1;
  }
}

std::vector<int> Cnf::shown_variables() const {
  std::vector<int> all;
  for (int v = 0; v < variables; ++v) {
    if (!shown || std::ranges::count(*shown, v + 1) > 0) all.push_back(v);
  }
  return all;
}

Model Cnf::model() const {
  std::string text = fmt::format("p cnf {} {}\n", variables, clauses.size());
  if (shown) text += fmt::format("c p show {} 0\n", fmt::join(*shown, " "));
  for (std::size_t v = 0; v < weights.size(); ++v) {
    text += fmt::format("c p weight -{0} {1} 0\nc p weight {0} {2} 0\n", v + 1, weights[v][0],
                        weights[v][1]);
  }
  for (const std::vector<int>& clause : clauses)
    text += fmt::format("{} 0\n", fmt::join(clause, " "));
  TextSource source("text", bytes_of(text), {});
  return read_model(source, "cnf");
}

Cnf random_cnf(int seed) {
  Random random(seed, 0);
  Cnf cnf{7 + random.below(7)};
  const bool only_parity = random.below(8) == 0;
  for (int i = 1 + random.below(cnf.variables); i > 0; --i)
    add_constraint(cnf, only_parity ? 0 : random.below(10), random);
  const int weighing = random.below(3);
  for (int v = 0; v < cnf.variables && weighing > 0; ++v) {
    const auto any = [&] {
      return random.below(25) == 0 ? 0 : weighing == 1 ? 1 + random.below(5) : random.uniform();
    };
    const double first = any();
    cnf.weights.push_back({first, random.below(2) == 0 && first > 0 ? first : any()});
  }
  if (random.below(3) == 0) {
    cnf.shown = distinct_literals(random.below(cnf.variables), cnf.variables, random);
    for (int& v : *cnf.shown) v = std::abs(v);
  }
  return cnf;
}

Cnf random_three_sat(int variables, int clauses, int seed) {
  Random random(seed, 0);
  Cnf cnf{variables};
  for (int i = 0; i < clauses; ++i) cnf.clauses.push_back(distinct_literals(3, variables, random));
  return cnf;
}

Enumerated enumerated(const Cnf& cnf, const Evidence& evidence) {
  unsigned shown = cnf.shown ? 0 : ~0U;
  for (const int v : cnf.shown.value_or(std::vector<int>())) shown |= 1U << (v - 1);
  std::set<unsigned> solutions;
  for (unsigned row = 0; row < 1U << cnf.variables; ++row) {
    const auto holds = [&](int x) { return (row >> (std::abs(x) - 1) & 1) == (x > 0 ? 1 : 0); };
    const auto agrees = [&](Observation o) { return holds((o.variable + 1) * (2 * o.value - 1)); };
    if (std::ranges::all_of(evidence, agrees) &&
        std::ranges::all_of(cnf.clauses,
                            [&](const auto& c) { return std::ranges::any_of(c, holds); }))
      solutions.insert(row & shown);
  }
  Enumerated all{0, std::vector<double>(cnf.variables, 0)};
  for (const unsigned row : solutions) {
    double weight = 1;
    for (std::size_t v = 0; v < cnf.weights.size(); ++v)
      weight *= (shown >> v & 1) != 0 ? cnf.weights[v][row >> v & 1] : 1;
    all.count += all.weights[row] = weight;
    for (int v = 0; v < cnf.variables; ++v) all.chance_of_true[v] += (row >> v & 1) * weight;
  }
  for (double& chance : all.chance_of_true) chance /= all.count;
  return all;
}

double Enumerated::heaviest() const {
  double most = 0;
  for (const auto& [row, weight] : weights) most = std::max(most, weight);
  return most;
}

unsigned bits_of(std::span<const int> variables, std::span<const int> values) {
  unsigned bits = 0;
  for (std::size_t i = 0; i < variables.size(); ++i) bits |= values[i] << variables[i];
  return bits;
}

void require_marginals(const Marginals& marginals, std::span<const int> variables,
                       const Enumerated& truth) {
  REQUIRE(marginals.size() == variables.size());
  for (std::size_t i = 0; i < variables.size(); ++i) {
    const double chance = truth.chance_of_true[variables[i]];
    REQUIRE((std::abs(marginals[i][1] - chance) < 1e-12 &&
             std::abs(marginals[i][0] + chance - 1) < 1e-12 &&
             (marginals[i][1] == 0) == (chance == 0) && (marginals[i][0] == 0) == (chance == 1)));
  }
}

// Single solutions are too rare to tell much, so they are also taken together by one or two values.
void require_frequencies(const std::vector<unsigned>& draws, const Enumerated& truth) {
  const auto count = static_cast<double>(draws.size());
  std::map<unsigned, double> shares;
  for (const unsigned row : draws) shares[row] += 1 / count;
  for (const auto& [row, share] : shares) REQUIRE(truth.weights.at(row) > 0);
  const auto mass = [](const std::map<unsigned, double>& rows, unsigned bits) {
    double sum = 0;
    for (const auto& [row, weight] : rows) sum += (row & bits) == bits ? weight : 0;
    return sum;
  };
  for (unsigned v = 0; v < truth.chance_of_true.size(); ++v) {
    for (const unsigned bits : {1U << v, 3U << v, 1U << v | 1})
      require_share_near(mass(shares, bits), mass(truth.weights, bits) / truth.count, count);
  }
  for (const auto& [row, weight] : truth.weights) {
    if (weight > truth.count / 20) require_share_near(shares[row], weight / truth.count, count);
  }
}

std::optional<Encoded> solved_encoding(const Model& model, const Needs& needs) {
  Encoded encoded = encode(model, {}, needs, {});
  SatSolver solver(encoded.formula.size(), encoded.formula.clauses, {});
  if (solver.solve({}) != Verdict::possible) return std::nullopt;
  encoded.formula.witness = solver.witness();
  settle(encoded.formula);
  return encoded;
}

std::optional<Formula> solved_formula(const Model& model) {
  std::optional<Encoded> encoded = solved_encoding(model);
  return encoded ? std::optional(std::move(encoded->formula)) : std::nullopt;
}

Preprocessing all_but(std::size_t step, bool on) {
  Preprocessing steps;
  for (std::size_t i = 0; i < all_steps.size(); ++i) steps.*all_steps[i] = (i == step) == on;
  return steps;
}

Options with_digits(Method method) {
  Options options;
  options.method = method;
  options.samples = 100;
  options.digits = true;
  return options;
}

std::string decimal_sum(const std::string& a, const std::string& b) {
  std::string sum;
  int carry = 0;
  for (std::size_t i = 1; i <= a.size() || i <= b.size() || carry > 0; ++i, carry /= 10) {
    for (const std::string* term : {&a, &b})
      carry += i <= term->size() ? (*term)[term->size() - i] - '0' : 0;
    sum.push_back(static_cast<char>('0' + carry % 10));
  }
  return {sum.rbegin(), sum.rend()};
}

std::string decimal_times(const std::string& a, int factor) {
  if (factor == 0) return "0";
  const std::string half = decimal_times(a, factor / 2);
  return decimal_sum(decimal_sum(half, half), factor % 2 == 1 ? a : "0");
}

}  // namespace reckon::testing
