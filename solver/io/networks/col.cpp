// DIMACS colouring: `p edge NODES EDGES`, and then `e U V` for each.
#include <fmt/format.h>

#include <climits>

#include "io/networks/network_formats.hpp"

namespace reckon {

Network read_col(TextSource& source) {
  NetworkBuilder builder(source);
  long long promised = -1;
  long long edges = 0;
  for (std::string_view line; source.next_line(line);) {
    std::string_view kind = take_word(line);
    if (kind.empty() || kind[0] == 'c' || kind[0] == 'C' || kind[0] == '#') continue;
    source.made_progress();
    if (promised < 0) {
      if (!same_word(kind, "p") || !is_one_of(take_word(line), {"edge", "edges", "col"})) {
        source.fail("expected the line `p edge NODES EDGES` first");
      }
      builder.number_nodes(take_word(line));
      promised = source.integer_in(take_word(line), "the number of edges", 0, LLONG_MAX / 2);
      kind = take_word(line);
    }
    for (; same_word(kind, "e"); ++edges) {
      const Network::Node from = builder.numbered(take_word(line));
      builder.add_edge(from, builder.numbered(take_word(line)));
      if (!to_number(kind = take_word(line))) continue;
      builder.weighted = true;
      kind = take_word(line);
    }
    if (same_word(kind, "n")) {
      const Network::Node node = builder.numbered(take_word(line));
      builder.set_attribute("value", node, line);
    } else if (!kind.empty()) {
      source.fail(fmt::format("expected e, for an edge, but found {}", quote(kind)));
    }
  }
  // Some public files count each edge in both directions, and list it in one.
  if (edges < promised && 2 * edges != promised) {
    source.fail(fmt::format("the file ends after {} of its {} edges", edges, promised));
  }
  if (edges != promised && promised >= 0) {
    source.warn(fmt::format("the header has {} edges, but {} are listed", promised, edges));
  }
  return builder.finish();
}

}  // namespace reckon
