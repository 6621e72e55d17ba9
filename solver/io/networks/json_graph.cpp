// Networks as JSON: nodes and links (NetworkX, D3, Cytoscape.js, vis.js, graphology, JGF), a list
// of edges, an edge on each line, a pandas frame, or each node's neighbours by its name.
#include <fmt/format.h>

#include <algorithm>

#include "core/unicode.hpp"
#include "io/networks/edge_header.hpp"
#include "io/networks/network_formats.hpp"
#include "io/text/json_values.hpp"

namespace reckon {
namespace {

using Value = nlohmann::json;

// The first of these that the object has. In another letter case only if there is none in this.
const Value* member(const Value& object, std::initializer_list<std::string_view> keys) {
  for (const std::string_view key : keys) {
    if (const auto exact = object.find(key); exact != object.end()) return &*exact;
    for (auto item = object.begin(); object.is_object() && item != object.end(); ++item) {
      if (same_word(item.key(), key)) return &*item;
    }
  }
  return nullptr;
}

// Cytoscape.js keeps everything in `data`.
const Value& fields_of(const Value& element) {
  const Value* data = member(element, {"data"});
  return data != nullptr && data->is_object() && member(element, {"id", "source"}) == nullptr
             ? *data
             : element;
}

// A node with its neighbours, as in a crawl's cache.
bool is_listed(const Value& record) {
  return member(record, {"node", "id"}) != nullptr &&
         member(record, {"neighbors", "neighbours", "unavailable"}) != nullptr;
}

std::string text_in(const Value& value) {
  if (value.is_string()) return value.get<std::string>();
  if (value.is_null()) return {};
  const std::string text = value.dump();
  return digits_of_float(text).value_or(text);
}

bool is_list_of(const Value& value, bool (Value::*is_kind)() const noexcept) {
  return value.is_array() && std::ranges::all_of(value, is_kind);
}

class JsonGraphReader {
 public:
  explicit JsonGraphReader(TextSource& source) : source_(source), builder_(source) {
    builder_.has_literal_names = true;
  }

  Network read() {
    read_json_values(source_, [&](const Value& value, long line) {
      line_ = line;
      if (has_graph_) fail("more follows the graph: save each in its own file");
      add_value(value);
    });
    add_crawled();
    return builder_.finish();
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const { source_.fail_at(line_, cause); }

  void add_value(const Value& value) {
    if (member(value, {"reckon_crawl_cache"}) != nullptr) {
      is_crawl_ = true;
    } else if (is_crawl_ && is_listed(value)) {
      crawled_[composed(text_in(*member(value, {"node", "id"})))] = {value, line_};
    } else if (is_listed(value)) {
      add_listed(value);
    } else if (is_edge(value)) {
      add_edge(value);
    } else {
      add_graph(value);
      has_graph_ = true;
    }
  }

  [[nodiscard]] std::optional<Ends> ends_among(const Cells& keys) const {
    const Cells& wanted = source_.options().columns;
    if (wanted.empty()) return named_ends(keys);
    const auto from = find_name(wanted[0], keys);
    const auto to = find_name(wanted[1], keys);
    return from && to ? std::optional(Ends{*from, *to}) : std::nullopt;
  }

  // Most edges have the keys of the one before.
  std::optional<std::pair<const Value*, const Value*>> ends_in(const Value& object) {
    if (!object.is_object()) return std::nullopt;
    if (end_keys_.empty() || !object.contains(end_keys_[0]) || !object.contains(end_keys_[1])) {
      Cells keys;
      for (const auto& item : object.items()) keys.push_back(item.key());
      const std::optional<Ends> ends = ends_among(keys);
      if (!ends) return std::nullopt;
      take_columns(keys[ends->from], keys[ends->to]);
    }
    return std::pair(&object[end_keys_[0]], &object[end_keys_[1]]);
  }

  void take_columns(const std::string& from, const std::string& to) {
    if (end_keys_.empty() && source_.options().two_mode && declared_.empty())
      builder_.name_modes(from, to);
    source_.columns_taken = end_keys_ = {from, to};
  }

  bool is_edge(const Value& value) {
    if (value.is_array()) return value.size() > 1 && value.size() < 4 && value[0].is_primitive();
    const auto ends = ends_in(fields_of(value));
    return ends && ends->first->is_primitive();
  }

  Network::Node end_at(const Value& value, int end) {
    // D3 puts the nodes themselves in place of their ids.
    const Value* id = member(value, {"id", "name", "index"});
    const std::string name = text_in(id != nullptr ? *id : value);
    if (name.empty()) fail("an edge has no node at one end");
    if (declared_.empty()) return builder_.named(name, end);
    const bool is_place = value.is_number_unsigned() && value.get<std::size_t>() < declared_.size();
    if (is_place && are_ends_places_) return declared_[value.get<std::size_t>()];
    if (!builder_.knows(name))
      fail(fmt::format("an edge names the node {}, which is not declared", quote(name)));
    return builder_.named(name);
  }

  void add_ends(const Value& from, const Value& to) {
    const Network::Node first = end_at(from, 0);
    builder_.add_edge(first, end_at(to, 1));
  }

  // The places of --columns, or else the first two.
  Ends ends_of_row() {
    const Cells& given = source_.options().columns;
    if (given.empty()) return {};
    const auto place = [&](int i) -> std::size_t {
      return source_.integer_in(given[i], "a place in --columns", 1, 1000) - 1;
    };
    return {place(0), place(1)};
  }

  void add_row(const Value& row, Ends ends) {
    if (!row.is_array() || row.size() <= std::max(ends.from, ends.to))
      fail(fmt::format("an edge needs two nodes, but one is {}", quote(row.dump())));
    if (end_keys_.empty()) take_columns(std::to_string(ends.from + 1), std::to_string(ends.to + 1));
    add_ends(row[ends.from], row[ends.to]);
    builder_.weighted |= row.size() > 2 && !row.back().empty();
  }

  void add_edge(const Value& edge) {
    if (edge.is_array()) {
      if (edge.size() > 3 && source_.options().columns.empty())
        fail("this row is too long for an edge: name its two ends with --columns A,B");
      return add_row(edge, ends_of_row());
    }
    const Value& fields = fields_of(edge);
    const auto ends = ends_in(fields);
    if (!ends) {
      fail(fmt::format("the edge {} has no source and target: name their keys with --columns A,B",
                       quote(edge.dump())));
    }
    add_ends(*ends->first, *ends->second);
    builder_.weighted |= member(fields, {"weight", "value"}) != nullptr;
  }

  void add_neighbors(Network::Node from, const Value& list) {
    if (!list.is_structured())
      fail(fmt::format("expected a node's neighbours, but found {}", quote(list.dump())));
    builder_.lists_both_ways = true;
    for (const auto& item : list.items())
      builder_.add_edge(from, end_at(list.is_object() ? Value(item.key()) : item.value(), 1));
  }

  Network::Node add_node(const Value& fields, const std::string& name) {
    if (name.empty()) fail("a node has no id");
    const Network::Node node = builder_.named(name);
    for (const Value* group :
         {&fields, member(fields, {"attributes", "metadata", "properties", "data"})}) {
      if (group == nullptr || !group->is_object()) continue;
      for (const auto& [key, value] : group->items()) {
        if (value.is_primitive() && key != "id" && key != "node")
          builder_.set_attribute(key, node, text_in(value));
      }
    }
    return node;
  }

  // A link's number is a place in this list, unless some node has a number for its id.
  void declare(const Value& node, const std::string& key) {
    const Value& fields = fields_of(node);
    const Value* id = node.is_object() ? member(fields, {"id", "key"}) : &node;
    const Value* label = id != nullptr ? id : member(fields, {"name", "label"});
    std::string name = !key.empty() ? key : label != nullptr ? text_in(*label) : "";
    are_ends_places_ &= !to_number(name) || (id == nullptr && key.empty());
    const bool needs_place = name.empty() || builder_.knows(name);
    if (needs_place && id == nullptr && key.empty())
      name += fmt::format("{}{}", name.empty() ? "" : "#", declared_.size());
    if (builder_.knows(name)) fail(fmt::format("node {} is declared twice", quote(name)));
    declared_.push_back(add_node(fields, name));
  }

  void add_nodes_and_links(const Value& graph, const Value* nodes, const Value* links) {
    if (const Value* directed = member(graph, {"directed"})) builder_.directed = *directed == true;
    if (nodes != nullptr && nodes->is_structured()) {
      for (const auto& item : nodes->items())
        declare(item.value(), nodes->is_object() ? item.key() : "");
    }
    if (links != nullptr) {
      for (const Value& link : *links) add_edge(link);
      return;
    }
    const Value& lists = *member(graph, {"adjacency"});
    if (!lists.is_array() || lists.size() != declared_.size())
      fail("`adjacency` needs a list for each node");
    for (std::size_t i = 0; i < lists.size(); ++i) add_neighbors(declared_[i], lists[i]);
  }

  // A square of numbers is a matrix, though three weighted edges make one too.
  void add_rows(const Value& rows) {
    const auto is_square_row = [&](const Value& row) {
      return row.size() == rows.size() && is_list_of(row, &Value::is_number);
    };
    bool is_matrix = rows.size() > 2 && std::ranges::all_of(rows, is_square_row) &&
                     source_.options().columns.empty();
    for (std::size_t i = 0; is_matrix && rows.size() == 3 && i < 3; ++i)
      is_matrix = rows[i][i] == 0;
    if (!is_matrix) {
      for (const Value& row : rows) add_edge(row);
      return;
    }
    if (source_.options().two_mode)
      fail("--two-mode cannot read a matrix from JSON: save it as CSV");
    builder_.lists_both_ways = true;
    for (std::size_t i = 0; i < rows.size(); ++i) builder_.named(std::to_string(i));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (std::size_t j = 0; j < rows.size(); ++j)
        builder_.add_entry(i, j, rows[i][j].get<double>());
    }
  }

  void add_elements(const Value& list) {
    if (is_list_of(list, &Value::is_array)) return add_rows(list);
    const auto is_node = [&](const Value& element) {
      return member(element, {"data"}) != nullptr && !ends_in(fields_of(element));
    };
    for (const Value& element : list) {
      if (is_node(element)) declare(element, "");
    }
    for (const Value& element : list) {
      if (!is_node(element)) is_listed(element) ? add_listed(element) : add_edge(element);
    }
  }

  void add_listed(const Value& record) {
    const Network::Node from = add_node(record, text_in(*member(record, {"node", "id"})));
    if (const Value* list = member(record, {"neighbors", "neighbours"})) add_neighbors(from, *list);
  }

  // A node that was only listed is no leaf, and one that was unavailable is left out, as by a walk.
  void add_crawled() {
    for (auto& [name, answer] : crawled_) {
      line_ = answer.second;
      if (!answer.first.contains("neighbors")) continue;
      Value available = Value::array();
      for (const Value& neighbor : answer.first["neighbors"]) {
        const auto found = crawled_.find(composed(text_in(neighbor)));
        if (found == crawled_.end()) {
          fail(
              fmt::format("this crawl never asked for {}, so its cache is only a part of the "
                          "network: go on with --crawl and --cache",
                          quote(text_in(neighbor))));
        }
        if (found->second.first.contains("neighbors")) available.push_back(neighbor);
      }
      add_neighbors(add_node(answer.first, name), available);
    }
  }

  // pandas writes a list or an object for each column, an object for each row, or the headings
  // apart from the rows.
  bool add_frame(const Value& frame) {
    const Value* headings = member(frame, {"columns"});
    const Value* rows = member(frame, {"data"});
    if (headings != nullptr && rows != nullptr && is_list_of(*headings, &Value::is_string)) {
      const auto keys = headings->get<Cells>();
      const auto ends = ends_among(keys);
      if (!ends) fail("no columns are called source and target: name the two with --columns A,B");
      take_columns(keys[ends->from], keys[ends->to]);
      for (const Value& row : *rows) add_row(row, *ends);
      return true;
    }
    const Value& records = rows != nullptr ? *rows : frame;
    if (records.is_structured() && !records.empty() && records.front().is_object() &&
        is_edge(records.front())) {
      for (const Value& edge : records) add_edge(edge);
      return true;
    }
    const auto ends = ends_in(frame);
    if (!ends) return false;
    const auto& [from, to] = *ends;
    if (from->size() != to->size()) fail("the two columns of ends differ in length");
    for (auto a = from->begin(), b = to->begin(); a != from->end(); ++a, ++b) add_ends(*a, *b);
    return true;
  }

  void add_lists_by_name(const Value& lists) {
    // The columns of a frame have the rows' numbers for keys, and those are no nodes.
    const auto names_no_node = [&](const Value& list) {
      return list.size() > (list.is_object() ? 1 : 2) && list.size() == lists.begin()->size() &&
             std::ranges::none_of(list.items(), [&](const auto& item) {
               return lists.contains(list.is_object() ? item.key() : text_in(item.value()));
             });
    };
    const bool is_two_mode = source_.options().two_mode;
    if (!std::ranges::all_of(lists, &Value::is_structured) ||
        (!is_two_mode && std::ranges::all_of(lists, names_no_node)) || lists.contains("nodes") ||
        !source_.options().columns.empty()) {
      fail(
          "this JSON has no `links` or `edges`, and is not each node's neighbours by its name; "
          "for a table, name its two ends with --columns A,B");
    }
    if (is_two_mode) builder_.name_modes("1", "2");
    for (const auto& [name, list] : lists.items()) add_neighbors(builder_.named(name), list);
  }

  void add_graph(const Value& top) {
    const Value* graph = &top;
    for (int depth = 0; depth < 2 && graph->is_object(); ++depth) {
      const Value* inner = member(*graph, {"elements", "graph", "graphs"});
      if (inner == nullptr || member(*graph, {"links", "edges", "adjacency"}) != nullptr) break;
      const bool is_list = member(*graph, {"graphs"}) == inner && inner->is_array();
      if (is_list && inner->size() != 1)
        fail("there is not just one graph: save each in its own file");
      if (is_list_of(*inner, &Value::is_primitive)) break;  // a node of that name
      graph = is_list ? &inner->front() : inner;
    }
    if (graph->is_array()) return add_elements(*graph);
    if (!graph->is_object()) fail("expected a JSON object or list");
    const Value* links = member(*graph, {"links", "edges"});
    if (links != nullptr || member(*graph, {"adjacency"}) != nullptr)
      return add_nodes_and_links(*graph, member(*graph, {"nodes", "vertices"}), links);
    if (!add_frame(*graph)) add_lists_by_name(*graph);
  }

  TextSource& source_;
  NetworkBuilder builder_;
  long line_ = 1;
  Cells end_keys_;
  std::vector<Network::Node> declared_;
  std::map<std::string, std::pair<Value, long>> crawled_;  // each answer, with its line
  bool are_ends_places_ = true, has_graph_ = false, is_crawl_ = false;
};

}  // namespace

Network read_json_graph(TextSource& source) { return JsonGraphReader(source).read(); }

}  // namespace reckon
