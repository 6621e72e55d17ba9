// A model's factors one by one, however it holds them. A long clause is a chain of tables, in which
// each link is defined as the truth of the clause's start, so the count stays the same.
#pragma once

#include <functional>

#include "core/log_math.hpp"
#include "reckon/model.hpp"

namespace reckon {

/// The entry that stands for no weight.
inline double zero_entry(bool has_logs) { return has_logs ? log_zero : 0; }

struct FactorView {
  std::span<const int> scope;
  std::span<const double> values;
  bool has_logs = false;

  [[nodiscard]] double zero() const { return zero_entry(has_logs); }
  [[nodiscard]] bool has_zeros() const { return std::ranges::find(values, zero()) != values.end(); }
  [[nodiscard]] double at(std::size_t entry) const {
    return has_logs ? std::exp(values[entry]) : values[entry];
  }
  [[nodiscard]] double log_at(std::size_t entry) const {
    return has_logs ? values[entry] : values[entry] == 0 ? log_zero : std::log(values[entry]);
  }
};

inline FactorView factor_of(const Model::Table& table, std::size_t index) {
  const std::size_t arity = table.scopes.size() / table.factors;
  const std::size_t entries = table.values.size() / (table.is_stacked ? table.factors : 1);
  return {std::span(table.scopes).subspan(index * arity, arity),
          std::span(table.values).subspan(table.is_stacked ? index * entries : 0, entries),
          table.has_logs};
}

/// The entry that an assignment to all the model's variables uses.
inline std::size_t entry_at(const Model& model, std::span<const int> scope,
                            std::span<const int> values) {
  std::size_t entry = 0;
  for (const int v : scope) entry = entry * model.sizes()[v] + values[v];
  return entry;
}

/// Where the table of that number is among `Model::tables`. Throws UsageError.
std::size_t place_of_table(const Model& model, int number);
/// The size of each axis. The first is for the factors, if they are stacked.
std::vector<std::size_t> table_shape(const Model& model, const Model::Table& table);

std::size_t links_in_chain(std::size_t literals);

/// With a shared table counted for each of its factors.
struct FactorSizes {
  std::size_t count = 0, entries = 0;
  std::size_t of_clauses = 0;  ///< Among the count.
};
FactorSizes factor_sizes(const Model& model);

using VisitFactor = std::function<void(const FactorView&)>;
void for_clause_factors(const Model& model, const VisitFactor& visit);
void for_table_factors(const Model& model, const VisitFactor& visit);
/// The first, and then the second.
void for_each_factor(const Model& model, const VisitFactor& visit);
/// The same as `Model::factors` has them, with no logarithms. Throws UsageError.
void for_plain_factors(const Model& model, const VisitFactor& visit);

}  // namespace reckon
