#include <fmt/format.h>

#include "io/networks/column_profile.hpp"
#include "io/networks/network_formats.hpp"
#include "io/networks/table_shape.hpp"

namespace reckon {
namespace {

// What SNAP's and KONECT's first comments say.
struct Preamble {
  explicit Preamble(std::string_view head)
      : is_directed(head.starts_with("# Directed") || head.starts_with("% asym")),
        is_two_mode(head.starts_with('%') && take_word(head = head.substr(1)) == "bip") {}

  bool is_directed, is_two_mode;
};

class EdgeListReader {
 public:
  EdgeListReader(TextSource& source, char delimiter, bool is_declared)
      : source_(source),
        preamble_(source.head()),
        table_(source, delimiter, true),
        layout_(find_edge_layout(table_, source)),
        builder_(source),
        is_declared_(is_declared) {}

  Network read() {
    const bool is_edges = is_declared_ || preamble_.is_two_mode;
    switch (is_edges ? TableShape::edges : shape_of(table_, layout_, source_)) {
      case TableShape::matrix:
        return read_adjacency_matrix(source_, table_);
      case TableShape::lists:
        return read_adjacency_lists(source_, table_);
      case TableShape::interactions:
        return read_sif(source_, table_);
      default:
        return read_edges();
    }
  }

 private:
  Network read_edges() {
    if (!layout_.are_ends_sure && !preamble_.is_two_mode) check_ends(table_, layout_, source_);
    const Cells taken{layout_.name_of(layout_.ends.from), layout_.name_of(layout_.ends.to)};
    const bool has_choice = !layout_.header.empty() ||
                            (!table_.sample().empty() && filled_width(table_.sample().back()) > 2);
    if (has_choice) source_.columns_taken = taken;
    if (layout_.is_header_guessed) {
      const Cells& row = table_.sample()[layout_.skipped - 1];
      source_.warn(fmt::format("the row with {} and {} was taken as a header", quote(row[0]),
                               quote(row[1])));
    }
    const bool is_two_mode = preamble_.is_two_mode || source_.options().two_mode;
    if (is_two_mode) builder_.name_modes(taken[0], taken[1]);
    builder_.directed = preamble_.is_directed;
    for (std::size_t i = 0; i < layout_.skipped; ++i) table_.next();
    add_rows();
    if (!is_two_mode && !is_declared_ && !layout_.header.empty()) check_modes(taken[0], taken[1]);
    builder_.may_start_with_sizes =
        layout_.header.empty() && !layout_.are_ends_sure && !is_two_mode;
    builder_.doubts_odd_names = !is_declared_;
    Network network = builder_.finish();
    if (layout_.header.empty() && !is_declared_ && !preamble_.is_two_mode)
      check_first_edge(network);
    return network;
  }

  void add_rows() {
    const auto [from, to] = layout_.ends;
    const std::size_t needed = std::max(from, to) + 1;
    const bool checks_width = is_blank(table_.delimiter()) && source_.options().columns.empty();
    std::size_t width = 0;
    for (TableReader::Row row; !(row = table_.next()).empty();) {
      if (row.size() < needed || row[from].empty() || row[to].empty()) {
        source_.fail(fmt::format(
            "an edge needs two nodes, but this row starts {} and has no such pair{}", quote(row[0]),
            row.size() == 1 ? "; for an adjacency list, give --format adjlist" : ""));
      }
      if (repeats_header(row)) continue;
      if (width == 0) width = row.size();
      if (row.size() != width && std::max(row.size(), width) > 3 && checks_width &&
          !(row.size() > 2 && row[2].starts_with('{'))) {
        source_.fail(fmt::format(
            "this row has {} fields and the first has {}: an edge list has one edge a row, and a "
            "name with spaces needs quotes; for an adjacency list, give --format adjlist",
            row.size(), width));
      }
      if (row.size() > (from == 0 ? 2 : 3))
        builder_.weighted |= !row.back().empty() && row.back() != "{}";
      builder_.add_edge(row[from], row[to]);
    }
  }

  // As where files were joined.
  [[nodiscard]] bool repeats_header(TableReader::Row row) const {
    return !layout_.header.empty() && std::ranges::equal(row, layout_.header);
  }

  void check_modes(const std::string& first, const std::string& second) {
    const auto shared =
        may_head_two_modes(first, second) ? builder_.name_at_both_ends() : std::nullopt;
    if (!shared) return;
    const std::string cause =
        fmt::format("{} is under both {} and {}. If those are different nodes, give --two-mode",
                    quote(*shared), quote(first), quote(second));
    if (to_number(*shared)) source_.fail_at(1, cause + "; if they are one, give --format edges");
    source_.warn(cause);
  }

  // A header of unknown words looks like an edge whose ends have no other.
  void check_first_edge(const Network& network) const {
    const auto is_lone = [&](Network::Node v) {
      const Cells& row = table_.sample()[layout_.skipped];
      return network.neighbors(v).size() == 1 && network.neighbors(v)[0] == 1 - v &&
             std::ranges::none_of(row,
                                  [](const auto& cell) { return to_number(cell).has_value(); });
    };
    if (network.edge_count() < 2 || table_.sample().size() <= layout_.skipped) return;
    if (!is_lone(0) || !is_lone(1)) return;
    source_.fail_at(1, fmt::format("{} and {} are in no other row. If they are headings, name them "
                                   "with --columns; if they are an edge, give --format edges",
                                   quote(network.name(0)), quote(network.name(1))));
  }

  TextSource& source_;
  Preamble preamble_;
  TableReader table_;
  EdgeLayout layout_;
  NetworkBuilder builder_;
  bool is_declared_;  // the user said that it is an edge list
};

}  // namespace

Network read_table(TextSource& source, char delimiter) {
  return EdgeListReader(source, delimiter, false).read();
}

Network read_edge_list(TextSource& source) { return EdgeListReader(source, 0, true).read(); }

}  // namespace reckon
