#include <algorithm>
#include <bit>
#include <boost/dynamic_bitset.hpp>
#include <map>

#include "core/disjoint_sets.hpp"
#include "logic/preprocess/steps.hpp"

namespace reckon {
namespace {

constexpr std::size_t widest_found = 16;
constexpr std::size_t widest_written = 4;  // a wider one is a chain

// The right side is not kept: the witness tells it.
struct ParityCheck {
  std::vector<int> variables;
  std::vector<int> clauses;
};

// A check of k variables is the 2^(k - 1) clauses that each rule out one assignment of the wrong
// parity.
std::vector<ParityCheck> find_checks(const Formula& formula) {
  std::vector<std::pair<std::uint64_t, int>> hashed;
  const auto differences = [&](int index) {
    unsigned bits = 0;
    for (const Literal l : formula.clauses[index])
      bits = 2 * bits + (is_true_in(formula.witness, l) ? 1 : 0);
    return bits;
  };
  const auto variables_of = [&](int index) {
    std::vector<int> variables = formula.clauses[index];
    for (int& item : variables) item = variable_of(item);
    return variables;
  };
  for (int i = 0; i < std::ssize(formula.clauses); ++i) {
    const Clause& clause = formula.clauses[i];
    if (clause.size() < 3 || clause.size() > widest_found || std::popcount(differences(i)) % 2 == 0)
      continue;
    std::uint64_t hash = 0;
    for (const Literal literal : clause) hash = derive_seed(hash, variable_of(literal));
    hashed.emplace_back(hash, i);
  }
  std::ranges::sort(hashed);
  std::vector<ParityCheck> checks;
  for (std::size_t first = 0, last = 0; first < hashed.size(); first = last) {
    while (last < hashed.size() && hashed[last].first == hashed[first].first) ++last;
    const std::size_t needed = std::size_t{1} << (formula.clauses[hashed[first].second].size() - 1);
    if (last - first < needed) continue;
    ParityCheck check{variables_of(hashed[first].second), {}};
    std::vector<bool> is_ruled_out(2 * needed, false);
    for (std::size_t i = first; i < last; ++i) {
      if (variables_of(hashed[i].second) != check.variables) continue;
      check.clauses.push_back(hashed[i].second);
      is_ruled_out[differences(hashed[i].second)] = true;
    }
    if (static_cast<std::size_t>(std::count(is_ruled_out.begin(), is_ruled_out.end(), true)) ==
        needed)
      checks.push_back(std::move(check));
  }
  return checks;
}

// Requires the parity that the witness has. Links are shown if all before them are.
void write_check(std::vector<int> variables, Formula& formula) {
  while (variables.size() > widest_written) {
    std::vector<int> start(variables.end() - (widest_written - 1), variables.end());
    variables.erase(variables.end() - std::ssize(start), variables.end());
    const Literal link = formula.add_variable();
    formula.witness.push_back(link);
    formula.variables.back().is_hidden =
        std::ranges::any_of(start, [&](int v) { return formula.variables[v].is_hidden; });
    start.push_back(variable_of(link));
    variables.push_back(variable_of(link));
    write_check(std::move(start), formula);
  }
  for (unsigned flips = 0; flips < 1U << variables.size(); ++flips) {
    if (std::popcount(flips) % 2 == 0) continue;
    Clause& clause = formula.clauses.emplace_back();
    for (std::size_t i = 0; i < variables.size(); ++i)
      clause.push_back(formula.witness[variables[i]] ^ static_cast<int>(~flips >> i & 1));
  }
}

// The places for variables, with those of the links.
std::size_t written_size(std::size_t variables) {
  return variables <= widest_written ? variables : 2 * variables - widest_written;
}

// Checks that share variables, as a matrix over GF(2).
class ParitySystem {
 public:
  // A variable may go if it is spare and in no other clause.
  ParitySystem(Formula& formula, std::span<const ParityCheck> checks,
               const std::vector<bool>& may_go)
      : formula_(formula), checks_(checks), may_go_(may_go) {
    for (const ParityCheck& check : checks)
      columns_.insert(columns_.end(), check.variables.begin(), check.variables.end());
    std::ranges::sort(columns_, {}, [&](int v) { return precedence(v); });
    columns_.erase(std::unique(columns_.begin(), columns_.end()), columns_.end());
  }

  // To reduced row echelon form. Returns whether the effort sufficed.
  bool reduce(Effort& effort) {
    constexpr std::size_t most_bits = 1 << 28;
    if (checks_.size() * columns_.size() > most_bits) return false;
    for (const ParityCheck& check : checks_) {
      Row row(columns_.size());
      for (const int v : check.variables) row.set(column_of(v));
      std::size_t additions = 1;
      for (std::size_t i = 0; i < rows_.size(); ++i) additions += add_if(row, rows_[i], pivots_[i]);
      if (const std::size_t pivot = row.find_first(); pivot != Row::npos) {
        for (Row& other : rows_) additions += add_if(other, row, pivot);
        rows_.push_back(std::move(row));
        pivots_.push_back(pivot);
      }
      effort.spend(rows_.size() + additions * (2 + columns_.size() / 512));
      if (effort.is_used_up()) return false;
    }
    return true;
  }

  // The reduced rows replace the checks if they are smaller, or if few variables define all others.
  void rewrite(bool may_grow) {
    constexpr std::size_t few_free = 24;
    std::size_t before = 0;
    std::size_t after = 0;
    for (const ParityCheck& check : checks_) before += written_size(check.variables.size());
    for (std::size_t i = 0; i < rows_.size(); ++i)
      after += may_go_[columns_[pivots_[i]]] ? 0 : written_size(rows_[i].count());
    const bool is_tight = rows_.size() > 2 * few_free && columns_.size() - rows_.size() <= few_free;
    if (after >= before && !(may_grow && is_tight)) return write_short_rows();
    for (const ParityCheck& check : checks_) {
      for (const int index : check.clauses) formula_.clauses[index].clear();
    }
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      may_go_[columns_[pivots_[i]]] ? take_out(rows_[i]) : write_row(rows_[i]);
    }
  }

 private:
  using Row = boost::dynamic_bitset<std::uint64_t>;

  // A row's first variable is its pivot. So a shown pivot is defined by shown variables, and those
  // that may go are pivots where they can be.
  [[nodiscard]] std::tuple<bool, bool, int> precedence(int v) const {
    return {!formula_.variables[v].is_hidden, !may_go_[v], v};
  }
  [[nodiscard]] std::size_t column_of(int v) const {
    const auto is_before = [&](int u) { return precedence(u) < precedence(v); };
    return std::ranges::partition_point(columns_, is_before) - columns_.begin();
  }
  static int add_if(Row& row, const Row& other, std::size_t pivot) {
    if (!row.test(pivot)) return 0;
    row ^= other;
    return 1;
  }

  [[nodiscard]] std::vector<int> variables_in(const Row& row) const {
    std::vector<int> variables;
    for (std::size_t i = row.find_first(); i != Row::npos; i = row.find_next(i))
      variables.push_back(columns_[i]);
    return variables;
  }

  void write_row(const Row& row) { write_check(variables_in(row), formula_); }

  // With its pivot.
  void take_out(const Row& row) {
    std::vector<Literal> held = variables_in(row);
    const int pivot = held.front();
    for (int& item : held) item = formula_.lasting(formula_.witness[item]);
    if (!formula_.variables[pivot].is_hidden)
      formula_.removals.push_back({held.front(), Parity{{held.begin() + 1, held.end()}}});
    formula_.eliminate(pivot);
  }

  // Units and equivalences.
  void write_short_rows() {
    std::map<Row, std::size_t> with_rest;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const auto [first, is_new] = with_rest.try_emplace(Row(rows_[i]).reset(pivots_[i]), i);
      const Row shortest =
          is_new || first->first.none() ? rows_[i] : rows_[i] ^ rows_[first->second];
      if (shortest.count() <= 2) write_row(shortest);
    }
  }

  Formula& formula_;
  std::span<const ParityCheck> checks_;
  const std::vector<bool>& may_go_;
  std::vector<int> columns_;
  std::vector<Row> rows_;
  std::vector<std::size_t> pivots_;
};

}  // namespace

void reduce_parity(Formula& formula, Effort& effort, bool may_grow) {
  effort.spend(4 * formula.literal_count());
  std::vector<ParityCheck> checks = find_checks(formula);
  std::vector<bool> in_check(formula.clauses.size(), false);
  DisjointSets<int> systems(formula.size());
  for (const ParityCheck& check : checks) {
    for (const int index : check.clauses) in_check[index] = true;
    for (const int v : check.variables) systems.unite(v, check.variables[0]);
  }
  std::vector<bool> may_go(formula.size());
  for (int v = 0; v < formula.size(); ++v) may_go[v] = formula.variables[v].is_spare();
  for (std::size_t i = 0; i < in_check.size(); ++i) {
    if (in_check[i]) continue;
    for (const Literal literal : formula.clauses[i]) may_go[variable_of(literal)] = false;
  }
  std::map<int, std::vector<ParityCheck>> by_system;
  for (ParityCheck& check : checks) {
    const int system = systems.find(check.variables[0]);
    by_system[system].push_back(std::move(check));
  }
  for (const auto& [first, members] : by_system) {
    ParitySystem system(formula, members, may_go);
    if (system.reduce(effort)) system.rewrite(may_grow);
  }
}

}  // namespace reckon
