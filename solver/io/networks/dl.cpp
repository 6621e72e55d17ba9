// UCINET's DL: `dl n=5`, settings and labels, and after `data:` a matrix, edges or lists.
#include <fmt/format.h>

#include <map>

#include "io/networks/network_formats.hpp"

namespace reckon {
namespace {

class DlReader {
 public:
  explicit DlReader(TextSource& source) : source_(source), builder_(source) {
    builder_.has_literal_names = true;
    source.set_syntax({.comments = "", .c_comments = false, .separators = ",=", .strings = true});
  }

  Network read() {
    source_.expect("dl");
    while (read_setting()) {
    }
    if (sides_[0].size == 0 || sides_[1].size == 0)
      source_.fail("expected N, or NR and NC, before the data");
    is_two_mode_ |= format_.ends_with('2') || source_.options().two_mode;
    if (is_two_mode_) builder_.name_modes("row", "column");
    if (!is_two_mode_ && sides_[0].labels.empty()) sides_[0].labels = sides_[1].labels;
    if (matrices_ > 1)
      source_.warn(fmt::format("its {} relations were joined into one network", matrices_));
    builder_.lists_both_ways = matrices_ == 1 && !is_two_mode_;
    if (format_.starts_with("edgelist") || format_.starts_with("nodelist")) {
      read_lists();
    } else {
      for (long long i = 0; i < matrices_; ++i) read_matrix();
      if (!source_.at_end()) source_.fail("there are more entries than the header says");
    }
    return finish();
  }

 private:
  // UCINET takes no notice of their letter case.
  struct Labels : std::vector<std::string> {
    std::size_t add(const std::string& label) {
      const std::size_t place = folded.add(lower_case(label));
      if (place == size()) push_back(label);
      return place;
    }
    NodeNames folded;
  };

  struct Side {
    std::size_t size = 0;
    Labels labels;
    bool is_embedded = false;
  };

  // Rows and columns are the same nodes, unless there are two modes.
  Side& side(int end) { return sides_[is_two_mode_ ? end : 0]; }

  std::string keyword(std::string_view what) {
    std::string word = lower_case(source_.word(what));
    if (word.ends_with(':')) word.pop_back();
    source_.accept(":");
    return word;
  }

  bool at_keyword() {
    const std::string_view word = source_.peek();
    const bool starts_line = source_.line() > label_line_;
    return is_one_of(word, {"data:", "labels:"}) ||
           (starts_line && is_one_of(word, {"data", "labels", "row", "col", "column", "matrix",
                                            "level", "format", "diagonal"}));
  }

  void read_labels(bool of_rows, bool of_columns) {
    const bool is_embedded = source_.accept("embedded") || source_.accept("embedded:");
    Labels labels;
    for (label_line_ = source_.line() - 1; !is_embedded && !source_.at_end() && !at_keyword();) {
      label_line_ = source_.line();
      const std::string label = source_.name("a label");
      const std::size_t count = labels.size();
      if (labels.add(label) < count && (of_rows || of_columns))
        source_.fail(fmt::format("the label {} is there twice", quote(label)));
    }
    for (const int end : {0, 1}) {
      if (!(end == 0 ? of_rows : of_columns)) continue;
      sides_[end].is_embedded |= is_embedded;
      if (!is_embedded) sides_[end].labels = labels;
    }
  }

  bool read_setting() {
    constexpr long long most_nodes = 1 << 22;
    const std::string key = keyword("a setting or DATA:");
    if (key == "data") return false;
    if (is_one_of(key, {"n", "nr", "nc"})) {
      const std::size_t size = source_.integer("the number of nodes", 1, most_nodes);
      if (key != "nc") sides_[0].size = size;
      if (key != "nr") sides_[1].size = size;
      is_two_mode_ |= key != "n";
    } else if (key == "nm") {
      matrices_ = source_.integer("the number of matrices", 1, 1000);
    } else if (key == "format") {
      read_format();
    } else if (key == "diagonal") {
      has_diagonal_ = keyword("PRESENT or ABSENT") != "absent";
    } else if (key == "labels") {
      read_labels(true, true);
    } else if (is_one_of(key, {"row", "col", "column", "matrix", "level"}) &&
               keyword("LABELS") == "labels") {
      read_labels(key == "row", key.starts_with("col"));
    } else {
      source_.fail(fmt::format("DL has no setting {} that reckon knows", quote(key)));
    }
    return true;
  }

  void read_format() {
    static const std::map<std::string, std::string> names{
        {"fm", "fullmatrix"}, {"uh", "upperhalf"},  {"lh", "lowerhalf"}, {"el1", "edgelist1"},
        {"el2", "edgelist2"}, {"nl1", "nodelist1"}, {"nl2", "nodelist2"}};
    format_ = keyword("a format");
    for (const auto& [brief, name] : names) {
      if (format_ == brief || format_ == name || format_ + '1' == name) return void(format_ = name);
    }
    source_.fail(
        fmt::format("DL's format {} is not supported: save it as edgelist1", quote(format_)));
  }

  // Its place on its side, from 0.
  std::size_t place_of(const std::string& word, int end) {
    Side& own = side(end);
    if (!sides_[end].is_embedded && (is_digits(word) || !own.labels.folded.find(lower_case(word))))
      return source_.integer_in(word, "a node", 1, static_cast<long long>(own.size)) - 1;
    const std::size_t place = own.labels.add(word);
    if (place >= own.size)
      source_.fail(fmt::format("{} is one label more than the header's {}", quote(word), own.size));
    return place;
  }

  void add(std::size_t row, std::size_t column, double weight) {
    builder_.add_entry(row, column + (is_two_mode_ ? sides_[0].size : 0), weight);
  }

  void read_lists() {
    while (!source_.at_end()) {
      const long line = source_.line();
      const auto has_more = [&] { return !source_.at_end() && source_.line() == line; };
      if (source_.accept("!")) continue;  // it ends a relation
      const std::size_t from = place_of(source_.name("a node"), 0);
      while (has_more()) {
        const std::size_t to = place_of(source_.name("a node"), 1);
        const bool is_edge = format_.starts_with("edge");
        add(from, to, is_edge && has_more() ? source_.number("a weight") : 1);
        if (is_edge && has_more()) source_.fail("an edge is two nodes and a weight at most");
      }
    }
  }

  void read_matrix() {
    std::vector<std::size_t> columns;
    for (std::size_t c = 0; c < sides_[1].size; ++c)
      columns.push_back(sides_[1].is_embedded ? place_of(source_.name("a column's label"), 1) : c);
    for (std::size_t r = 0; r < sides_[0].size; ++r) {
      const std::size_t row =
          sides_[0].is_embedded ? place_of(source_.name("a row's label"), 0) : r;
      const std::size_t end =
          format_ == "lowerhalf" ? std::min(r + 1, columns.size()) : columns.size();
      for (std::size_t c = format_ == "upperhalf" ? r : 0; c < end; ++c) {
        if (c != r || has_diagonal_) add(row, columns[c], source_.number("an entry"));
      }
    }
  }

  Network finish() {
    for (int end = 0; end < (is_two_mode_ ? 2 : 1); ++end) {
      const Side& own = sides_[end];
      if (own.labels.size() > own.size)
        source_.fail(fmt::format("there are {} labels for {}", own.labels.size(),
                                 counted(own.size, "node")));
      for (std::size_t i = 0; i < own.size; ++i) {
        std::string name = i < own.labels.size() ? own.labels[i] : std::to_string(i + 1);
        while (builder_.named(name, end) < i + (end == 0 ? 0 : sides_[0].size)) name += '+';
      }
    }
    return builder_.finish();
  }

  TextSource& source_;
  NetworkBuilder builder_;
  std::array<Side, 2> sides_;
  std::string format_ = "fullmatrix";
  long long matrices_ = 1;
  long label_line_ = 0;
  bool is_two_mode_ = false, has_diagonal_ = true;
};

}  // namespace

Network read_dl(TextSource& source) { return DlReader(source).read(); }

}  // namespace reckon
