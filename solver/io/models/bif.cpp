// BIF. A node's rows are labelled by its parents' states and come in any order. A `table` has the
// child as its slowest axis, unlike every other format.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "io/models/bayes_builder.hpp"
#include "io/models/model_formats.hpp"

namespace reckon {
namespace {

using Names = std::vector<std::string>;

// Some writers put commas between names, which may then hold spaces, and some put only spaces.
struct NameList {
  Names words, phrases;
};

class BifReader {
 public:
  explicit BifReader(TextSource& source) : source_(source), builder_(source) {
    source.set_syntax({.comments = "", .punctuation = "{}()[],;|", .strings = true});
  }

  Model read() {
    while (!source_.at_end()) {
      if (source_.accept("variable")) {
        read_variable();
      } else if (source_.accept("probability")) {
        read_probability();
      } else if (source_.accept("network")) {
        read_names("{");
        while (!source_.accept("}")) skip_property();
      } else if (!source_.accept(";")) {
        source_.fail(fmt::format("expected network, variable or probability, but found {}",
                                 quote(source_.peek())));
      }
    }
    return builder_.finish();
  }

 private:
  NameList read_names(std::string_view end) {
    NameList list;
    for (bool fresh = true; !source_.accept(end);) {
      if (source_.accept(",") || source_.accept("|")) {
        fresh = true;
        continue;
      }
      const std::string& word = list.words.emplace_back(source_.name("a name"));
      if (std::exchange(fresh, false)) {
        list.phrases.push_back(word);
      } else {
        list.phrases.back() += ' ' + word;
      }
    }
    return list;
  }

  Names read_states(std::string_view end, std::size_t count) {
    NameList list = read_names(end);
    if (list.phrases.size() == count) return std::move(list.phrases);
    if (list.words.size() == count && list.phrases.size() == 1) return std::move(list.words);
    source_.fail(fmt::format("expected {}, but found {}", counted(count, "state"),
                             list.phrases.size() == 1 ? list.words.size() : list.phrases.size()));
  }

  void skip_property() {
    source_.expect("property");
    while (source_.word("the ; after a property") != ";") {
    }
  }

  void read_variable() {
    const long line = source_.line();
    const Names names = read_names("{").phrases;
    if (names.size() != 1) source_.fail("a variable needs one name");
    Variable variable{0, names[0]};
    while (!source_.accept("}")) {
      if (variable.size > 0 || !source_.accept("type")) {
        skip_property();
        continue;
      }
      if (!source_.accept("discrete")) refuse_node(source_, line, names[0], source_.word("a type"));
      source_.expect("[");
      variable.size = source_.integer("the number of states", 1, Model::max_variable_size);
      source_.expect("]");
      source_.expect("{");
      variable.states = read_states("}", variable.size);
      source_.accept(";");
    }
    builder_.declare(std::move(variable), line);
  }

  std::vector<double> read_entries(std::size_t count) {
    std::vector<double> values;
    while (!source_.accept(";")) {
      values.push_back(read_entry(source_));
      if (values.size() > count) break;
      source_.accept(",");
    }
    if (values.size() == count) return values;
    source_.fail(fmt::format("expected {} entries, but found {}", count,
                             values.size() > count ? "more" : std::to_string(values.size())));
  }

  std::vector<int> read_family() {
    source_.expect("(");
    const NameList list = read_names(")");
    if (list.words.empty()) source_.fail("this table names no variable");
    const auto known = [&](const std::string& name) { return builder_.knows(name); };
    const bool by_words =
        !std::ranges::all_of(list.phrases, known) && std::ranges::all_of(list.words, known);
    std::vector<int> scope;
    for (const std::string& name : by_words ? list.words : list.phrases) {
      scope.push_back(builder_.node(name, source_.line()));
    }
    std::rotate(scope.begin(), scope.begin() + 1, scope.end());
    return scope;
  }

  std::vector<double> read_table(std::size_t rows, std::size_t width) {
    const std::vector<double> listed = read_entries(rows * width);
    std::vector<double> values(listed.size());
    for (std::size_t i = 0; i < listed.size(); ++i) values[i % rows * width + i / rows] = listed[i];
    if (row_error(values, width) > 0.02 && row_error(listed, width) < rounding_in_files) {
      source_.fail(
          "this table sums to one only with the child as its fastest axis, but BIF has it "
          "slowest: label each row with its parents' states");
    }
    return values;
  }

  std::size_t read_row_label(std::span<const int> parents) {
    const Names states = read_states(")", parents.size());
    std::size_t row = 0;
    for (std::size_t i = 0; i < parents.size(); ++i) {
      row = row * builder_[parents[i]].size + builder_.state(parents[i], states[i], source_.line());
    }
    return row;
  }

  void read_probability() {
    const long line = source_.line();
    Factor table{read_family(), {}};
    const Variable& child = builder_[table.scope.back()];
    const std::size_t width = child.size;
    const std::size_t rows = builder_.entries(table.scope, line) / width;
    std::vector<double> usual;
    std::map<std::size_t, std::vector<double>> labelled;
    source_.expect("{");
    while (!source_.accept("}")) {
      bool is_repeat = !table.values.empty();
      if (source_.accept("table")) {
        is_repeat |= !labelled.empty();
        table.values = read_table(rows, width);
      } else if (source_.accept("default")) {
        is_repeat = !std::exchange(usual, read_entries(width)).empty();
      } else if (source_.accept("(")) {
        const std::size_t row =
            read_row_label(std::span(table.scope).first(table.scope.size() - 1));
        is_repeat |= !labelled.emplace(row, read_entries(width)).second;
      } else {
        skip_property();
        continue;
      }
      if (is_repeat) source_.fail(fmt::format("{} has this row twice", quote(child.name)));
    }
    if (table.values.empty()) {
      if (labelled.size() < rows && usual.empty()) {
        source_.fail_at(line, fmt::format("{} has {} of its {} rows, and no default",
                                          quote(child.name), labelled.size(), rows));
      }
      builder_.imply((rows - labelled.size()) * width, line);
      for (std::size_t row = 0; row < rows; ++row) {
        const auto found = labelled.find(row);
        const std::vector<double>& values = found == labelled.end() ? usual : found->second;
        table.values.insert(table.values.end(), values.begin(), values.end());
      }
    }
    builder_.define(std::move(table), line);
  }

  TextSource& source_;
  BayesBuilder builder_;
};

}  // namespace

Model read_bif(TextSource& source) { return BifReader(source).read(); }

}  // namespace reckon
