// A table with a variable's name over each column and a case in each row.
#pragma once

#include "io/models/observations.hpp"
#include "io/text/text_source.hpp"
#include "model/validation.hpp"
#include "network/name_table.hpp"
#include "system/spool.hpp"

namespace reckon {

/// A column's cells in one block of rows, as they were written.
struct CaseColumn {
  std::string name;
  std::optional<int> variable{};  ///< Without one, it is only carried through to the answers.
  NameTable texts{};
  std::vector<int> values{};           ///< For each text, the variable's value, or -1 for none.
  std::vector<std::uint32_t> cells{};  ///< For each case, the number of its text.
  bool has_text = false;               ///< In any block.

  /// Whether it is only what a spreadsheet leaves beside a table.
  [[nodiscard]] bool is_blank() const { return name.empty() && !has_text; }
};

struct CaseRules {
  std::string weights{};          ///< The column that has them, if any does.
  bool may_name_nothing = false;  ///< Whether a table with no variable's column will do.
};

/// It holds one block of rows at a time, and the others wait on disk.
class CaseTable {
 public:
  std::vector<CaseColumn> columns;
  std::size_t rows = 0;       ///< In all the blocks.
  std::size_t first_row = 0;  ///< Of this one.

  [[nodiscard]] std::size_t block_size() const { return columns.front().cells.size(); }
  [[nodiscard]] bool is_last_block() const { return first_row + block_size() == rows; }
  /// Those of this block.
  [[nodiscard]] std::vector<Evidence> cases() const;
  /// Theirs, or none if no column has them.
  [[nodiscard]] std::vector<double> weights() const;
  /// Unless this is the last. Throws std::system_error.
  void next_block();

  /// Names the columns that are carried through, if there are any.
  [[nodiscard]] std::optional<std::string> note() const;

 private:
  friend class CaseTableBuilder;

  void spool_block();

  Evidence common_;
  std::optional<std::size_t> weights_column_;
  std::optional<Spool> spool_;
};

/// For a file, or for a host program's table. Each method returns the cause of a fault, or nothing.
class CaseTableBuilder {
 public:
  /// How much a block may take, when each row needs `bytes_per_answer` beside its cells.
  struct Room {
    double bytes, bytes_per_answer;
  };

  /// Every case also has the `common` observations.
  CaseTableBuilder(const Model& model, Evidence common, const Deadline& deadline,
                   Room room = {infinity, 0}, CaseRules rules = {});

  /// The variable that a column of this name is for.
  [[nodiscard]] std::optional<int> variable_for(const std::string& name) const;
  Fault add_header(std::span<const std::string> names);
  /// Cells that are left off its end are empty. Throws Expired.
  Fault add_row(std::span<const std::string_view> cells);

  [[nodiscard]] std::optional<std::size_t> weights_column() const { return table_.weights_column_; }
  [[nodiscard]] const CaseTable& table() const { return table_; }
  CaseTable finish();

 private:
  [[nodiscard]] std::optional<int> place_for(const std::string& name) const;
  [[nodiscard]] Fault add_text(std::size_t place, std::string_view text);

  const Model& model_;
  Deadline deadline_;
  Room room_;
  CaseRules rules_;
  double block_bytes_ = 0;
  Evidence row_;
  VariableNames known_;
  std::vector<std::string> names_;  // the same, with an index for a variable that has no name
  NameTable exact_names_;
  std::vector<int> place_of_name_;
  EvidenceChecker checker_;
  std::vector<std::vector<int>> misspelt_;  // by column: the names that it nearly has
  CaseTable table_;
};

CaseTable read_case_table(TextSource& source, const Model& model, const Evidence& common = {},
                          CaseTableBuilder::Room room = {infinity, 0}, const CaseRules& rules = {});

}  // namespace reckon
