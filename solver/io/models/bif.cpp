// BIF. A node's rows are labelled by its parents' states and come in any order. A `table` has the
// child as its slowest axis, unlike every other format.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "io/models/bayes_builder.hpp"
#include "io/models/model_formats.hpp"

namespace reckon {
namespace {

// The mark in 4" is for inches.
constexpr Syntax bif_syntax{
    .comments = "", .punctuation = "{}()[],;|", .strings = true, .in_words = "\""};

class BifReader {
 public:
  explicit BifReader(TextSource& source) : source_(source), builder_(source) {
    source.set_syntax(bif_syntax);
  }

  Model read() {
    while (!source_.at_end()) {
      if (source_.accept("variable")) {
        read_variable();
      } else if (source_.accept("probability")) {
        read_probability();
      } else if (source_.accept("network")) {
        Phrase::until(source_, "{");
        while (!source_.accept("}")) skip_property();
      } else if (!source_.accept(";")) {
        source_.fail(fmt::format("expected network, variable or probability, but found {}",
                                 quote(source_.peek())));
      }
    }
    return builder_.finish();
  }

 private:
  // It is free text, in which a path or a pattern may look like a comment and hide its end.
  void skip_property() {
    source_.expect("property");
    Syntax free_text = bif_syntax;
    free_text.in_words = "/";
    source_.set_syntax(free_text);
    while (source_.word("the ; after a property") != ";") {
    }
    source_.set_syntax(bif_syntax);
  }

  void read_variable() {
    const long line = source_.line();
    const Names names = Phrase::until(source_, "{").split("");
    if (names.size() != 1) source_.fail("a variable needs one name");
    Variable variable{0, names[0]};
    while (!source_.accept("}")) {
      if (variable.size > 0 || !source_.accept("type")) {
        skip_property();
        continue;
      }
      variable.size = read_discrete_size(source_, variable.name, line);
      source_.expect("{");
      variable.states = read_states(source_, variable.size);
      source_.accept(";");
    }
    builder_.declare(std::move(variable), line);
  }

  std::vector<double> read_table(std::size_t rows, std::size_t width) {
    const std::vector<double> listed = builder_.read_entries(rows * width);
    std::vector<double> values(listed.size());
    for (std::size_t i = 0; i < listed.size(); ++i) values[i % rows * width + i / rows] = listed[i];
    if (row_error(values, width) > coarse_rounding &&
        row_error(listed, width) < rounding_in_files) {
      source_.fail(
          "this table sums to one only with the child as its fastest axis, but BIF has it "
          "slowest: label each row with its parents' states");
    }
    return values;
  }

  // A state may hold brackets, so the label ends at the first one that leaves a state of each
  // parent.
  Names read_row_label(std::span<const int> parents) {
    constexpr std::size_t most_brackets = 16;  // in one state
    const auto fits = [&](const Names& states) {
      return std::ranges::equal(parents, states, [&](int parent, const std::string& state) {
        return builder_.has_state(parent, state);
      });
    };
    const long line = source_.line();
    std::optional<Phrase> misfit;
    Phrase label;
    for (std::size_t trials = 0;
         trials <= most_brackets * parents.size() && source_.peek() != "}";) {
      label.take(source_, "the end of a row's label");
      if (!label.ends_with(')')) continue;
      if (!level_in(source_.peek()) && !is_one_of(source_.peek(), {"nan", "-nan", "na"})) continue;
      Phrase::Part bracket = label.drop_last();
      if (std::optional<Names> states = label.split_to_fit(fits)) return std::move(*states);
      if (trials++ == 0) misfit = label;
      label.put_back(std::move(bracket));
    }
    if (!misfit) source_.fail_at(line, "expected a row's label, a ')' and then its entries");
    Names states = misfit->likeliest_split();
    if (states.size() != parents.size())
      source_.fail_at(line, count_fault(*misfit, parents.size()));
    return states;  // for the caller to name the one that is wrong
  }

  std::size_t read_row_number(std::span<const int> parents) {
    const long line = source_.line();
    const Names states = read_row_label(parents);
    std::size_t row = 0;
    for (std::size_t i = 0; i < parents.size(); ++i) {
      row = row * builder_[parents[i]].size + builder_.state(parents[i], states[i], line);
    }
    return row;
  }

  void read_probability() {
    const long line = source_.line();
    Factor table{builder_.read_family(), {}};
    const Variable& child = builder_[table.scope.back()];
    const std::size_t width = child.size;
    const std::size_t rows = builder_.entries(table.scope, line) / width;
    std::vector<double> usual;
    BayesBuilder::Rows labelled;
    while (!source_.accept("}")) {
      bool is_repeat = !table.values.empty();
      if (source_.accept("table")) {
        is_repeat |= !labelled.empty();
        table.values = read_table(rows, width);
      } else if (source_.accept("default")) {
        is_repeat = !std::exchange(usual, builder_.read_entries(width)).empty();
      } else if (source_.accept("(")) {
        const std::size_t row =
            read_row_number(std::span(table.scope).first(table.scope.size() - 1));
        is_repeat |= !labelled.emplace(row, builder_.read_entries(width)).second;
      } else {
        skip_property();
        continue;
      }
      if (is_repeat) source_.fail(fmt::format("{} has this row twice", quote(child.name)));
    }
    if (table.values.empty()) return builder_.define(std::move(table.scope), labelled, usual, line);
    builder_.define(std::move(table), line);
  }

  TextSource& source_;
  BayesBuilder builder_;
};

}  // namespace

Model read_bif(TextSource& source) { return BifReader(source).read(); }

}  // namespace reckon
