#include "fit/laws.hpp"

#include <fmt/format.h>

#include "system/run_limits.hpp"

namespace reckon {

template <class WeightOf>
void Laws::set_rows(Law& law, WeightOf weight_of) {
  const FactorView all{factor_of(*law.table, 0).scope, law.values};
  for_rows(all, law.child_axis, variables_, [&](const TableRow& row) {
    double total = 0;
    for (std::size_t x = 0; x < row.size; ++x)
      total += law.values[row[x]] = law.own[row[x]] == 0 ? 0 : weight_of(row[x]);
    for (std::size_t x = 0; x < row.size; ++x)
      law.values[row[x]] = total > 0 ? law.values[row[x]] / total : law.own[row[x]];
  });
}

Laws::Laws(const Model& model) : variables_(model.variables()) {
  const std::vector<int> axes = child_axes(model, "fit");
  std::span<const int> left = axes;
  for (const Model::Table& table : model.tables()) {
    if (table.factors == 0) continue;
    require(
        std::ranges::count(left.first(table.factors), left[0]) == static_cast<long>(table.factors),
        fmt::format("the factors of table {} must all have the child at the same place",
                    table.number));
    Law& law = laws_.emplace_back(Law{&table, left[0], table.values, table.values});
    left = left.subspan(table.factors);
    for (double& entry : law.own) entry = table.has_logs ? std::exp(entry) : entry;
    set_rows(law, [&](std::size_t entry) { return law.own[entry]; });
    law.own = law.values;
  }
}

std::vector<NewTable> Laws::tables() const {
  std::vector<NewTable> all;
  all.reserve(laws_.size());
  for (const Law& law : laws_) all.push_back({law.table->number, law.values});
  return all;
}

void Laws::maximise(const ExpectedCounts& counts, double pseudo_count) {
  for (Law& law : laws_)
    set_rows(law,
             [&](std::size_t entry) { return counts[law.table->number][entry] + pseudo_count; });
}

double Laws::sum_of_logs() const {
  double sum = 0;
  for (const Law& law : laws_) {
    for (std::size_t i = 0; i < law.own.size(); ++i)
      sum += law.own[i] == 0 ? 0 : std::log(law.values[i]);
  }
  return sum;
}

void Laws::randomise(Random& random) {
  constexpr double least = 1e-12;  // so that no entry is drawn as 0
  for (Law& law : laws_)
    set_rows(law, [&](std::size_t /*entry*/) { return least - std::log1p(-random.uniform()); });
}

std::vector<int> Laws::break_symmetry(const std::vector<bool>& is_hidden, Random& random) {
  constexpr double rounding = 1e-9;  // EM would take too long to leave so small a difference
  const auto for_parents = [&](auto visit) {
    for (Law& law : laws_) {
      const std::size_t arity = law.table->scopes.size() / law.table->factors;
      for (int axis = 0; axis < static_cast<int>(arity); ++axis) {
        if (axis != law.child_axis) visit(law, axis, arity);
      }
    }
  };
  std::vector<bool> has_child(variables_.size(), false);
  std::vector<bool> matters(variables_.size(), false);
  for_parents([&](const Law& law, int axis, std::size_t arity) {
    bool differs = false;
    for_rows({factor_of(*law.table, 0).scope, law.values}, axis, variables_,
             [&](const TableRow& row) {
               for (std::size_t x = 1; x < row.size; ++x)
                 differs |= std::abs(law.values[row[x]] - law.values[row[0]]) > rounding;
             });
    for (std::size_t i = axis; i < law.table->scopes.size(); i += arity) {
      has_child[law.table->scopes[i]] = true;
      if (differs) matters[law.table->scopes[i]] = true;
    }
  });
  const auto is_stuck = [&](int v) {
    return is_hidden[v] && has_child[v] && !matters[v] && variables_[v].size > 1;
  };
  for_parents([&](Law& law, int axis, std::size_t arity) {
    bool shakes = false;
    for (std::size_t i = axis; i < law.table->scopes.size(); i += arity)
      shakes = shakes || is_stuck(law.table->scopes[i]);
    if (shakes)
      set_rows(law,
               [&](std::size_t entry) { return law.values[entry] * (0.5 + random.uniform()); });
  });
  std::vector<int> stuck;
  for (int v = 0; v < std::ssize(variables_); ++v) {
    if (is_stuck(v)) stuck.push_back(v);
  }
  return stuck;
}

}  // namespace reckon
