#include "support/tables.hpp"

#include <algorithm>

namespace reckon::testing {
namespace {

std::size_t place_in_table(const Model& model, std::span<const int> scope,
                           const std::vector<int>& values) {
  std::size_t place = 0;
  for (const int v : scope) place = place * model.variables()[v].size + values[v];
  return place;
}

std::span<const int> scope_at(const Model::Table& table, std::size_t factor) {
  const std::size_t arity = table.scopes.size() / table.factors;
  return std::span(table.scopes).subspan(factor * arity, arity);
}

std::size_t start_at(const Model::Table& table, std::size_t factor) {
  return table.is_stacked ? factor * (table.values.size() / table.factors) : 0;
}

double log_of_entry(double entry, bool is_log) { return is_log ? entry : std::log(entry); }

}  // namespace

Model::Table with_random_values(Model::Table table, Random& random, double zero_share) {
  table.has_logs = random.below(2) == 0;
  for (double& x : table.values) {
    x = table.values.size() > 2 && random.uniform() < zero_share ? 0 : 0.1 + 3 * random.uniform();
    if (table.has_logs) x = std::log(x);
  }
  return table;
}

Model random_tabled_model(std::uint64_t seed, Recipe recipe) {
  const Model plain = random_problem(seed, recipe).model;
  Random random(seed, 7);
  Model model({plain.variables().begin(), plain.variables().end()}, {});
  for (Model::Table table : plain.tables()) {
    if (random.below(4) == 0) {
      table.has_logs = true;
      for (double& x : table.values) x = std::log(x);
    }
    model.add_table(std::move(table));
  }
  for (int added = 0; added < 2; ++added) {
    Model::Table table{
        .scopes = {}, .values = {}, .factors = 0, .is_stacked = random.below(2) == 0};
    const std::size_t arity = random.below(recipe.logical ? 2 : 3);
    std::vector<int> scope(recipe.variables);
    for (int tries = 0; tries < 12 && table.factors < 3; ++tries) {
      for (int v = 0; v < recipe.variables; ++v) scope[v] = v;
      random.shuffle(scope);
      bool is_alike = true;
      for (std::size_t i = 0; i < arity && table.factors > 0; ++i)
        is_alike = is_alike && model.sizes()[scope[i]] == model.sizes()[table.scopes[i]];
      if (!is_alike) continue;
      table.scopes.insert(table.scopes.end(), scope.data(), scope.data() + arity);
      ++table.factors;
    }
    const double entries = assignment_count(scope_at(table, 0), model.sizes());
    table.values.resize(static_cast<std::size_t>(entries) * (table.is_stacked ? table.factors : 1));
    model.add_table(with_random_values(std::move(table), random, recipe.zero_share / 2));
  }
  return model;
}

std::vector<Evidence> random_cases(const Model& model, std::size_t count, Random& random) {
  std::vector<Evidence> cases(count);
  for (int v = 0; v < std::ssize(model.variables()); ++v) {
    if (model.variables()[v].auxiliary || model.variables()[v].hidden) continue;
    const int kind = random.below(10);
    const int common = random.below(model.sizes()[v]);
    for (Evidence& evidence : cases) {
      if (kind == 0) evidence.push_back({v, common});
      if (kind == 1 || (kind <= 3 && kind > 1 && random.below(2) == 0))
        evidence.push_back({v, random.below(model.sizes()[v])});
    }
  }
  return cases;
}

TableTruth::TableTruth(const Model& model, const Evidence& evidence,
                       std::span<const Likelihood> likelihoods, std::size_t index)
    : model_(model) {
  std::vector<int> sizes = sizes_of(model);
  while (!sizes.empty() && model.variables()[sizes.size() - 1].auxiliary) sizes.pop_back();
  for_assignments(sizes, [&](const std::vector<int>& values) {
    const auto holds = [&](int literal) {
      return values[std::abs(literal) - 1] == (literal > 0 ? 1 : 0);
    };
    for (const Model::Clause& clause : model.clauses()) {
      if (std::ranges::none_of(clause.literals, holds)) return;
    }
    for (const auto [variable, value] : evidence) {
      if (values[variable] != value) return;
    }
    double log = 0;
    for (const Model::Table& table : model.tables()) {
      for (std::size_t i = 0; i < table.factors; ++i) {
        log += log_of_entry(
            table.values[start_at(table, i) + place_in_table(model, scope_at(table, i), values)],
            table.has_logs);
      }
    }
    for (const auto& [variable, weights, has_logs] : likelihoods)
      log += log_of_entry(weights[index * sizes[variable] % weights.size() + values[variable]],
                          has_logs);
    if (log != log_zero) weighed_.emplace_back(values, log);
    log_z_ = log_add(log_z_, log);
  });
}

std::vector<double> TableTruth::posterior(std::span<const int> variables) const {
  std::vector<double> chances(static_cast<std::size_t>(assignment_count(variables, model_.sizes())),
                              0);
  for (const auto& [values, log] : weighed_)
    chances[place_in_table(model_, variables, values)] += std::exp(log - log_z_);
  return chances;
}

Marginals TableTruth::marginals(std::span<const int> variables) const {
  Marginals all;
  for (const int v : variables) all.push_back(posterior({&v, 1}));
  return all;
}

void TableTruth::add_counts(double weight, ExpectedCounts& sum) const {
  sum.resize(model_.table_count());
  for (const Model::Table& table : model_.tables()) {
    sum[table.number].resize(table.values.size());
    for (std::size_t i = 0; i < table.factors; ++i) {
      double* count = &sum[table.number][start_at(table, i)];
      for (const double chance : posterior(scope_at(table, i))) *count++ += weight * chance;
    }
  }
}

}  // namespace reckon::testing
