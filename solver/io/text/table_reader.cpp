#include "io/text/table_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace reckon {
namespace {

constexpr std::size_t sampled_lines = 2000;
constexpr std::size_t longest_field = 1 << 24;

// Spreadsheets run such a field as a formula, unless an apostrophe comes first.
bool is_formula(std::string_view text) {
  const std::size_t start = text.find_first_not_of('\'');
  return start != std::string_view::npos &&
         std::string_view("=+-@\t\r").find(text[start]) != std::string_view::npos;
}

std::string_view unguarded(std::string_view field) {
  return field.starts_with('\'') && is_formula(field) ? field.substr(1) : field;
}

bool starts_with_comment_mark(std::string_view line) {
  return line.starts_with('#') || line.starts_with('%');
}

bool is_separator_line(std::string_view line) {
  return line.size() == 5 && same_word(line.substr(0, 4), "sep=");
}

// Whether white space is the real delimiter of a line that `mark` would also cut.
bool is_cut_by_blanks(std::string_view line, char mark) {
  const std::string_view first = take_word(line);
  const std::string_view second = take_word(line);
  const std::string_view third = take_word(line);
  const auto holds_mark = [&](std::string_view word) { return word.find(mark) != word.npos; };
  const auto is_compound = [&](std::string_view word) {  // sp|P12345 or (0,1)
    return holds_mark(word) && !word.starts_with(mark) && !word.ends_with(mark) &&
           (mark == '|' || (word.starts_with('(') && word.ends_with(')')));
  };
  if (holds_mark(first) || holds_mark(second)) return is_compound(first) && is_compound(second);
  const std::size_t comma = third.find(',');
  // A weight with a decimal comma.
  return mark == ',' && comma != third.npos && trim(line).empty() &&
         is_digits(third.substr(0, comma)) && is_digits(third.substr(comma + 1));
}

bool is_unquoted_in(std::string_view line, char mark) {
  if (!line.starts_with('"') && line.find(" \"") == line.npos) return true;
  bool is_quoted = false;
  return std::ranges::any_of(line, [&](char c) { return !(is_quoted ^= c == '"') && c == mark; });
}

// "1 2" before the first delimiter shows the same.
bool starts_with_two_ids(std::string_view field) {
  const std::string_view first = take_word(field);
  return is_digits(first) && is_digits(take_word(field));
}

// Of the tuple that `text` starts with, or 0.
std::size_t tuple_length(std::string_view text) {
  constexpr std::size_t longest = 256;  // so that brackets that never close take linear time
  int depth = 0;
  for (std::size_t i = 0; text.starts_with('(') && i < std::min(text.size(), longest); ++i) {
    depth += text[i] == '(' ? 1 : text[i] == ')' ? -1 : 0;
    if (depth == 0) return i + 1;
  }
  return 0;
}

std::vector<std::string_view> first_lines(std::string_view head, bool is_whole) {
  std::vector<std::string_view> lines;
  while (!head.empty() && lines.size() < sampled_lines) {
    const std::size_t end = std::min(head.find('\n'), head.size());
    if (!trim(head.substr(0, end)).empty()) lines.push_back(head.substr(0, end));
    head.remove_prefix(std::min(end + 1, head.size()));
  }
  if (lines.size() > 1 && !is_whole) lines.pop_back();  // it may be cut
  return lines;
}

// As in 1.200, where the comma is the decimal mark.
bool may_mark_thousands(std::string_view field) {
  if (field.starts_with('-')) field.remove_prefix(1);
  const std::size_t point = field.find('.');
  return point >= 1 && point <= 3 && field.size() == point + 4 && field[0] != '0' &&
         is_digits(field.substr(0, point)) && is_digits(field.substr(point + 1));
}

bool shows_decimal_point(std::string_view field) {
  return field.find('.') != field.npos && to_number(field) && !may_mark_thousands(field);
}

bool shows_decimal_comma(std::string_view field) {
  const std::size_t comma = field.find(',');
  return comma != field.npos && field.size() != comma + 4 && is_digits(field.substr(0, comma)) &&
         is_digits(field.substr(comma + 1));
}

std::string_view without_padding(std::string_view field) {
  for (std::size_t size = 0; size != field.size(); field = trim(field)) {
    size = field.size();
    if (field.starts_with(no_break_space)) field.remove_prefix(no_break_space.size());
    if (field.ends_with(no_break_space)) field.remove_suffix(no_break_space.size());
  }
  return field;
}

}  // namespace

TableReader::TableReader(TextSource& source, char delimiter, bool reads_tuples)
    : source_(source), delimiter_(delimiter), reads_tuples_(reads_tuples) {
  // Comments may fill more than a head, so those that no table could take for a row go first.
  std::string_view skipped;
  while (source.head().starts_with("# ") || source.head().starts_with("% "))
    source.next_line(skipped);
  const bool is_whole = source.fits_in_head();
  const std::vector<std::string_view> lines = first_lines(source.head(), is_whole);
  is_all_sampled_ = is_whole && lines.size() < sampled_lines;
  reads_tuples_ = reads_tuples && source.head().find('(') != std::string_view::npos;
  if (!lines.empty() && is_separator_line(lines[0])) delimiter_ = lines[0].back();
  if (delimiter_ == 0) find_delimiter(lines);
  bool has_commas = delimiter_ == ';';
  bool has_points = false;
  std::map<std::size_t, std::size_t> widths;
  for (const std::string_view line : lines) {
    if (may_be_comment(line)) continue;
    split(line, false);
    if (fields_.empty()) continue;
    starts_with_quote_ |= sample_.empty() && line.starts_with('"');
    sample_.emplace_back(fields_.begin(), fields_.end());
    has_commas |= delimiter_ != ',' && std::ranges::any_of(fields_, shows_decimal_comma);
    has_points |= std::ranges::any_of(fields_, shows_decimal_point);
    if (++widths[fields_.size()] >= widths[width_]) width_ = fields_.size();
  }
  doubts_points_ = has_commas && !has_points;
}

void TableReader::find_delimiter(std::span<const std::string_view> lines) {
  char best = ' ';
  std::size_t best_rows = 0;
  for (const char candidate : {'\t', ';', ',', '|'}) {
    delimiter_ = candidate;
    std::size_t rows = 0;
    std::size_t all = 0;
    for (const std::string_view line : lines) {
      if (may_be_comment(line)) continue;
      split(line.substr(0, line.find(" {")), false);  // NetworkX ends a line with a dictionary
      all += fields_.empty() ? 0 : 1;
      if (fields_.size() < 2 || starts_with_two_ids(fields_[0])) continue;
      const bool cuts = candidate == '\t'
                            ? line.find('\t') != line.npos
                            : is_unquoted_in(line, candidate) && !is_cut_by_blanks(line, candidate);
      rows += cuts ? 1 : 0;
    }
    if (rows > best_rows && 2 * rows >= all) std::tie(best, best_rows) = std::pair(candidate, rows);
  }
  delimiter_ = best;
}

// Between delimiters, "#tag" can be a name.
bool TableReader::may_be_comment(std::string_view line) const {
  if (rows_taken_ == 0 && is_separator_line(line)) return true;
  line = trim(line);
  if (line == "```") return true;  // it ends a table that was copied from Markdown
  if (!starts_with_comment_mark(line)) return false;
  return delimiter_ == ' ' || is_plain_comment(line) ||
         (delimiter_ != '\n' && line.find(delimiter_) == std::string_view::npos);
}

bool TableReader::is_sampled(std::string_view name, std::size_t columns) {
  if (first_cells_.empty()) {
    for (const auto& row : sample_) {
      for (std::size_t c = 0; c < std::min<std::size_t>(row.size(), 2); ++c)
        first_cells_.emplace(row[c], c);
    }
  }
  const auto found = first_cells_.lower_bound({name, 0});
  return found != first_cells_.end() && found->first == name && found->second < columns;
}

// For the line just split. Either reading of a doubtful one would change the answer.
bool TableReader::is_comment(std::string_view line) {
  const bool seems_comment = may_be_comment(line);
  if (quotes_its_marks || sample_.empty() || fields_.size() < 2) return seems_comment;
  const bool has_numbers = to_number(sample_.back()[0]).has_value();
  const bool fits = rows_taken_ > 0 && fields_.size() == width_;
  bool is_doubtful = fits;
  if (!seems_comment) {
    const std::string_view bare = fields_[0].substr(1);
    is_doubtful = (has_numbers && to_number(bare)) || (rows_taken_ > 0 && is_sampled(bare, 1));
  } else if (delimiter_ == ' ') {
    is_doubtful = !has_numbers && !is_plain_comment(line) && (fits || is_sampled(fields_[1], 2));
  }
  if (!is_doubtful) return seems_comment;
  source_.fail(fmt::format("this line may be a comment or a row: delete it, or put {} in quotes",
                           quote(fields_[0])));
}

void TableReader::split(std::string_view line, bool may_continue) {
  fields_.clear();
  if (!unquoted_.empty()) unquoted_.clear();
  const bool may_be_empty =
      keeps_every_row_ && (!trim(line).empty() || line.find(delimiter_) != line.npos);
  if (line.find('"') != line.npos || (reads_tuples_ && line.find('(') != line.npos)) {
    split_quoted(line, may_continue);
  } else if (delimiter_ == ' ' || (delimiter_ == '\t' && !keeps_every_row_ &&
                                   line.find('\t') == std::string_view::npos)) {
    for (std::string_view word; !(word = take_word(line)).empty() && word != "#";) {
      fields_.push_back(unguarded(word));
    }
  } else {
    for (std::size_t start = 0; start <= line.size();) {
      const std::size_t end = std::min(line.find(delimiter_, start), line.size());
      fields_.push_back(unguarded(trim(line.substr(start, end - start))));
      start = end + 1;
    }
  }
  if (!source_.is_ascii_so_far()) std::ranges::transform(fields_, fields_.begin(), without_padding);
  if (!may_be_empty && std::ranges::all_of(fields_, &std::string_view::empty)) fields_.clear();
}

void TableReader::split_quoted(std::string_view line, bool may_continue) {
  const auto ends_field = [&](char c) { return delimiter_ == ' ' ? is_blank(c) : c == delimiter_; };
  const long first_line = source_.line();
  for (bool more = true; more;) {
    while (!line.empty() && is_blank(line[0]) && (delimiter_ == ' ' || line[0] != delimiter_)) {
      line.remove_prefix(1);
    }
    if (delimiter_ == ' ' && (line.empty() || line.starts_with("# "))) break;
    std::string& field = unquoted_.emplace_back();
    for (bool is_first = true; line.starts_with('"'); is_first = false) {
      if (!is_first) field += '"';
      line.remove_prefix(1);
      while (line.find('"') == std::string_view::npos) {
        if (!may_continue) return;
        (field += line) += '\n';
        if (field.size() > longest_field || !source_.next_line(line)) {
          source_.fail_at(first_line, "this quote is never closed");
        }
      }
      field += line.substr(0, line.find('"'));
      line.remove_prefix(line.find('"') + 1);
    }
    std::size_t end = 0;
    while (end < line.size() && !ends_field(line[end])) {
      const bool may_be_tuple = reads_tuples_ && (end == 0 || is_blank(line[end - 1]));
      end += std::max<std::size_t>(may_be_tuple ? tuple_length(line.substr(end)) : 0, 1);
    }
    field += trim(line.substr(0, end));
    fields_.push_back(unguarded(field));
    more = end < line.size();
    line.remove_prefix(std::min(end + 1, line.size()));
  }
}

void TableReader::check_fields() const {
  for (const std::string_view field : fields_) {
    source_.check_text(field, source_.line());
    if (delimiter_ == ' ' && field.find(no_break_space) != field.npos && unquoted_.empty())
      source_.fail(fmt::format("{} may be one name or two: use quotes or a blank", quote(field)));
  }
}

TableReader::Row TableReader::next() {
  for (std::string_view line; source_.next_line(line);) {
    if (const std::string_view bare = trim(line); starts_with_comment_mark(bare)) {
      split(line, false);
      if (is_comment(bare)) continue;
    } else if (may_be_comment(line)) {
      continue;
    }
    split(line, true);
    if (fields_.empty()) continue;
    if (!source_.is_ascii_so_far()) check_fields();
    source_.made_progress();
    ++rows_taken_;
    return fields_;
  }
  return {};
}

// A title has fewer cells than the table, or only one that is filled.
bool TableReader::is_title(const std::vector<std::string>& row) const {
  const auto filled = std::ssize(row) - std::ranges::count(row, "");
  return row.size() + 1 < width_ || (filled < 2 && width_ > 1 && !row[0].empty());
}

std::vector<std::string> TableReader::take_header(Sampled found, std::size_t most_columns) {
  if (sample_.empty()) source_.fail("the file is empty");
  if (found == sample_.end())
    found = std::ranges::find_if_not(sample_, [&](const auto& row) { return is_title(row); });
  if (found == sample_.end()) found = sample_.begin();
  for (auto row = sample_.begin(); row != found; ++row) next();
  const Row row = next();
  if (row.empty()) source_.fail("there is no header: a quote above runs to the end of the file");
  if (row.size() > most_columns)
    source_.fail(fmt::format("there are more columns than the limit of {}", most_columns));
  std::vector<std::string> names(row.begin(), row.end());
  header_row_ = found - sample_.begin();
  if (has_row_names(header_row_)) names.emplace(names.begin());
  return names;
}

// R's own rule, and its quotes or rising numbers, since a last cell may lack its heading too.
bool TableReader::has_row_names(std::size_t header_row) const {
  std::set<std::string_view> names;
  std::optional<double> last;
  const auto is_named = [&](const std::vector<std::string>& row) {
    const std::optional<double> before = std::exchange(last, to_number(row[0]));
    return row.size() == sample_[header_row].size() + 1 && !row.back().empty() &&
           (starts_with_quote_ || (is_digits(row[0]) && before < last)) &&
           names.insert(row[0]).second;
  };
  return std::ranges::all_of(std::span(sample_).subspan(header_row + 1), is_named) &&
         !names.empty();
}

std::vector<std::string> TableReader::header(std::span<const std::string> columns) {
  constexpr std::size_t most_columns = 1000;
  const auto missing = [&](const std::vector<std::string>& row) {
    return std::ranges::find_if(columns, [&](const auto& name) { return !find_name(name, row); });
  };
  const auto has_all = [&](const auto& row) {
    return !columns.empty() && missing(row) == columns.end();
  };
  std::vector<std::string> names =
      take_header(std::ranges::find_if(sample_, has_all), most_columns);
  if (const auto name = missing(names); name != columns.end()) {
    source_.fail(fmt::format("there is no column {}{}", quote(*name), suggest(*name, names)));
  }
  return names;
}

std::vector<std::string> TableReader::wide_header(
    const std::function<bool(const std::string&)>& is_column) {
  constexpr std::size_t most_columns = 1 << 20;
  const auto has_any = [&](const auto& row) { return std::ranges::any_of(row, is_column); };
  auto found = std::ranges::find_if(
      sample_, [&](const auto& row) { return !is_title(row) && has_any(row); });
  if (found == sample_.end()) found = std::ranges::find_if(sample_, has_any);
  return take_header(found, most_columns);
}

void TableReader::keep_every_row(std::size_t columns) {
  keeps_every_row_ = true;
  if (columns == 1 && delimiter_ == ' ') delimiter_ = '\n';
}

void TableReader::check_width(Row row, std::size_t columns) const {
  if (row.size() <= columns || std::ranges::all_of(row.subspan(columns), &std::string_view::empty))
    return;
  source_.fail(fmt::format("this row has {} fields, but the header has {}", row.size(), columns));
}

std::string TableReader::plain(std::string_view field) const {
  std::string text(field);
  if (doubts_points_ && may_mark_thousands(field)) {
    source_.fail(
        fmt::format("the point in {} may mark thousands or decimals: remove it, or write a comma",
                    quote(field)));
  }
  const std::size_t comma = text.find(',');
  if (comma == std::string::npos) return text;
  // 1,234 may be a thousand, unless semicolons show that the comma is the decimal mark.
  if (delimiter_ != ';' && text.size() - comma == 4 && !text.starts_with("0,")) return text;
  text[comma] = '.';
  return to_number(text) ? text : std::string(field);
}

bool is_plain_comment(std::string_view line) {
  return starts_with_comment_mark(line) && (line.size() == 1 || line[1] == ' ');
}

std::string csv_field(std::string_view text) {
  const bool guarded = is_formula(text);
  if (!guarded && !text.empty() && text.find_first_of(",;|\"\n\r\t#%") == std::string_view::npos &&
      trim(text) == text) {
    return std::string(text);
  }
  std::string field = guarded ? "\"'" : "\"";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

std::string csv_cell(std::string_view text) {
  return text.empty() || to_number(text) ? std::string(text) : csv_field(text);
}

}  // namespace reckon
