// A variable of several values is often written as the bits of a number. A clause then says nothing
// until nearly all its bits are set, while one over a literal for each value propagates at once
// (Walsh 2000).
#include <map>
#include <unordered_map>

#include "core/disjoint_sets.hpp"
#include "logic/preprocess/steps.hpp"

namespace reckon {
namespace {

constexpr std::size_t widest_code = 6;
constexpr std::size_t longest_coded = 3 * widest_code;

struct Code {
  std::vector<int> bits{};
  std::uint64_t values = 0;  // a bit for each assignment that its own clauses allow
  int uses = 0;              // the clauses that spend several literals on one value
  Literal first = 0;         // of the values' own literals

  [[nodiscard]] Literal bit_in(int value, std::size_t place) const {
    return positive(bits[place]) + (~value >> place & 1);
  }
  [[nodiscard]] Literal literal_for(int value) const {
    return first + 2 * std::popcount(values & ((std::uint64_t{1} << value) - 1));
  }
  // Those that make none of the literals true.
  [[nodiscard]] std::uint64_t failing(const Clause& part) const {
    std::uint64_t left = values;
    for (const Literal literal : part) {
      const std::size_t place = std::ranges::find(bits, variable_of(literal)) - bits.begin();
      for (int value = 0; value < 1 << bits.size(); ++value) {
        if (bit_in(value, place) == literal) left &= ~(std::uint64_t{1} << value);
      }
    }
    return left;
  }
};

// By variable, the clauses that may spell out values. The variables of a parity check get none,
// since Gaussian elimination does more with it.
std::vector<std::vector<const Clause*>> coded_clauses(const Formula& formula) {
  std::vector<std::vector<const Clause*>> lists(formula.size());
  std::vector<int> in_checks;
  std::unordered_map<std::uint64_t, std::size_t> over_same_variables;
  for (const Clause& clause : formula.clauses) {
    if (clause.size() < 3 || clause.size() > longest_coded) continue;
    std::uint64_t hash = 0;
    for (const Literal literal : clause) {
      lists[variable_of(literal)].push_back(&clause);
      hash += derive_seed(0, variable_of(literal));
    }
    if (clause.size() > 3 && ++over_same_variables[hash] == std::size_t{1} << (clause.size() - 1))
      std::ranges::transform(clause, std::back_inserter(in_checks), variable_of);
  }
  for (const int v : in_checks) lists[v].clear();
  return lists;
}

// The bits of a code are together in most of their clauses.
std::vector<Code> find_codes(const Formula& formula) {
  constexpr std::size_t fewest_clauses = 3;
  constexpr double together = 0.7;
  const std::vector<std::vector<const Clause*>> lists = coded_clauses(formula);
  DisjointSets<int> sets(lists.size());
  std::vector<int> shared(lists.size(), 0);
  for (int v = 0; v < formula.size(); ++v) {
    if (lists[v].size() < fewest_clauses) continue;
    for (const Clause* clause : lists[v]) {
      for (const Literal literal : *clause) ++shared[variable_of(literal)];
    }
    for (const Clause* clause : lists[v]) {
      for (const Literal literal : *clause) {
        const int u = variable_of(literal);
        const auto most = static_cast<double>(std::max(lists[u].size(), lists[v].size()));
        if (std::exchange(shared[u], 0) >= together * most && !lists[u].empty()) sets.unite(u, v);
      }
    }
  }
  std::map<int, std::vector<int>> by_first;
  for (int v = 0; v < formula.size(); ++v) {
    if (const int first = sets.find(v); first != v)
      by_first.try_emplace(first, 1, first).first->second.push_back(v);
  }
  std::vector<Code> codes;
  for (auto& [first, bits] : by_first) {
    if (bits.size() <= widest_code)
      codes.push_back({bits, ~std::uint64_t{0} >> (64 - (1 << bits.size()))});
  }
  return codes;
}

// Just one value holds, and it sets the bits. It takes their weights, so that they can go.
void add_values(Code& code, Formula& formula) {
  const bool is_hidden =
      std::ranges::any_of(code.bits, [&](int v) { return formula.variables[v].is_hidden; });
  code.first = positive(formula.size());
  Clause all;
  std::map<Literal, Clause> values_with;
  for (int value = 0; value < 1 << code.bits.size(); ++value) {
    if ((code.values >> value & 1) == 0) continue;
    const Literal own = formula.add_variable();
    formula.variables.back().is_hidden = is_hidden;
    formula.variables.back().need = Need::marginal;  // or resolution would bring the bits back
    for (const Literal other : all) formula.clauses.push_back({negation(other), negation(own)});
    all.push_back(own);
    for (std::size_t place = 0; place < code.bits.size(); ++place) {
      const Literal bit = code.bit_in(value, place);
      formula.clauses.push_back({bit, negation(own)});
      values_with.try_emplace(bit, 1, negation(bit)).first->second.push_back(own);
      if (!is_hidden) formula.variables.back().weights[0] *= formula.weight(bit);
    }
  }
  formula.clauses.push_back(std::move(all));
  for (auto& [bit, clause] : values_with) formula.clauses.push_back(std::move(clause));
  if (is_hidden) return;
  for (const int v : code.bits) formula.variables[v].weights = {Amount(1), Amount(1)};
}

}  // namespace

void spell_out_codes(Formula& formula) {
  std::vector<Code> codes = find_codes(formula);
  if (codes.empty()) return;
  std::vector<Code*> code_of(formula.size(), nullptr);
  for (Code& code : codes) {
    for (const int v : code.bits) code_of[v] = &code;
  }
  // Calls `body` with each clause, each code in it, and its literals of that code.
  const auto for_parts = [&, count = formula.clauses.size()](auto body) {
    for (Clause& clause : std::span(formula.clauses).first(count)) {
      std::map<Code*, Clause> parts;
      for (const Literal literal : clause) {
        if (Code* const code = code_of[variable_of(literal)]) parts[code].push_back(literal);
      }
      for (const auto& [code, part] : parts) body(clause, *code, part);
    }
  };
  for_parts([](const Clause& clause, Code& code, const Clause& part) {
    if (part.size() == clause.size()) code.values &= ~code.failing(part);
  });
  const auto is_coded = [&](Literal literal) { return code_of[variable_of(literal)] != nullptr; };
  for_parts([&](const Clause& clause, Code& code, const Clause& part) {
    if (part.size() > 1 && part.size() < clause.size() && std::ranges::all_of(clause, is_coded) &&
        std::has_single_bit(code.failing(part)))
      ++code.uses;
  });
  constexpr int uses_per_value = 2;  // fewer do not pay for the new clauses
  for (Code& code : codes) {
    if (code.values != 0 && code.uses >= uses_per_value * std::popcount(code.values)) {
      add_values(code, formula);
    } else {
      for (const int v : code.bits) code_of[v] = nullptr;
    }
  }
  for_parts([&](Clause& clause, const Code& code, const Clause& part) {
    const std::uint64_t failing = code.failing(part);
    if (!std::has_single_bit(failing)) return;
    std::erase_if(clause, [&](Literal l) { return std::ranges::count(part, l) > 0; });
    clause.push_back(negation(code.literal_for(std::countr_zero(failing))));
  });
}

}  // namespace reckon
