#pragma once

#include "io/text/text_source.hpp"
#include "reckon/model.hpp"

namespace reckon {

/// Of variables, of factors, of clauses, and of the literals in one clause.
inline constexpr int most_items = 1 << 26;
/// How far a file's rounded digits may move an entry, or a row's sum.
inline constexpr double rounding_in_files = 1e-5;
/// The same for a file that was typed with two digits.
inline constexpr double coarse_rounding = 0.02;

/// The 2016 evaluation's comments start with c.
inline constexpr Syntax uai_syntax{.comments = "#c", .in_words = "c"};

Model read_uai(TextSource& source);
/// toulbar2's UAI, whose entries are natural logarithms.
Model read_lg(TextSource& source);
Model read_ergo(TextSource& source);
Model read_bif(TextSource& source);
Model read_xmlbif(TextSource& source);
Model read_xdsl(TextSource& source);
Model read_hugin(TextSource& source);
Model read_dne(TextSource& source);
Model read_dsc(TextSource& source);
Model read_fg(TextSource& source);
Model read_cnf(TextSource& source);

/// A CNF file, with what its model does not tell.
struct CnfFile {
  Model model;
  bool is_weighted = false, is_projected = false;
};
/// By the competition's rules, for the type of count that its harness names, if the file does not.
CnfFile read_competition_cnf(TextSource& source, std::string_view type);

/// Nothing marks that format but the shape of its first lines.
bool starts_like_fg(std::string_view head);

std::vector<Evidence> read_uai_evidence(TextSource& source, const Model& model);
std::vector<int> read_query(TextSource& source, const Model& model);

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
/// It may be just below 0, until `settle_entries` has seen its table.
double read_entry(TextSource& source);
/// Takes as 0, with a warning, the entries that rounding has left below it. Fails at others.
void settle_entries(std::span<double> values, TextSource& source, long line);
/// For each factor, an entry count and the entries. `after_count` is given the factor's index.
void read_tables(TextSource& source, std::span<const Variable> variables, std::span<Factor> factors,
                 const std::function<void(std::size_t)>& after_count = {}, bool has_logs = false);
/// Adds to the entries that a file implies and does not list, and fails past their limit.
void imply_entries(std::size_t& total, std::size_t more, const TextSource& source, long line);
/// How far from one the sum of a row of `width` entries is, at most.
double row_error(std::span<const double> values, std::size_t width);
/// After an opening brace.
void skip_to_closing_brace(TextSource& source);
/// Fails unless the file ends here.
Model finish_model(TextSource& source, std::vector<Variable> variables,
                   std::vector<Factor> factors);

}  // namespace reckon
