#include "logic/encode.hpp"

#include <algorithm>
#include <numeric>

#include "logic/chains.hpp"
#include "logic/clauses.hpp"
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

class Encoder {
 public:
  Encoder(const Model& model, const Deadline& deadline)
      : model_(model),
        zeros_(apply_evidence(model, {}, deadline), deadline),
        is_whole_(has_whole_entries(model)) {
    formula_.variables.resize(zeros_.boolean_count());
    formula_.clauses = zeros_.take_all();
    for (int b = 0; b < formula_.size(); ++b)
      formula_.variables[b].is_hidden = model.variables()[zeros_.owner(b)].hidden;
    std::vector<Amount> constants;
    for (const Factor& factor : model.factors()) {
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

  Formula finish(const Evidence& evidence, Task task, const Deadline& deadline) {
    for (const auto [variable, value] : evidence)
      formula_.clauses.push_back({zeros_.literal(variable, value)});
    const auto reported = static_cast<int>(reported_variables(model_).size());
    for (int v = 0; task == Task::marginals && v < reported; ++v) {
      for (int x = 0; x < zeros_.sizes()[v]; ++x) formula_.tracked.push_back(zeros_.literal(v, x));
    }
    std::vector<int> links;
    for (int b = zeros_.boolean_count(); b-- > 0;) {
      if (zeros_.owner(b) >= reported) links.push_back(b);
    }
    if (!links.empty()) join_chains(formula_, links, deadline);
    return std::move(formula_);
  }

 private:
  // Returns the factor's part of the constant. Each other entry weighs a literal that holds just
  // where the entry is used.
  Amount add_weights(const Factor& factor) {
    const double common = common_part(factor.values, is_whole_);
    for (std::size_t entry = 0; entry < factor.values.size(); ++entry) {
      const double value = factor.values[entry];
      if (value == 0 || value == common) continue;
      Clause literals;
      std::size_t rest = entry;
      for (auto v = factor.scope.rbegin(); v != factor.scope.rend(); ++v) {
        literals.push_back(zeros_.literal(*v, static_cast<int>(rest % zeros_.sizes()[*v])));
        rest /= zeros_.sizes()[*v];
      }
      const Literal used = literals.size() == 1 ? literals[0] : conjunction(std::move(literals));
      formula_.variables[variable_of(used)].weights[used & 1] *=
          std::isnormal(value / common) ? Amount(value / common)
                                        : Amount::from_log(std::log(value) - std::log(common));
    }
    return Amount(common);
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

Formula formula_of(const Model& model, const Evidence& evidence, Task task,
                   const Deadline& deadline) {
  return Encoder(model, deadline).finish(evidence, task, deadline);
}

bool can_encode(const Model& model, double work, double bytes) {
  constexpr double work_per_literal = 3000;
  constexpr double bytes_per_literal = 400;
  constexpr int per_weighted_variable = 3;
  constexpr int per_value = 32;  // to say that just one holds
  double count = 0;
  for (const Variable& variable : model.variables())
    count += variable.size == 2 ? 1 : variable.size * std::min(variable.size, per_value);
  for (const Factor& factor : model.factors()) {
    const double highest = std::ranges::max(factor.values);
    const auto lower = std::ranges::count_if(factor.values, [&](double x) { return x < highest; });
    const auto zeros = std::ranges::count(factor.values, 0.0);
    count += static_cast<double>((zeros + per_weighted_variable * (lower - zeros)) *
                                 std::ssize(factor.scope));
  }
  return work_per_literal * count < work && bytes_per_literal * count < bytes;
}

}  // namespace reckon
