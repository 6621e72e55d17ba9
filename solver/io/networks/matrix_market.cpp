// Matrix Market, as an adjacency matrix: an entry that is not zero is an edge.
#include <fmt/format.h>

#include <climits>
#include <cmath>

#include "io/networks/network_formats.hpp"

namespace reckon {
namespace {

struct Banner {
  bool is_dense, is_general, has_diagonal;
  int numbers;  // in an entry
};

Banner read_banner(TextSource& source) {
  source.set_syntax({.comments = "", .c_comments = false});
  const auto one_of = [&](const char* what, std::initializer_list<std::string_view> words) {
    const std::string_view word = source.word(what);
    if (!is_one_of(word, words)) source.fail(fmt::format("expected {}, not {}", what, quote(word)));
    return lower_case(word);
  };
  one_of("%%MatrixMarket", {"%%MatrixMarket", "%MatrixMarket"});
  source.expect("matrix");
  const std::string layout = one_of("coordinate or array", {"coordinate", "array"});
  const std::string field =
      one_of("a type of entry", {"pattern", "real", "double", "integer", "complex"});
  const std::string symmetry =
      one_of("a symmetry", {"general", "symmetric", "skew-symmetric", "hermitian"});
  if (layout == "array" && field == "pattern") source.fail("an array cannot be a pattern");
  source.set_syntax({.comments = "%", .c_comments = false});
  return {layout == "array", symmetry == "general", symmetry != "skew-symmetric",
          field == "pattern"   ? 0
          : field == "complex" ? 2
                               : 1};
}

}  // namespace

Network read_matrix_market(TextSource& source) {
  const Banner banner = read_banner(source);
  NetworkBuilder builder(source);
  builder.directed = banner.is_general;
  const auto size = static_cast<Network::Node>(builder.number_nodes(source.word("the rows")));
  if (source.integer("the number of columns", 0, LLONG_MAX) != size) {
    source.fail("the matrix is not square, so it is no adjacency matrix");
  }
  const auto read_entry = [&](Network::Node row, Network::Node column) {
    double weight = banner.numbers == 0 ? 1 : 0;
    for (int i = 0; i < banner.numbers; ++i) weight += std::abs(source.number("an entry"));
    if (weight != 0) builder.add_edge(row, column);
    builder.weighted |= weight != 0 && weight != 1;
  };
  if (banner.is_dense) {
    for (Network::Node column = 0; column < size; ++column) {
      const Network::Node first = banner.is_general ? 0 : column + (banner.has_diagonal ? 0 : 1);
      for (Network::Node row = first; row < size; ++row) read_entry(row, column);
    }
  } else {
    for (long long left = source.integer("the number of entries", 0, LLONG_MAX); left > 0; --left) {
      const Network::Node row = builder.numbered(source.word("an entry's row"));
      read_entry(row, builder.numbered(source.word("an entry's column")));
    }
  }
  if (!source.at_end()) source.fail("there are more entries than the header says");
  return builder.finish();
}

}  // namespace reckon
