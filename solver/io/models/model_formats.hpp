#pragma once

#include "io/text/text_source.hpp"
#include "reckon/model.hpp"

namespace reckon {

/// Of variables, of factors, of clauses, and of the literals in one clause.
inline constexpr int most_items = 1 << 26;

Model read_uai(TextSource& source);
Model read_ergo(TextSource& source);
Model read_bif(TextSource& source);
Model read_xmlbif(TextSource& source);
Model read_xdsl(TextSource& source);
Model read_hugin(TextSource& source);
Model read_cnf(TextSource& source);

std::vector<Evidence> read_evidence(TextSource& source, const Model& model);

// The parts that formats share.

/// A header can lie, so beyond this arrays grow only as the file delivers their content.
template <class Item>
void reserve_for(std::vector<Item>& items, long long count) {
  items.reserve(std::min(count, 1LL << 20));
}

/// The variable count, then each variable's size.
std::vector<Variable> read_variables(TextSource& source);
/// A count, then that many variables. `child`, unless negative, is put last.
std::vector<int> read_scope(TextSource& source, std::span<const Variable> variables, int child);
double read_entry(TextSource& source);
/// For each factor, an entry count and the entries.
void read_tables(TextSource& source, std::span<const Variable> variables,
                 std::span<Factor> factors);
/// Fails unless the file ends here.
Model finish_model(TextSource& source, std::vector<Variable> variables,
                   std::vector<Factor> factors);

}  // namespace reckon
