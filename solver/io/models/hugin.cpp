// Hugin's .net language. A potential's data has the child fastest, and its brackets mean nothing.
#include <fmt/format.h>

#include <algorithm>

#include "io/models/bayes_builder.hpp"
#include "io/models/model_formats.hpp"

namespace reckon {
namespace {

constexpr Syntax hugin_syntax{.comments = "%",
                              .c_comments = false,
                              .punctuation = "{}()=;|",
                              .strings = true,
                              .escapes = true};

class HuginReader {
 public:
  explicit HuginReader(TextSource& source) : source_(source), builder_(source) {
    source.set_syntax(hugin_syntax);
  }

  Model read() {
    if (source_.accept("class")) {
      source_.name("the class's name");
      source_.expect("{");
      while (!source_.accept("}")) read_item();
    } else {
      while (!source_.at_end()) read_item();
    }
    return builder_.finish();
  }

 private:
  using Wanted = std::function<bool(const std::string& key)>;

  // Calls `take` at each item of a value, however it is bracketed.
  void read_value(const std::function<void()>& take) {
    while (!source_.accept(";")) {
      if (source_.peek() == "}") source_.fail("a ; is missing before this }");
      if (!source_.accept("(") && !source_.accept(")")) take();
    }
  }
  void skip_value() {
    read_value([&] { source_.word("the ; after a value"); });
  }

  // After an opening brace. `wanted` reads the value and returns true, or leaves it.
  void read_attributes(const Wanted& wanted) {
    while (!source_.accept("}")) {
      const std::string key = lower_case(source_.name("an attribute or }"));
      source_.expect("=");
      if (!wanted(key)) skip_value();
    }
  }

  void read_item() {
    std::string kind = lower_case(source_.name("a node or a potential"));
    if (source_.accept("=")) return skip_value();
    if (kind == "net" && source_.accept("{"))
      return read_attributes([](const std::string&) { return false; });
    if (kind == "potential") return read_potential();
    if (kind == "discrete") kind = lower_case(source_.name("a kind of node"));
    if (kind == "node") return read_node();
    if (!is_one_of(kind,
                   {"continuous", "decision", "utility", "function", "instance", "temporal"})) {
      source_.fail(fmt::format("expected a node or a potential, but found {}", quote(kind)));
    }
    source_.accept("node");
    const std::string name = source_.name("a node's name");
    refuse_node(source_, source_.line(), name, kind);
  }

  // pyAgrum puts no quotes around them, even where they are 50% or [0;5[.
  Names read_states() {
    Syntax bare = hugin_syntax;
    bare.in_words = "%";
    source_.set_syntax(bare);
    const bool is_bracketed = source_.accept("(");
    Phrase list;
    while (source_.peek() != ";" || (is_bracketed && !list.ends_with(')'))) {
      if (source_.peek() == "}") source_.fail("a ; is missing before this }");
      list.take(source_, "a state");
    }
    source_.expect(";");
    source_.set_syntax(hugin_syntax);
    if (is_bracketed) list.drop_last();
    return list.split(" ");
  }

  void read_node() {
    const long line = source_.line();
    const Names names = Phrase::until(source_, "{").split("");
    Variable variable{0, names.empty() ? "" : names[0]};
    Names values;
    read_attributes([&](const std::string& key) {
      if (key != "states" && key != "state_values") return false;
      (key == "states" ? variable.states : values) = read_states();
      return true;
    });
    variable.size = static_cast<int>(variable.states.size());
    const bool are_ends = values.size() == variable.states.size() + 1;
    if (!are_ends && values.size() != variable.states.size()) values.clear();
    variable.levels = levels_in(values, source_, line);
    // Labels are optional: a numbered node, or one of intervals, leaves them all empty.
    if (!are_distinct_names(variable.states))
      variable.states = are_ends ? intervals_between(values) : values;
    builder_.declare(std::move(variable), line);
  }

  void read_potential() {
    const long line = source_.line();
    Factor table{builder_.read_family(), {}};
    const int child = table.scope.back();
    read_attributes([&](const std::string& key) {
      if (key != "data") return false;
      read_value([&] { table.values.push_back(read_entry(source_)); });
      return true;
    });
    if (table.values.empty()) {
      source_.fail_at(line, fmt::format("the potential of {} has no data; expressions are not "
                                        "evaluated, so save it with its tables",
                                        quote(builder_[child].name)));
    }
    builder_.define(std::move(table), line);
  }

  TextSource& source_;
  BayesBuilder builder_;
};

}  // namespace

Model read_hugin(TextSource& source) { return HuginReader(source).read(); }

}  // namespace reckon
