#include "io/networks/edge_ends.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace reckon {
namespace {

// Nodes that get one name become one. A node that gets none goes, with its edges.
void rename_nodes(NodeNames& names, std::vector<Network::Edge>& edges,
                  const std::function<std::string(std::size_t)>& new_name) {
  constexpr Network::Node gone = UINT32_MAX;
  NodeNames renamed;
  std::vector<Network::Node> numbers;
  for (std::size_t v = 0; v < names.size(); ++v) {
    const std::string name = new_name(v);
    numbers.push_back(name.empty() ? gone : renamed.add(name));
  }
  for (Network::Edge& edge : edges) edge = {numbers[edge.from], numbers[edge.to]};
  std::erase_if(edges, [](auto edge) { return edge.from == gone || edge.to == gone; });
  names = std::move(renamed);
}

struct NameKinds {
  void add(std::string_view name) {
    constexpr std::size_t digits_kept = 15;   // by a double
    constexpr std::size_t digits_shown = 11;  // by a spreadsheet, which then writes 1.23457E+11
    if (is_digits(name)) return;
    if (is_missing_word(name)) {
      missing = name;
    } else if (!to_number(name)) {
      ++words;
      word = name;
      are_codes &= name.size() == 2;
    } else if (const auto digits = digits_of_float(name)) {
      has_floats = true;
      if (digits->size() > (name.find('E') == name.npos ? digits_kept : digits_shown))
        rounded = name;
    } else {
      has_fractions |= name.find('.') != name.npos;
    }
  }

  std::size_t words = 0;
  bool has_floats = false, has_fractions = false;
  bool are_codes = true;  // NA is then Namibia
  std::string missing, rounded;
  std::string_view word;
};

}  // namespace

void drop_row_of_sizes(NodeNames& names, std::vector<Network::Edge>& edges, bool has_doubts,
                       const TextSource& source) {
  constexpr std::size_t fewest_rows = 4;  // fewer can fit by chance
  if (edges.size() < fewest_rows || names[edges[0].to] != std::to_string(edges.size() - 1)) return;
  const Network::Edge sizes = edges[0];
  std::vector<bool> is_used(names.size());
  for (const auto [from, to] : std::span(edges).subspan(1)) is_used[from] = is_used[to] = true;
  double highest = 0;
  for (std::size_t v = 0; v < names.size(); ++v) {
    if (is_used[v]) highest = std::max(highest, to_number(names[v]).value_or(HUGE_VAL));
  }
  const double nodes = to_number(names[sizes.from]).value_or(0);
  if (nodes != highest && nodes != highest + 1) return;
  const std::string row = fmt::format("the first row, {} and {},", nodes, edges.size() - 1);
  if (is_used[sizes.to] && has_doubts) {
    source.fail_at(1, row +
                          " may count the nodes and edges: if so, delete it; if it is an edge, "
                          "give --format edges");
  }
  if (is_used[sizes.to]) return;
  source.warn(row + " was taken as the numbers of nodes and edges");
  rename_nodes(names, edges,
               [&](std::size_t v) { return std::string(is_used[v] ? names[v] : ""); });
}

void tidy_numeric_ids(NodeNames& names, std::vector<Network::Edge>& edges,
                      const ModePrefixes& prefixes, bool has_doubts, const TextSource& source) {
  const auto start_of = [&](std::size_t v) {
    return prefixes[names[v].starts_with(prefixes[0]) ? 0 : 1].size();
  };
  NameKinds kinds;
  for (std::size_t v = 0; v < names.size(); ++v) kinds.add(names[v].substr(start_of(v)));
  const auto doubt = [&](const std::string& name, std::string_view cause) {
    const std::string text = fmt::format("{} {}", quote(name), cause);
    if (!has_doubts) return source.warn(text);
    source.fail("up to here, " + text + ": mend it, or give --format edges to take it as a name");
  };
  constexpr std::size_t names_per_stray = 10;
  if (!kinds.rounded.empty()) doubt(kinds.rounded, "is a float, and may stand for several ids");
  if (!kinds.missing.empty() && !kinds.are_codes)
    doubt(kinds.missing, "may stand for a missing end");
  if (kinds.words > 0 && kinds.words * names_per_stray <= names.size())
    doubt(std::string(kinds.word), "is a word among ids that are nearly all numbers");
  const bool drops = !kinds.missing.empty() && kinds.words == 0;
  const bool respells = kinds.has_floats && !kinds.has_fractions;
  if (!drops && !respells) return;
  const std::size_t listed = edges.size();
  rename_nodes(names, edges, [&](std::size_t v) {
    const std::string_view bare = names[v].substr(start_of(v));
    if (drops && is_missing_word(bare)) return std::string();
    const auto digits = respells ? digits_of_float(bare) : std::nullopt;
    return std::string(names[v].substr(0, start_of(v))) + digits.value_or(std::string(bare));
  });
  if (drops)
    source.warn(fmt::format("left out {} with {} for an end", counted(listed - edges.size(), "row"),
                            quote(kinds.missing)));
}

}  // namespace reckon
