#include "io/models/cnf_parities.hpp"

#include <algorithm>
#include <bit>
#include <boost/dynamic_bitset.hpp>
#include <set>

namespace reckon {
namespace {

struct Equation {
  std::vector<int> numbers;  // of its variables
  bool is_odd = true;
};

Equation equation_of(const std::vector<int>& literals) {
  std::set<int> numbers;
  bool is_odd = true;
  for (const int literal : literals) {
    if (!numbers.insert(std::abs(literal)).second) numbers.erase(std::abs(literal));
    is_odd = is_odd != (literal < 0);
  }
  return {{numbers.begin(), numbers.end()}, is_odd};
}

// No SAT solver finds a solution of many long equations as they come. In reduced row echelon form
// each has a variable of its own. Short ones would grow, and stay as they are.
void reduce_if_dense(std::vector<Equation>& equations, std::size_t variables,
                     const Deadline& deadline) {
  constexpr std::size_t most_bits = 1 << 26;
  if (equations.size() * variables > most_bits) return;
  // The last column is the right side.
  std::vector<boost::dynamic_bitset<>> rows;
  std::size_t before = 0;
  for (const Equation& equation : equations) {
    auto& row = rows.emplace_back(variables + 1).set(variables, equation.is_odd);
    for (const int number : equation.numbers) row.set(number - 1);
    before += row.count();
  }
  for (const auto& row : rows) {
    deadline.check();
    const std::size_t pivot = row.find_first();
    if (pivot >= variables) continue;
    for (auto& other : rows) {
      if (&other != &row && other.test(pivot)) other ^= row;
    }
  }
  std::size_t after = 0;
  for (const auto& row : rows) after += row.count();
  const bool is_contradictory =
      std::ranges::any_of(rows, [&](const auto& row) { return row.find_first() == variables; });
  if (is_contradictory) equations = {{}};
  if (is_contradictory || after > 2 * before) return;
  equations.clear();
  for (const auto& row : rows) {
    Equation& equation = equations.emplace_back(Equation{{}, row.test(variables)});
    for (std::size_t i = row.find_first(); i < variables; i = row.find_next(i))
      equation.numbers.push_back(static_cast<int>(i) + 1);
  }
}

// A clause for each assignment of the wrong parity.
void write_out(const Equation& equation, std::vector<std::vector<int>>& clauses) {
  for (unsigned values = 0; values < 1U << equation.numbers.size(); ++values) {
    if ((std::popcount(values) % 2 == 1) == equation.is_odd) continue;
    std::vector<int>& clause = clauses.emplace_back(equation.numbers);
    for (std::size_t i = 0; i < clause.size(); ++i) clause[i] *= (values >> i & 1) != 0 ? -1 : 1;
  }
}

}  // namespace

std::vector<std::vector<int>> clauses_for_parities(const std::vector<std::vector<int>>& lines,
                                                   Model& model, const Deadline& deadline) {
  constexpr std::size_t widest = 4;
  constexpr std::size_t long_line = 8;
  std::vector<Equation> equations(lines.size());
  std::ranges::transform(lines, equations.begin(), equation_of);
  std::size_t length = 0;
  for (const Equation& equation : equations) length += equation.numbers.size();
  if (length > long_line * equations.size())
    reduce_if_dense(equations, model.variables().size(), deadline);
  std::vector<std::vector<int>> clauses;
  const auto is_hidden = [&](int number) { return model.variables()[number - 1].hidden; };
  for (Equation& equation : equations) {
    deadline.check();
    for (std::vector<int>& rest = equation.numbers; rest.size() > widest;) {
      Equation link{{rest.end() - (widest - 1), rest.end()}, false};
      rest.resize(rest.size() - link.numbers.size());
      rest.push_back(1 +
                     model.add_variable({.size = 2,
                                         .auxiliary = true,
                                         .hidden = std::ranges::any_of(link.numbers, is_hidden)}));
      link.numbers.push_back(rest.back());
      write_out(link, clauses);
    }
    write_out(equation, clauses);
  }
  return clauses;
}

}  // namespace reckon
