#include "logic/decode.hpp"

#include <algorithm>
#include <map>

#include <numeric>
#include "core/log_math.hpp"

namespace reckon {
namespace {

// A long weight is the sum over its digits' places, each times a power of the base.
bool add_weights_in_limbs(int variable, std::span<const Amount> weights, Model& model) {
  constexpr std::size_t most_places = 512;  // the tables take their square
  std::vector<std::vector<double>> limbs;
  std::size_t places = 1;
  for (const Amount& weight : weights)
    places = std::max(places, limbs.emplace_back(weight.limbs()).size());
  if (places > most_places) return false;
  const int place = model.add_variable({static_cast<int>(places)});
  Factor digits{{variable, place}, {}};
  for (std::vector<double>& row : limbs) {
    row.resize(places, 0);
    digits.values.insert(digits.values.end(), row.begin(), row.end());
  }
  model.add_factor(std::move(digits));
  Factor base{{place}, std::vector(places, Amount::limb_base)};
  for (std::size_t i = 0; i + 1 < places; ++i) {
    base.values[i] = 1;
    model.add_factor(base);
  }
  return true;
}

}  // namespace

class FormulaTables::Decoding final : public Rewrite {
 public:
  explicit Decoding(std::vector<Place> places) : places_(std::move(places)) {}

  [[nodiscard]] Marginals marginals(Marginals after) const override {
    Marginals all(places_.size(), {0, 0});
    for (std::size_t b = 0; b < all.size(); ++b) {
      const std::vector<double>& own = after[places_[b].variable];
      for (int x = 0; x < std::ssize(own); ++x) all[b][value_at(places_[b], x)] += own[x];
    }
    return all;
  }

  [[nodiscard]] std::vector<int> values(std::vector<int> after, Random* /*random*/) const override {
    std::vector<int> all(places_.size());
    for (std::size_t b = 0; b < all.size(); ++b)
      all[b] = value_at(places_[b], after[places_[b].variable]);
    return all;
  }

 private:
  static int value_at(const Place& place, int x) {
    return value_of(x == place.value ? place.literal : negation(place.literal));
  }

  std::vector<Place> places_;
};

FormulaTables::FormulaTables(const Formula& formula, const Deadline& deadline)
    : formula_(formula), places_(formula.variables.size()) {
  // A short clause over several groups makes a large table. Many of those cost more than groups
  // save.
  constexpr double entries_per_literal = 16;
  constexpr double few_entries = 1 << 17;
  constexpr std::size_t largest_group = 64;
  find_groups(largest_group);
  if (write_clauses(
          few_entries + entries_per_literal * static_cast<double>(formula.literal_count()),
          deadline))
    return;
  places_.assign(places_.size(), {});
  values_.clear();
  hard_ = {};
  find_groups(0);
  write_clauses(infinity, deadline);
}

// Returns whether the tables kept to this size.
bool FormulaTables::write_clauses(double most_entries, const Deadline& deadline) {
  std::map<std::vector<int>, std::size_t> table_for;
  for (std::size_t i = 0, counted = 0; i < formula_.clauses.size(); ++i) {
    for (; counted < hard_.factors.size(); ++counted)
      most_entries -= static_cast<double>(hard_.factors[counted].logs.size());
    if (most_entries < 0) return false;
    if (i % 1024 == 1023) deadline.check();
    std::vector<Part> parts = parts_of(formula_.clauses[i]);
    if (std::ranges::any_of(parts, [](const Part& part) { return part.failing.empty(); })) continue;
    shorten(parts);
    std::vector<int> scope;
    scope.reserve(parts.size());
    for (const Part& part : parts) scope.push_back(part.variable);
    const auto [known, is_new] = table_for.try_emplace(scope, hard_.factors.size());
    if (is_new) {
      const auto entries = static_cast<std::size_t>(assignment_count(scope, hard_.sizes));
      hard_.factors.push_back({std::move(scope), std::vector<double>(entries, 0)});
    }
    for (const std::size_t entry : failing_entries(parts))
      hard_.factors[known->second].logs[entry] = log_zero;
  }
  return true;
}

void FormulaTables::add_variable(const Clause& values) {
  for (int x = 0; x < std::ssize(values); ++x)
    places_[variable_of(values[x])] = {hard_.variable_count(), x, values[x]};
  hard_.sizes.push_back(static_cast<int>(values.size()));
  values_.push_back(values);
}

// Variables keep the order of the Boolean ones, which sweeps follow.
void FormulaTables::find_groups(std::size_t largest) {
  Implications implied = formula_.implications();
  for (std::vector<Literal>& others : implied) std::ranges::sort(others);
  std::vector<const Clause*> group_of(places_.size(), nullptr);
  for (const Clause& clause : formula_.clauses) {
    const auto fits = [&](Literal a) {
      return group_of[variable_of(a)] == nullptr && std::ranges::all_of(clause, [&](Literal b) {
               return a == b || std::ranges::binary_search(implied[a], negation(b));
             });
    };
    if (clause.size() < 3 || clause.size() > largest || !std::ranges::all_of(clause, fits))
      continue;
    for (const Literal literal : clause) group_of[variable_of(literal)] = &clause;
  }
  for (int b = 0; b < formula_.size(); ++b) {
    if (places_[b].variable >= 0) continue;
    add_variable(group_of[b] != nullptr ? *group_of[b]
                                        : Clause{negation(positive(b)), positive(b)});
  }
}

// Ascending by variable.
std::vector<FormulaTables::Part> FormulaTables::parts_of(const Clause& clause) const {
  Clause sorted = clause;
  std::ranges::sort(sorted, {}, [&](Literal l) { return variable_for(variable_of(l)); });
  std::vector<Part> parts;
  for (const Literal literal : sorted) {
    const Place& place = places_[variable_of(literal)];
    if (parts.empty() || parts.back().variable != place.variable) {
      std::vector<int> all(hard_.sizes[place.variable]);
      std::iota(all.begin(), all.end(), 0);
      parts.push_back({place.variable, std::move(all)});
    }
    std::erase_if(parts.back().failing,
                  [&](int x) { return (x == place.value) == (literal == place.literal); });
  }
  return parts;
}

std::vector<std::size_t> FormulaTables::failing_entries(std::span<const Part> parts) const {
  std::vector<std::size_t> entries{0};
  for (const Part& part : parts) {
    std::vector<std::size_t> longer;
    for (const std::size_t start : entries) {
      for (const int x : part.failing) longer.push_back(start * hard_.sizes[part.variable] + x);
    }
    entries = std::move(longer);
  }
  return entries;
}

// Each link is defined as the truth of the clause's start, so the count stays the same.
void FormulaTables::shorten(std::vector<Part>& parts) {
  constexpr double largest_table = 64;
  constexpr std::size_t few_parts = 3;
  constexpr double largest_of_few = 4096;
  constexpr double entries_per_link = 8;
  const auto entries_of = [&](std::span<const Part> some) {
    double entries = 1;
    for (std::size_t i = 0; i < some.size() && entries <= largest_of_few; ++i)
      entries *= hard_.sizes[some[i].variable];
    return entries;
  };
  std::span<Part> rest = parts;
  while (entries_of(rest) > (rest.size() > few_parts ? largest_table : largest_of_few)) {
    std::size_t taken = 2;
    while (entries_of(rest.first(taken + 1)) <= entries_per_link) ++taken;
    const std::span<Part> start = rest.first(taken);
    std::ranges::sort(start, {}, &Part::variable);
    LogFactor& link = hard_.factors.emplace_back();
    for (const Part& part : start) link.scope.push_back(part.variable);
    link.scope.push_back(hard_.variable_count());
    hard_.sizes.push_back(2);
    for (auto row = static_cast<int>(entries_of(start)); row > 0; --row)
      link.logs.insert(link.logs.end(), {log_zero, 0});
    for (const std::size_t row : failing_entries(start))
      std::swap(link.logs[2 * row], link.logs[2 * row + 1]);
    rest = rest.subspan(taken - 1);
    rest[0] = {link.scope.back(), {0}};
  }
  parts.erase(parts.begin(), parts.end() - std::ssize(rest));
  std::ranges::sort(parts, {}, &Part::variable);
}

std::vector<Amount> FormulaTables::weights_of(int variable) const {
  const Clause& values = values_[variable];
  std::vector<Amount> weights;
  for (const Literal chosen : values) {
    Amount& weight = weights.emplace_back(formula_.weight(chosen));
    for (const Literal other : values) {
      if (variable_of(other) != variable_of(chosen)) weight *= formula_.weight(negation(other));
    }
  }
  return weights;
}

Subproblem FormulaTables::subproblem() const {
  FactorGraph graph = hard_;
  graph.log_constant = formula_.constant.log();
  for (int v = 0; v < std::ssize(values_); ++v) {
    LogFactor bias{{v}, {}};
    for (const Amount& weight : weights_of(v)) bias.logs.push_back(weight.log());
    if (std::ranges::any_of(bias.logs, [](double x) { return x != 0; }))
      graph.factors.push_back(std::move(bias));
  }
  return {std::move(graph), Tape(std::make_shared<Decoding>(places_))};
}

std::optional<Model> FormulaTables::whole_model() const {
  Model model;
  for (const int size : hard_.sizes) model.add_variable({size});
  for (const LogFactor& table : hard_.factors) {
    Factor factor{table.scope, {}};
    for (const double entry : table.logs) factor.values.push_back(entry == log_zero ? 0 : 1);
    model.add_factor(std::move(factor));
  }
  for (int v = 0; v < std::ssize(values_); ++v) {
    const std::vector<Amount> weights = weights_of(v);
    if (!std::ranges::all_of(weights, &Amount::is_whole)) return std::nullopt;
    if (std::ranges::any_of(weights, &Amount::is_long)) {
      if (!add_weights_in_limbs(v, weights, model)) return std::nullopt;
      continue;
    }
    Factor bias{{v}, {}};
    for (const Amount& weight : weights) bias.values.push_back(weight.rounded().fraction);
    if (std::ranges::max(bias.values) > 1) model.add_factor(std::move(bias));
  }
  return model;
}

}  // namespace reckon
