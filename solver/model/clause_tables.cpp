#include "model/clause_tables.hpp"

#include <algorithm>
#include <optional>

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

FactorSizes factor_sizes(const Model& model) {
  FactorSizes sizes{model.tables().size(), 0};
  for (const Factor& table : model.tables()) sizes.entries += table.values.size();
  for (const Model::Clause& clause : model.clauses()) {
    const std::size_t links = links_in_chain(clause.literals.size());
    const std::size_t last = clause.literals.size() - links * (inputs_of_link - 1);
    sizes.count += links + 1;
    sizes.entries += links * (2 << inputs_of_link) + (std::size_t{1} << last);
  }
  return sizes;
}

void for_each_factor(const Model& model, const std::function<void(const Factor&)>& visit) {
  Factor table;
  std::vector<int> rest;  // last first
  for (const Model::Clause& clause : model.clauses()) {
    rest.assign(clause.literals.rbegin(), clause.literals.rend());
    for (int link = clause.first_link; rest.size() > widest_table; ++link) {
      write_table(std::span(rest).last(inputs_of_link), link, table);
      visit(table);
      rest.resize(rest.size() - inputs_of_link);
      rest.push_back(link + 1);
    }
    std::ranges::reverse(rest);
    write_table(rest, std::nullopt, table);
    visit(table);
  }
  std::ranges::for_each(model.tables(), visit);
}

}  // namespace reckon
