// The one reader of edge lists, attributes, results and cases: text as spreadsheets and scripts
// save it.
#pragma once

#include <deque>
#include <set>
#include <span>
#include <vector>

#include "io/text/text_source.hpp"

namespace reckon {

/// Finds the delimiter, and passes over comments, empty rows and a title. Fields come without
/// quotes or padding.
class TableReader {
 public:
  using Row = std::span<const std::string_view>;

  /// `delimiter` is found from the first lines unless given. A space stands for any white space.
  /// With `reads_tuples`, a field such as (0, 1) needs no quotes.
  explicit TableReader(TextSource& source, char delimiter = 0, bool reads_tuples = false);

  /// The first rows, before `next` has taken them, for telling a header from data.
  [[nodiscard]] const std::vector<std::vector<std::string>>& sample() const { return sample_; }
  [[nodiscard]] bool is_all_sampled() const { return is_all_sampled_; }
  /// The next row, or an empty one at the end. Valid until the next call.
  Row next();
  /// Takes the rows up to the first that has all these columns, and returns it. With none such,
  /// fails at the first row.
  std::vector<std::string> header(std::span<const std::string> columns);
  /// The same for a table that may have a column for each variable of a model: the first row that
  /// is no title and has any cell that `is_column` accepts.
  std::vector<std::string> wide_header(const std::function<bool(const std::string&)>& is_column);
  /// For the rows under a header of this width, where any cell may be empty or start with `#`: a
  /// row of empty cells is a row too, though a blank line is none.
  void keep_every_row(std::size_t columns);

  /// Fails if the row has cells beyond the header's, as when a name holds a bare delimiter.
  void check_width(Row row, std::size_t columns) const;
  /// With a decimal point, if it is a number that this table writes with a comma. Fails at a point
  /// that may mark thousands.
  [[nodiscard]] std::string plain(std::string_view field) const;
  [[nodiscard]] char delimiter() const { return delimiter_; }
  /// The sample's rows under the header, once that is taken.
  [[nodiscard]] std::span<const std::vector<std::string>> sampled_rows() const {
    return std::span(sample_).subspan(header_row_ + 1);
  }
  /// Whether the rows under this one of the sample start with names that have no heading, as from
  /// R's write.table. A header that is taken then starts with an empty one.
  [[nodiscard]] bool has_row_names(std::size_t header_row) const;

  bool quotes_its_marks = false;  ///< Whether its writer quotes each name that starts with # or %.

 private:
  using Sampled = std::vector<std::vector<std::string>>::const_iterator;

  [[nodiscard]] bool may_be_comment(std::string_view line) const;
  bool is_comment(std::string_view line);
  bool is_sampled(std::string_view name, std::size_t columns);
  void check_fields() const;
  [[nodiscard]] bool is_title(const std::vector<std::string>& row) const;
  std::vector<std::string> take_header(Sampled found, std::size_t most_columns);
  void split(std::string_view line, bool may_continue);
  void split_quoted(std::string_view line, bool may_continue);
  void find_delimiter(std::span<const std::string_view> lines);

  TextSource& source_;
  char delimiter_;
  bool reads_tuples_, keeps_every_row_ = false, is_all_sampled_ = false;
  bool doubts_points_ = false;  // where the comma is the decimal mark, as far as the cells show
  bool starts_with_quote_ = false;
  std::size_t width_ = 0, rows_taken_ = 0, header_row_ = 0;
  std::vector<std::vector<std::string>> sample_;
  std::set<std::pair<std::string_view, std::size_t>> first_cells_;  // of two columns, with which
  std::vector<std::string_view> fields_;
  std::deque<std::string> unquoted_;
};

/// Whether a line with no padding is a comment whatever the delimiter: # or %, and then a space.
bool is_plain_comment(std::string_view line);

/// A field that spreadsheets show as text and that TableReader reads back as itself.
std::string csv_field(std::string_view text);
/// The same, but a number stays one.
std::string csv_cell(std::string_view text);

}  // namespace reckon
