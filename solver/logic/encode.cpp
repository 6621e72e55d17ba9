#include "logic/encode.hpp"

#include <algorithm>
#include <numeric>

#include "logic/clauses.hpp"
#include "model/factors.hpp"
#include "model/validation.hpp"

namespace reckon {
namespace {

// What every entry that is not 0 is divided by, so that many become 1 and whole ones stay whole.
double common_part(std::span<const double> values, bool is_whole) {
  if (!is_whole) return std::ranges::max(values);
  std::uint64_t divisor = 0;
  for (const double x : values) divisor = std::gcd(divisor, static_cast<std::uint64_t>(x));
  return static_cast<double>(divisor);
}

// The parts of a model that are encoded.
struct Contents {
  std::span<const Variable> variables;
  std::vector<FactorView> tables;
  std::span<const Model::Clause> clauses;
};

// The links of long clauses are left out, unless something else has to do with one of them.
Contents contents_of(const Model& model, const Evidence& evidence) {
  std::size_t own = model.variables().size();
  for (const Model::Clause& clause : model.clauses()) own -= links_in_chain(clause.literals.size());
  const auto is_own = [&](int v) { return static_cast<std::size_t>(v) < own; };
  const auto keeps_apart = [&](const Model::Clause& clause) {
    return clause.literals.empty() ||
           (is_own(std::abs(clause.literals.back()) - 1) &&
            (links_in_chain(clause.literals.size()) == 0 || !is_own(clause.first_link)));
  };
  const auto is_apart = [&](const Model::Table& t) {
    return std::ranges::all_of(t.scopes, is_own);
  };
  Contents contents{model.variables().first(own), {}, model.clauses()};
  if (!std::ranges::all_of(model.clauses(), keeps_apart) ||
      !std::ranges::all_of(evidence, is_own, &Observation::variable) ||
      !std::ranges::all_of(model.tables(), is_apart)) {
    contents = {model.variables(), {}, {}};
    for (const Factor& factor : model.factors().first(factor_sizes(model).of_clauses))
      contents.tables.push_back({factor.scope, factor.values});
  }
  for_table_factors(model, [&](const FactorView& factor) { contents.tables.push_back(factor); });
  return contents;
}

class Encoding final : public Rewrite {
 public:
  Encoding(const Model& model, Clauses zeros) : model_(model), zeros_(std::move(zeros)) {
    for (int v = 0; v < std::ssize(zeros_.sizes()); ++v) {
      if (!model.variables()[v].hidden) shown_.push_back(v);
    }
  }

  [[nodiscard]] Marginals marginals(Marginals after) const override {
    Marginals all(reported_variables(model_).size());
    for (int v = 0; v < std::ssize(all); ++v) {
      for (int x = 0; x < zeros_.sizes()[v]; ++x) {
        const Literal literal = zeros_.literal(v, x);
        all[v].push_back(after[variable_of(literal)][value_of(literal)]);
      }
    }
    return all;
  }

  [[nodiscard]] std::vector<int> values(std::vector<int> after, Random* /*random*/) const override {
    std::vector<int> all(zeros_.sizes().size(), 0);
    for (const int v : shown_) {
      for (int x = 1; x < zeros_.sizes()[v]; ++x) {
        if (after[variable_of(zeros_.literal(v, x))] == 1) all[v] = x;
      }
    }
    return all;
  }

 private:
  const Model& model_;
  Clauses zeros_;
  std::vector<int> shown_;
};

class Encoder {
 public:
  Encoder(const Model& model, const Contents& contents, const Deadline& deadline)
      : model_(model),
        zeros_(graph_of(contents.variables, contents.tables, deadline), deadline),
        is_whole_(has_whole_entries(model)) {
    formula_.clauses = zeros_.take_all();
    for (int b = 0; b < zeros_.boolean_count(); ++b) {
      formula_.add_variable();
      formula_.variables[b].is_hidden = model.variables()[zeros_.owner(b)].hidden;
    }
    for (const Model::Clause& given : contents.clauses) {
      if (formula_.clauses.size() % 4096 == 4095) deadline.check();
      for (int& x : formula_.clauses.emplace_back(given.literals))
        x = zeros_.literal(std::abs(x) - 1, x > 0 ? 1 : 0);
    }
    std::vector<Amount> constants;
    for (const FactorView& factor : contents.tables) {
      if (constants.size() % 1024 == 1023) deadline.check();
      constants.push_back(add_weights(factor));
    }
    formula_.constant = product_of(std::move(constants));
    if (is_whole_) return;
    for (Formula::Boolean& variable : formula_.variables) {
      for (Amount& weight : variable.weights) weight = Amount(weight.rounded());
    }
    formula_.constant = Amount(formula_.constant.rounded());
  }

  Encoded finish(const Evidence& evidence, const Needs& needs) {
    for (const auto [variable, value] : evidence)
      formula_.clauses.push_back({zeros_.literal(variable, value)});
    for (const int v : needs.marginals) mark(v, Need::marginal);
    std::vector<std::vector<Literal>> literals(needs.evidence.empty() ? 0 : zeros_.sizes().size());
    for (const int v : needs.evidence) literals[v] = mark(v, Need::evidence);
    return {std::move(formula_), Tape(std::make_shared<Encoding>(model_, std::move(zeros_))),
            std::move(literals)};
  }

 private:
  // Returns the literals of its values.
  std::vector<Literal> mark(int variable, Need need) {
    std::vector<Literal> literals;
    for (int x = 0; x < zeros_.sizes()[variable]; ++x) {
      literals.push_back(zeros_.literal(variable, x));
      formula_.variables[variable_of(literals.back())].need = need;
    }
    return literals;
  }

  // Returns the factor's part of the constant. Each other entry weighs a literal that holds just
  // where the entry is used.
  Amount add_weights(const FactorView& factor) {
    const double common = common_part(factor.values, is_whole_);
    for (std::size_t entry = 0; entry < factor.values.size(); ++entry) {
      const double value = factor.values[entry];
      if (value == factor.zero() || value == common) continue;
      Clause literals;
      std::size_t rest = entry;
      for (auto v = factor.scope.rbegin(); v != factor.scope.rend(); ++v) {
        literals.push_back(zeros_.literal(*v, static_cast<int>(rest % zeros_.sizes()[*v])));
        rest /= zeros_.sizes()[*v];
      }
      const Literal used = literals.size() == 1 ? literals[0] : conjunction(std::move(literals));
      formula_.variables[variable_of(used)].weights[used & 1] *=
          factor.has_logs                 ? Amount::from_log(value - common)
          : std::isnormal(value / common) ? Amount(value / common)
                                          : Amount::from_log(std::log(value) - std::log(common));
    }
    return factor.has_logs ? Amount::from_log(common) : Amount(common);
  }

  Literal conjunction(Clause literals) {
    const Literal all = formula_.add_variable();
    for (Literal& literal : literals) {
      formula_.clauses.push_back({literal, negation(all)});
      literal = negation(literal);
    }
    literals.push_back(all);
    formula_.clauses.push_back(std::move(literals));
    return all;
  }

  const Model& model_;
  Clauses zeros_;
  bool is_whole_;
  Formula formula_;
};

}  // namespace

Encoded encode(const Model& model, const Evidence& evidence, const Needs& needs,
               const Deadline& deadline) {
  check_cases(model, {&evidence, 1});
  return Encoder(model, contents_of(model, evidence), deadline).finish(evidence, needs);
}

bool can_encode(const Model& model, double work, double bytes) {
  constexpr double work_per_literal = 3000;
  constexpr double bytes_per_literal = 400;
  constexpr int per_weighted_variable = 3;
  constexpr int per_value = 32;  // to say that just one holds
  double count = 0;
  for (const Variable& variable : model.variables())
    count += variable.size == 2 ? 1 : variable.size * std::min(variable.size, per_value);
  for (const Model::Clause& clause : model.clauses())
    count += static_cast<double>(clause.literals.size());
  for_table_factors(model, [&](const FactorView& factor) {
    const double highest = std::ranges::max(factor.values);
    const auto lower = std::ranges::count_if(factor.values, [&](double x) { return x < highest; });
    const auto zeros = std::ranges::count(factor.values, factor.zero());
    count += static_cast<double>((zeros + per_weighted_variable * (lower - zeros)) *
                                 std::ssize(factor.scope));
  });
  return work_per_literal * count < work && bytes_per_literal * count < bytes;
}

bool is_mostly_logical(const Model& model) {
  Hardness hardness{.hard = factor_sizes(model).of_clauses};
  bool has_zeros = !model.clauses().empty();
  for_table_factors(model, [&](const FactorView& factor) {
    if (factor.scope.size() > 1) hardness.add(factor.values, factor.zero());
    has_zeros = has_zeros || factor.has_zeros();
  });
  return has_zeros && hardness.is_mostly_logical();
}

}  // namespace reckon
