#pragma once

#include "io/results/named_columns.hpp"
#include "reckon/rank.hpp"

namespace reckon {

/// A column that says which side won: by its name, its column's heading, or a usual code. The first
/// rows decide which, since a node may be called 1 or A.
class WinnerColumn {
 public:
  WinnerColumn(const NamedColumns& table, std::size_t place);

  using CellAt = std::function<std::string_view(std::size_t)>;

  /// For a row whose cell here is not blank. Nothing if that has no clear meaning.
  [[nodiscard]] std::optional<Judgement> verdict(const CellAt& cell_at) const;
  [[nodiscard]] bool holds_names() const { return holds_names_; }
  /// Whether it says only if one side won, as home_win does, with no such column for the other.
  [[nodiscard]] bool is_lone_flag() const { return flagged_ && !other_flag_; }

 private:
  [[nodiscard]] std::optional<Judgement> side_headed(const std::string& word) const;
  [[nodiscard]] std::optional<Judgement> side_called(const std::string& word) const;
  [[nodiscard]] std::optional<Judgement> side_flagged_by(std::string_view heading) const;

  std::size_t place_;
  std::array<std::size_t, 2> sides_;
  std::array<std::vector<std::string>, 2> headings_;  // in words
  bool holds_names_ = true, holds_headings_ = false;
  std::optional<Judgement> flagged_;       // the side that a true value means
  std::optional<std::size_t> other_flag_;  // the place of the same for the other side
};

/// Whether a score or a winner is left open, as for a game that is not yet played.
bool is_blank_result(std::string_view cell);
/// For 1, 0, true, false, yes and no.
std::optional<bool> truth_in(std::string_view cell);
/// In lower case, cut at marks, at capitals and where digits start: HomeTeam2 has three.
std::vector<std::string> words_of(std::string_view heading);

}  // namespace reckon
