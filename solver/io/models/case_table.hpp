// A table with a variable's name over each column and a case in each row.
#pragma once

#include "io/text/text_source.hpp"
#include "model/validation.hpp"
#include "network/name_table.hpp"

namespace reckon {

/// A column's cells as they were written.
struct CaseColumn {
  std::string name;
  std::optional<int> variable{};  ///< Without one, it is only carried through to the answers.
  NameTable texts{};
  std::vector<std::uint32_t> cells{};  ///< For each case, the number of its text.
};

struct CaseTable {
  std::vector<CaseColumn> columns;
  std::vector<Evidence> cases;

  /// Names those that are carried through, if there are any.
  [[nodiscard]] std::optional<std::string> note() const;
};

/// For a file, or for a host program's table. Each method returns the cause of a fault, or nothing.
class CaseTableBuilder {
 public:
  /// Every case also has the `common` observations.
  CaseTableBuilder(const Model& model, Evidence common, const Deadline& deadline);

  /// The variable that a column of this name is for.
  [[nodiscard]] std::optional<int> variable_for(const std::string& name) const;
  Fault add_header(std::span<const std::string> names);
  /// Cells that are left off its end are empty. Throws Expired.
  Fault add_row(std::span<const std::string_view> cells);

  [[nodiscard]] const CaseTable& table() const { return table_; }
  CaseTable finish();

 private:
  const Model& model_;
  Deadline deadline_;
  Evidence common_, row_;
  std::vector<std::string> names_;
  NameTable exact_names_;
  std::vector<int> variable_of_name_;
  EvidenceChecker checker_;
  std::vector<std::vector<int>> values_;  // by column and text
  CaseTable table_;
};

CaseTable read_case_table(TextSource& source, const Model& model, const Evidence& common = {});

}  // namespace reckon
