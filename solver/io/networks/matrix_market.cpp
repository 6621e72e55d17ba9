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
  const std::string field = one_of(
      "a type of entry", {"pattern", "real", "double", "integer", "unsigned-integer", "complex"});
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
  const long long rows = source.integer("the number of rows", 1, Network::max_nodes);
  const long long columns = source.integer("the number of columns", 1, Network::max_nodes);
  const bool is_two_mode = source.options().two_mode;
  if (is_two_mode && !banner.is_general) source.fail("a matrix with a symmetry has one mode");
  if (rows != columns && !is_two_mode) {
    source.fail(
        "the matrix is not square, so it is no adjacency matrix; give --two-mode if its "
        "rows and columns are different nodes");
  }
  const long long offset = is_two_mode ? rows : 0;  // of the columns' nodes
  builder.number_nodes(std::to_string(offset + columns));
  builder.directed = banner.is_general && !is_two_mode;
  const auto read_entry = [&](Network::Node row, Network::Node column) {
    double weight = banner.numbers == 0 ? 1 : 0;
    for (int i = 0; i < banner.numbers; ++i) weight += std::abs(source.number("an entry"));
    builder.add_entry(row, offset + column, weight);
  };
  if (banner.is_dense) {
    for (Network::Node column = 0; column < columns; ++column) {
      const Network::Node first = banner.is_general ? 0 : column + (banner.has_diagonal ? 0 : 1);
      for (Network::Node row = first; row < rows; ++row) read_entry(row, column);
    }
  } else {
    for (long long left = source.integer("the number of entries", 0, LLONG_MAX); left > 0; --left) {
      const Network::Node row = source.integer("an entry's row", 1, rows) - 1;
      read_entry(row, source.integer("an entry's column", 1, columns) - 1);
    }
  }
  if (!source.at_end()) source.fail("there are more entries than the header says");
  return builder.finish();
}

}  // namespace reckon
