// Graphviz's DOT language. Nodes keep their attributes; ports and the graph's own are passed over.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "io/networks/network_formats.hpp"

namespace reckon {
namespace {

// An id may hold any mark inside quotes, and an edge needs no blanks, so words are cut here.
class DotWords {
 public:
  explicit DotWords(TextSource& source)
      : source_(source), text_(source.rest(1 << 30)), rest_(text_) {
    advance();
  }

  [[nodiscard]] bool at_end() const { return word_.empty() && !is_quoted_; }
  [[nodiscard]] bool at(std::string_view word) const {
    return !is_quoted_ && same_word(word_, word);
  }
  bool accept(std::string_view word) {
    if (!at(word)) return false;
    advance();
    return true;
  }
  void expect(std::string_view word) {
    if (!accept(word)) fail_expecting(word);
  }
  std::string id(std::string_view what) {
    if (!is_id_) fail_expecting(what);
    std::string taken = std::move(word_);
    advance();
    while (accept("+")) {
      if (!is_quoted_) fail_expecting("quoted text after +");
      taken += word_;
      advance();
    }
    return taken;
  }
  [[noreturn]] void fail(std::string_view cause) const { source_.fail_at(line_, cause); }

 private:
  [[noreturn]] void fail_expecting(std::string_view what) const {
    fail(fmt::format("expected {}, but {}", what,
                     at_end() ? "the file ends" : "found " + quote(word_)));
  }

  void skip(std::size_t count) {
    line_ += std::ranges::count(rest_.substr(0, count), '\n');
    rest_.remove_prefix(std::min(count, rest_.size()));
  }

  void skip_blanks_and_comments() {
    while (!rest_.empty()) {
      if (rest_.starts_with("/*")) {
        const std::size_t end = rest_.find("*/", 2);
        if (end == rest_.npos) fail("this comment is never closed");
        skip(end + 2);
      } else if (rest_.starts_with("//") || rest_[0] == '#') {
        skip(rest_.find('\n'));
      } else if (is_blank(rest_[0])) {
        skip(1);
      } else {
        return;
      }
    }
  }

  void take_quoted() {
    for (std::size_t i = 1; i < rest_.size(); ++i) {
      if (rest_[i] == '"') return skip(i + 1);
      const std::string_view two = rest_.substr(i, 2);
      if (two == "\\\"" || two == "\\\n" || two == "\\\\") ++i;
      if (two != "\\\n") word_ += rest_[i];
    }
    fail("this quote is never closed");
  }

  void take_html() {
    for (std::size_t i = 0, depth = 0; i < rest_.size(); ++i) {
      depth += rest_[i] == '<' ? 1 : 0;
      if (rest_[i] != '>' || --depth > 0) continue;
      word_ = rest_.substr(1, i - 1);
      return skip(i + 1);
    }
    fail("this < is never closed");
  }

  void advance() {
    if (++words_ % 4096 == 0) source_.deadline().check();
    skip_blanks_and_comments();
    word_.clear();
    is_id_ = is_quoted_ = rest_.starts_with('"') || rest_.starts_with('<');
    if (is_quoted_) return rest_[0] == '"' ? take_quoted() : take_html();
    const auto is_in_id = [](unsigned char c) {
      return c >= 0x80 || c == '_' || c == '.' || std::isalnum(c) != 0;
    };
    std::size_t length = rest_.starts_with('-') ? 1 : 0;
    while (length < rest_.size() && is_in_id(rest_[length])) ++length;
    is_id_ = length > 0 && rest_[length - 1] != '-';
    if (!is_id_) length = rest_.starts_with("--") || rest_.starts_with("->") ? 2 : 1;
    word_ = rest_.substr(0, length);
    skip(length);
  }

  TextSource& source_;
  std::string text_;
  std::string_view rest_;
  std::string word_;
  bool is_id_ = false, is_quoted_ = false;
  long line_ = 1, words_ = 0;
};

class DotReader {
 public:
  explicit DotReader(TextSource& source) : words_(source), builder_(source) {
    builder_.has_literal_names = true;
  }

  Network read() {
    words_.accept("strict");
    builder_.directed = words_.accept("digraph");
    if (!builder_.directed) words_.expect("graph");
    if (!words_.at("{")) words_.id("the graph's name or a {");
    read_body({}, 0);
    words_.accept(";");
    if (!words_.at_end()) words_.fail("more follows the graph: save each in its own file");
    return builder_.finish();
  }

 private:
  using Attributes = std::map<std::string, std::string>;
  using Group = std::vector<Network::Node>;

  Attributes read_attribute_lists() {
    Attributes all;
    while (words_.accept("[")) {
      while (!words_.accept("]")) {
        std::string& value = all[words_.id("an attribute or a ]")];
        value = words_.accept("=") ? words_.id("a value") : "true";
        if (!words_.accept(",")) words_.accept(";");
      }
    }
    return all;
  }

  // A subgraph may imply the square of its size.
  void spend(std::size_t implied) {
    constexpr std::size_t most_implied = 1 << 24;
    if ((implied_ += implied) > most_implied)
      words_.fail("subgraphs and defaults imply more than the limit of 2^24 edges and values");
  }

  Network::Node node_called(const std::string& name, const Attributes& defaults) {
    if (name.empty()) words_.fail("a node here has no name");
    const bool is_new = !builder_.knows(name);
    const Network::Node node = builder_.named(name);
    if (is_new) set(node, defaults);
    while (words_.accept(":")) words_.id("a port");
    return node;
  }

  void set(Network::Node node, const Attributes& attributes) {
    for (const auto& [name, value] : attributes) {
      if (value != "\\N") builder_.set_attribute(name, node, value);  // \N is the node's own name
    }
  }

  // NOLINTBEGIN(misc-no-recursion): subgraphs nest, to a limit
  Group read_end(const Attributes& defaults, int depth, std::optional<std::string> name = {}) {
    if (!name && (words_.at("{") || words_.at("subgraph"))) {
      const bool has_name = words_.accept("subgraph") && !words_.at("{");
      if (!has_name) return read_body(defaults, depth + 1);
      Group& known = subgraphs_[words_.id("the subgraph's name")];
      const Group more = words_.at("{") ? read_body(defaults, depth + 1) : Group();
      known.insert(known.end(), more.begin(), more.end());
      spend(known.size());
      return known;
    }
    Group nodes{node_called(name ? *name : words_.id("a node"), defaults)};
    while (words_.accept(",")) nodes.push_back(node_called(words_.id("a node"), defaults));
    return nodes;
  }

  void read_statement(Attributes& defaults, int depth, Group& members) {
    const bool is_for_nodes = words_.accept("node");
    if (is_for_nodes || words_.accept("edge") || words_.accept("graph")) {
      for (const auto& [name, value] : read_attribute_lists()) {
        if (is_for_nodes) defaults[name] = value;
      }
      return;
    }
    std::optional<std::string> name;
    if (!words_.at("{") && !words_.at("subgraph")) name = words_.id("a statement or a }");
    if (name && words_.accept("=")) return void(words_.id("a value"));
    Group from = read_end(defaults, depth, name);
    bool has_edges = false;
    for (; words_.accept("--") || words_.accept("->"); has_edges = true) {
      Group to = read_end(defaults, depth);
      spend(std::max<std::size_t>(from.size() * to.size(), 1) - 1);
      for (const Network::Node a : from) {
        for (const Network::Node b : to) builder_.add_edge(a, b);
      }
      if (depth > 0) members.insert(members.end(), from.begin(), from.end());
      from = std::move(to);
    }
    if (depth > 0) members.insert(members.end(), from.begin(), from.end());
    const Attributes attributes = read_attribute_lists();
    builder_.weighted |= has_edges && attributes.contains("weight");
    if (has_edges) return;
    spend((std::max<std::size_t>(from.size(), 1) - 1) * attributes.size());
    for (const Network::Node node : from) set(node, attributes);
  }

  Group read_body(Attributes defaults, int depth) {
    constexpr int deepest = 100;
    if (depth > deepest)
      words_.fail(fmt::format("subgraphs are nested deeper than the limit of {}", deepest));
    words_.expect("{");
    Group members;
    while (!words_.accept("}")) {
      if (!words_.accept(";")) read_statement(defaults, depth, members);
    }
    std::ranges::sort(members);
    members.erase(std::unique(members.begin(), members.end()), members.end());
    return members;
  }
  // NOLINTEND(misc-no-recursion)

  DotWords words_;
  NetworkBuilder builder_;
  std::map<std::string, Group> subgraphs_;
  std::size_t implied_ = 0;
};

}  // namespace

Network read_dot(TextSource& source) { return DotReader(source).read(); }

}  // namespace reckon
