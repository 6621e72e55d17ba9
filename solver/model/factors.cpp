#include "model/factors.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "reckon/errors.hpp"

namespace reckon {
namespace {

constexpr std::size_t widest_table = 6;
constexpr std::size_t inputs_of_link = 3;

// 1 where the clause holds, or with `link`, where that variable says whether it does.
void write_table(std::span<const int> literals, std::optional<int> link, Factor& table) {
  table.scope.clear();
  table.values.clear();
  std::size_t falsified = 0;
  for (const int literal : literals) {
    table.scope.push_back(std::abs(literal) - 1);
    falsified = 2 * falsified + (literal < 0 ? 1 : 0);
  }
  if (link) table.scope.push_back(*link);
  for (std::size_t row = 0; row < std::size_t{1} << literals.size(); ++row) {
    if (link) table.values.push_back(row == falsified ? 1 : 0);
    table.values.push_back(row == falsified ? 0 : 1);
  }
}

}  // namespace

std::size_t links_in_chain(std::size_t literals) {
  return literals <= widest_table ? 0 : (literals - widest_table - 1) / (inputs_of_link - 1) + 1;
}

std::size_t place_of_table(const Model& model, int number) {
  const std::span<const Model::Table> tables = model.tables();
  const auto found = std::ranges::lower_bound(tables, number, {}, &Model::Table::number);
  if (found != tables.end() && found->number == number) return found - tables.begin();
  throw UsageError(number >= 0 && number < model.table_count()
                       ? fmt::format("table {} is a clause, which has no numbers", number)
                       : fmt::format("there is no table {}: the model has {}, numbered from 0",
                                     number, model.table_count()));
}

std::vector<std::size_t> table_shape(const Model& model, const Model::Table& table) {
  if (table.factors == 0) return {table.values.size()};
  std::vector<std::size_t> shape(table.is_stacked ? 1 : 0, table.factors);
  for (const int v : factor_of(table, 0).scope) shape.push_back(model.variables()[v].size);
  return shape;
}

FactorSizes factor_sizes(const Model& model) {
  FactorSizes sizes;
  for (const Model::Table& table : model.tables()) {
    sizes.count += table.factors;
    sizes.entries += table.values.size() * (table.is_stacked ? 1 : table.factors);
  }
  for (const Model::Clause& clause : model.clauses()) {
    const std::size_t links = links_in_chain(clause.literals.size());
    const std::size_t last = clause.literals.size() - links * (inputs_of_link - 1);
    sizes.count += links + 1;
    sizes.of_clauses += links + 1;
    sizes.entries += links * (2 << inputs_of_link) + (std::size_t{1} << last);
  }
  return sizes;
}

void for_clause_factors(const Model& model, const VisitFactor& visit) {
  Factor table;
  std::vector<int> rest;  // last first
  for (const Model::Clause& clause : model.clauses()) {
    rest.assign(clause.literals.rbegin(), clause.literals.rend());
    for (int link = clause.first_link; rest.size() > widest_table; ++link) {
      write_table(std::span(rest).last(inputs_of_link), link, table);
      visit({table.scope, table.values});
      rest.resize(rest.size() - inputs_of_link);
      rest.push_back(link + 1);
    }
    std::ranges::reverse(rest);
    write_table(rest, std::nullopt, table);
    visit({table.scope, table.values});
  }
}

void for_table_factors(const Model& model, const VisitFactor& visit) {
  for (const Model::Table& table : model.tables()) {
    for (std::size_t i = 0; i < table.factors; ++i) visit(factor_of(table, i));
  }
}

void for_each_factor(const Model& model, const VisitFactor& visit) {
  for_clause_factors(model, visit);
  for_table_factors(model, visit);
}

void for_plain_factors(const Model& model, const VisitFactor& visit) {
  constexpr double widest = 700;  // a logarithm whose number a double holds
  constexpr int most_parts = 1000;
  std::vector<double> values;
  for_each_factor(model, [&](const FactorView& factor) {
    if (!factor.has_logs) return visit(factor);
    double parts = 1;
    for (const double log : factor.values) {
      if (log != log_zero) parts = std::max(parts, std::ceil(std::abs(log) / widest));
    }
    if (parts > most_parts) {
      throw UsageError(fmt::format(
          "a table's logarithms pass {} in magnitude, so it cannot be written as plain numbers",
          widest * most_parts));
    }
    values.clear();
    for (const double log : factor.values) values.push_back(std::exp(log / parts));
    for (int i = 0; i < parts; ++i) visit({factor.scope, values});
  });
}

}  // namespace reckon
