// The tables that ranking reads.
#pragma once

#include "io/results/row_filter.hpp"
#include "reckon/rank.hpp"

namespace reckon {

struct ResultsLayout {
  /// The winner and the loser; or two sides and their scores.
  std::vector<std::string> columns{"winner", "loser"};
  std::vector<RowFilter> filters{};
  std::vector<std::string> nodes{};  ///< Unless empty, only these, and all of these.
  std::string winner{};  ///< Unless empty, the column that says which of the two sides won.
  std::string weight{};  ///< Unless empty or 1, the column of how many times a row happened.
  bool tallies = false;  ///< Whether the scores are numbers of wins.
  bool halves_draws = false;
  bool is_log = false;  ///< Whether reckon wrote it, so that each line after a # is a comment.
};

struct ResultsFile {
  Results results;
  std::size_t rows = 0, left_out = 0, unplayed = 0;
};

ResultsFile read_results(TextSource& source, const ResultsLayout& layout);

/// A name on each line.
std::vector<std::string> read_node_list(TextSource& source);

struct TruthFile {
  std::vector<std::string> names;
  std::vector<std::vector<double>> beats;
};

/// The columns a, b and p. A pair with no row is even.
TruthFile read_truth(TextSource& source);

}  // namespace reckon
