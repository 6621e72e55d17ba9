#include "io/models/dne_syntax.hpp"

#include <fmt/format.h>

#include <utility>

#include "io/models/model_formats.hpp"

namespace reckon {
namespace {

// A backslash at the end of a line joins a string to the next, less its indentation.
std::string joined_lines(std::string text) {
  for (std::size_t at = 0; (at = text.find("\\\n", at)) != std::string::npos;)
    text.erase(at, text.find_first_not_of(" \t\n", at + 2) - at);
  return text;
}

class DneParser {
 public:
  explicit DneParser(TextSource& source) : source_(source) {
    source.set_syntax({.comments = "", .punctuation = "{}(),;=", .strings = true, .escapes = true});
  }

  std::vector<DneNode> read() {
    while (source_.accept("define")) read_class();
    source_.expect("bnet");
    source_.name("the network's name");
    source_.expect("{");
    std::vector<DneNode> nodes;
    while (!source_.accept("}")) {
      if (source_.accept("node")) {
        nodes.push_back(read_node());
      } else if (source_.accept("define")) {
        read_class();
      } else if (!source_.accept(";")) {
        source_.name("a node or a field");
        source_.accept("=") ? void(read_value()) : skip_block();
      }
    }
    source_.accept(";");
    return nodes;
  }

 private:
  // From its name on. Such blocks say how the network is drawn.
  void skip_block() {
    Phrase::until(source_, "{");
    skip_to_closing_brace(source_);
  }

  Names read_value() {
    Names items;
    for (bool awaits_item = true; !source_.accept(";");) {
      if (source_.accept("{")) {
        skip_to_closing_brace(source_);
      } else if (source_.accept(",")) {
        if (std::exchange(awaits_item, true)) items.emplace_back();
      } else if (source_.peek() == "}" || source_.peek() == "=") {
        source_.fail(fmt::format("a ; is missing before this {}", source_.peek()));
      } else if (!source_.accept("(") && !source_.accept(")")) {
        items.push_back(joined_lines(source_.unquoted("a value")));
        awaits_item = false;
      }
    }
    return items;
  }

  void read_class() {
    if (!source_.accept("node")) return skip_block();
    DneNode node = read_node();
    const std::string name = node.name;
    classes_[name] = std::move(node);
  }

  void inherit(DneNode& node, const Names& classes) {
    const auto own = node.fields;
    for (const std::string& name : classes) {
      if (!classes_.contains(name))
        source_.fail_at(node.line, fmt::format("the class {} is not defined", quote(name)));
      for (const auto& [key, field] : classes_.at(name).fields) {
        if (own.contains(key)) continue;
        imply_entries(inherited_, field.items.size(), source_, node.line);
        if (node.fields.emplace(key, field).first->second.items != field.items)
          source_.fail_at(node.line, fmt::format("this node's classes differ in {}", quote(key)));
      }
    }
  }

  DneNode read_node() {
    DneNode node{source_.name("a node's name"), source_.line(), {}};
    const Names classes = source_.accept("(") ? Phrase::until(source_, ")").split(",") : Names();
    source_.expect("{");
    while (!source_.accept("}")) {
      if (source_.accept(";")) continue;
      const std::string key = lower_case(source_.name("a field or }"));
      const long line = source_.line();
      if (!source_.accept("=")) {
        if (is_one_of(key, {"node", "probs", "functable", "parents", "states"}))
          source_.fail_at(line, fmt::format("a = or a }} is missing near {}", quote(key)));
        skip_block();
      } else if (!node.fields.emplace(key, DneField{read_value(), line}).second) {
        source_.fail_at(line, fmt::format("{} has {} twice", quote(node.name), quote(key)));
      }
    }
    source_.accept(";");
    if (!classes.empty()) inherit(node, classes);
    return node;
  }

  TextSource& source_;
  std::map<std::string, DneNode> classes_;
  std::size_t inherited_ = 0;
};

}  // namespace

const Names& DneNode::operator[](std::string_view field) const {
  static const Names none;
  const auto found = fields.find(field);
  return found == fields.end() ? none : found->second.items;
}

long DneNode::line_of(std::string_view field) const {
  const auto found = fields.find(field);
  return found == fields.end() ? line : found->second.line;
}

std::vector<DneNode> read_dne_nodes(TextSource& source) { return DneParser(source).read(); }

}  // namespace reckon
