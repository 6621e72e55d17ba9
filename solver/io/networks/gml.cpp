// GML: nested lists of keys and values. Only the graph's own nodes and edges are read.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "io/networks/network_formats.hpp"
#include "io/text/xml.hpp"

namespace reckon {
namespace {

class GmlReader {
 public:
  explicit GmlReader(TextSource& source) : source_(source), builder_(source) {
    source.set_syntax({.c_comments = false, .punctuation = "[]", .strings = true, .in_words = "#"});
  }

  Network read() {
    bool has_graph = false;
    while (!source_.at_end()) {
      if (!same_word(source_.name("a key"), "graph")) {
        value();
        continue;
      }
      if (std::exchange(has_graph, true)) {
        source_.fail("this is a second graph: save each in its own file");
      }
      read_graph();
    }
    for (const Edge& edge : early_) builder_.add_declared(edge.from, edge.to, edge.line);
    return builder_.finish();
  }

 private:
  struct Edge {
    std::string from, to;
    long line = 0;
  };

  using Fields = std::vector<std::pair<std::string, std::string>>;

  // In another letter case only if there is none in this: an attribute ID may stand beside the id.
  static std::string take(Fields& fields, std::string_view key) {
    auto found = std::ranges::find(fields, key, &Fields::value_type::first);
    if (found == fields.end())
      found = std::ranges::find_if(fields, [&](auto& one) { return same_word(one.first, key); });
    if (found == fields.end()) return {};
    std::string text = std::move(found->second);
    fields.erase(found);
    return text;
  }

  // A list is passed over, and has no text.
  std::string value() {
    constexpr int deepest = 100;
    if (!source_.accept("[")) return without_entities(source_.name("a value"));
    for (int depth = 1; depth > 0;) {
      const std::string_view word = source_.word("a ]");
      depth += word == "[" ? 1 : word == "]" ? -1 : 0;
      if (depth > deepest) {
        source_.fail(fmt::format("lists are nested deeper than the limit of {}", deepest));
      }
    }
    return {};
  }

  void read_list(const std::function<void(const std::string& key)>& read_value) {
    source_.expect("[");
    while (!source_.accept("]")) read_value(source_.name("a key or a ]"));
  }

  void read_graph() {
    read_list([&](const std::string& key) {
      if (same_word(key, "node")) return read_node();
      if (same_word(key, "edge")) return read_edge();
      const std::string text = value();
      builder_.directed |= same_word(key, "directed") && text != "0";
    });
  }

  void read_node() {
    const long line = source_.line();
    Fields attributes;
    read_list([&](const std::string& key) {
      if (std::string text = value(); !text.empty()) attributes.emplace_back(key, std::move(text));
    });
    const std::string id = take(attributes, "id");
    if (std::string label = take(attributes, "label"); !label.empty())
      attributes.emplace_back("label", std::move(label));
    const Network::Node node = builder_.declare(id, line);
    for (const auto& [name, text] : attributes) builder_.set_attribute(name, node, text);
  }

  void read_edge() {
    Edge edge{{}, {}, source_.line()};
    read_list([&](const std::string& key) {
      std::string text = value();
      const bool is_source = same_word(key, "source");
      std::string* end = is_source ? &edge.from : same_word(key, "target") ? &edge.to : nullptr;
      builder_.weighted |= end != nullptr ? !end->empty() : !text.empty() && !same_word(key, "id");
      if (end != nullptr && (end->empty() || key == (is_source ? "source" : "target")))
        *end = std::move(text);
    });
    if (builder_.knows(edge.from) && builder_.knows(edge.to)) {
      builder_.add_declared(edge.from, edge.to, edge.line);
    } else {
      early_.push_back(std::move(edge));
    }
  }

  TextSource& source_;
  NetworkBuilder builder_;
  std::vector<Edge> early_;  // listed before their nodes
};

}  // namespace

Network read_gml(TextSource& source) { return GmlReader(source).read(); }

}  // namespace reckon
