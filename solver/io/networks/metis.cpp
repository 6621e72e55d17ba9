// METIS: `NODES EDGES [FORMAT [WEIGHTS]]`, and then on line i the neighbours of node i, from 1. An
// empty line is a node with no edge.
#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <set>

#include "io/networks/network_formats.hpp"
#include "reckon/errors.hpp"

namespace reckon {
namespace {

class MetisLines {
 public:
  MetisLines(TextSource& source, NetworkBuilder& builder) : source_(source), builder_(builder) {
    std::string_view line;
    while (next(line) && trim(line).empty()) {
    }
    nodes = builder.number_nodes(take_word(line));
    edges = source.integer_in(take_word(line), "the number of edges", 0, LLONG_MAX / 2);
    const auto optional = [&](const char* what, long long otherwise, long long highest) {
      const std::string_view word = take_word(line);
      return word.empty() ? otherwise : source.integer_in(word, what, 0, highest);
    };
    const long long format = optional("METIS's format", 0, 111);
    if (format % 10 > 1 || format / 10 % 10 > 1)
      source.fail("METIS's format has only the digits 0 and 1");
    has_weights = format % 10 == 1;
    before_neighbors_ =
        format / 100 + format / 10 % 10 * optional("the number of weights", 1, 1000);
    if (!trim(line).empty()) source.fail("METIS's first line has four numbers at most");
  }

  /// Takes the next node's line, or returns false at the end.
  bool next_node(std::vector<Network::Node>& neighbors) {
    std::string_view line;
    if (!next(line)) return false;
    neighbors.clear();
    for (long long i = 0; i < before_neighbors_ && !trim(line).empty(); ++i)
      std::ignore = source_.number_in(take_word(line), "a node's weight");
    for (std::string_view word; !(word = take_word(line)).empty();) {
      neighbors.push_back(builder_.numbered(word));
      if (has_weights) std::ignore = source_.number_in(take_word(line), "an edge's weight");
      source_.made_progress();
    }
    return true;
  }

  std::size_t nodes = 0;
  long long edges = 0;
  bool has_weights = false;

 private:
  bool next(std::string_view& line) {
    while (source_.next_line(line)) {
      if (!trim(line).starts_with('%') && !trim(line).starts_with('#')) return true;
    }
    return false;
  }

  TextSource& source_;
  NetworkBuilder& builder_;
  long long before_neighbors_ = 0;
};

}  // namespace

Network read_metis(TextSource& source) {
  NetworkBuilder builder(source);
  MetisLines lines(source, builder);
  builder.weighted = lines.has_weights;
  builder.lists_both_ways = true;
  long long listed = 0;
  std::vector<Network::Node> neighbors;
  for (std::size_t node = 0; lines.next_node(neighbors); ++node) {
    if (node >= lines.nodes && !neighbors.empty())
      source.fail(fmt::format("there are more lines than the {} of the first",
                              counted(lines.nodes, "node")));
    for (const Network::Node other : neighbors) builder.add_edge(node, other);
    listed += std::ssize(neighbors);
  }
  if (listed != 2 * lines.edges) {
    source.fail(
        fmt::format("the first line has {}, so METIS needs {} neighbours, but {} are listed",
                    counted(lines.edges, "edge"), 2 * lines.edges, listed));
  }
  return builder.finish();
}

bool starts_like_metis(TextSource& source) {
  constexpr std::size_t enough_lines = 2000;
  const bool is_whole = source.fits_in_head();
  const std::string_view head = source.head();
  TextSource start("", bytes_of(is_whole ? head : head.substr(0, head.rfind('\n') + 1)));
  std::set<std::pair<std::size_t, std::size_t>> unanswered;
  std::set<std::size_t> lengths;
  std::size_t node = 0;
  long long mutual = 0;
  try {
    NetworkBuilder builder(start);
    MetisLines lines(start, builder);
    for (std::vector<Network::Node> neighbors; lines.next_node(neighbors); ++node) {
      lengths.insert(neighbors.size());
      for (const std::size_t other : neighbors) {
        if (other > node) unanswered.emplace(other, node);
        if (other <= node && unanswered.erase({node, other}) == 0) return false;
        mutual += other < node ? 1 : 0;
      }
      if (!unanswered.empty() && unanswered.begin()->first <= node) return false;
      if (!is_whole && node >= enough_lines) break;
    }
    if (is_whole) return unanswered.empty() && mutual == lines.edges && mutual > 1;
    return node < lines.nodes && (mutual > 2 || lengths.size() > 3);
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace reckon
