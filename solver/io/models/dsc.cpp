// Microsoft's DSC, as bnlearn and GeNIe write it. Each row of a table is labelled by the indices of
// its parents' states.
#include <fmt/format.h>

#include <utility>

#include "io/models/bayes_builder.hpp"
#include "io/models/model_formats.hpp"

namespace reckon {
namespace {

class DscReader {
 public:
  explicit DscReader(TextSource& source) : source_(source), builder_(source) {
    source.set_syntax({.comments = "", .punctuation = "{}()[],;|:=", .strings = true});
  }

  Model read() {
    source_.accept("belief");
    source_.expect("network");
    if (!source_.at_mark()) source_.name("the network's name");
    while (!source_.at_end()) {
      if (source_.accept("node")) {
        read_node();
      } else if (source_.accept("probability")) {
        read_probability();
      } else if (source_.accept("properties") || source_.peek() == "{") {
        skip_block();
      } else if (!source_.accept(";")) {
        source_.fail(
            fmt::format("expected node or probability, but found {}", quote(source_.peek())));
      }
    }
    return builder_.finish();
  }

 private:
  void skip_block() {
    source_.expect("{");
    skip_to_closing_brace(source_);
  }

  void skip_attribute() {
    while (!source_.accept(";")) {
      if (source_.peek() == "}") source_.fail("a ; is missing before this }");
      source_.peek() == "{" ? skip_block() : void(source_.word("the ; after an attribute"));
    }
  }

  void accept_colon() {
    if (!source_.accept(":") && !source_.accept("=")) source_.accept("is");
  }

  void read_type(Variable& variable) {
    accept_colon();
    variable.size = read_discrete_size(source_, variable.name, source_.line());
    accept_colon();
    if (source_.accept("{")) {
      Names states = read_states(source_, variable.size);
      if (are_distinct_names(states)) variable.states = std::move(states);
    }
    source_.accept(";");
  }

  void read_node() {
    const long line = source_.line();
    const Names names = Phrase::until(source_, "{").split("");
    Variable variable{0, names.empty() ? "" : names[0]};
    while (!source_.accept("}"))
      variable.size == 0 && source_.accept("type") ? read_type(variable) : skip_attribute();
    builder_.declare(std::move(variable), line);
  }

  std::size_t read_row_number(std::span<const int> parents) {
    std::size_t row = 0;
    for (const int parent : parents) {
      const int size = builder_[parent].size;
      const auto value = source_.peek().starts_with('"')
                             ? builder_.state(parent, source_.name("a state"), source_.line())
                             : source_.integer("the index of a parent's state", 0, size - 1);
      row = row * size + value;
      if (parent != parents.back()) source_.accept(",");
    }
    source_.expect(")");
    return row;
  }

  void read_probability() {
    const long line = source_.line();
    const std::vector<int> scope = builder_.read_family();
    const Variable& child = builder_[scope.back()];
    std::vector<double> usual;
    BayesBuilder::Rows rows;
    const auto read_row = [&] {
      accept_colon();
      return builder_.read_entries(child.size);
    };
    while (!source_.accept("}")) {
      bool is_new = true;
      if (source_.accept("default")) {
        is_new = std::exchange(usual, read_row()).empty();
      } else if (source_.accept("(")) {
        const std::size_t row = read_row_number(std::span(scope).first(scope.size() - 1));
        is_new = rows.emplace(row, read_row()).second;
      } else if (is_one_of(source_.peek(), {"function", "type"})) {
        source_.fail("tables that a function such as max makes are not supported: save it as XDSL");
      } else {
        if (scope.size() > 1) source_.expect("(");
        is_new = rows.emplace(0, read_row()).second;
      }
      if (!is_new) source_.fail(fmt::format("{} has this row twice", quote(child.name)));
    }
    builder_.define(scope, rows, usual, line);
  }

  TextSource& source_;
  BayesBuilder builder_;
};

}  // namespace

Model read_dsc(TextSource& source) { return DscReader(source).read(); }

}  // namespace reckon
