#pragma once

#include "io/results/named_columns.hpp"
#include "reckon/rank.hpp"

namespace reckon {

/// A column that says which side won: by its name, its column's heading, or a usual code. The first
/// rows decide which, since a node may be called 1 or A.
class WinnerColumn {
 public:
  WinnerColumn(const NamedColumns& table, std::size_t place);

  /// For a cell that is not blank, in a row with these sides. Nothing if it has no clear meaning.
  [[nodiscard]] std::optional<Judgement> verdict(std::string_view cell, std::string_view first,
                                                 std::string_view second) const;
  [[nodiscard]] bool holds_names() const { return holds_names_; }

 private:
  [[nodiscard]] std::optional<Judgement> side_called(const std::string& word) const;

  std::array<std::string, 2> headings_;
  bool holds_names_ = true;
  std::optional<Judgement>
      flagged_;  // the side that a true value means, under a heading like home_win
};

/// Whether a score or a winner is left open, as for a game that is not yet played.
bool is_blank_result(std::string_view cell);
/// For 1, 0, true, false, yes and no.
std::optional<bool> truth_in(std::string_view cell);
/// In lower case, cut at marks, at capitals and where digits start: HomeTeam2 has three.
std::vector<std::string> words_of(std::string_view heading);

}  // namespace reckon
