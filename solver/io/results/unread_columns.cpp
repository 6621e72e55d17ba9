#include "io/results/unread_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/results/winner_column.hpp"

namespace reckon {
namespace {

bool has_word(std::string_view heading, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words_of(heading),
                             [&](const std::string& word) { return is_one_of(word, words); });
}

class UnreadColumns {
 public:
  UnreadColumns(const NamedColumns& table, const ResultsLayout& layout, const TextSource& source)
      : table_(table), header_(table.header()), layout_(layout), source_(source) {
    for (std::size_t place = 0; place < header_.size(); ++place) {
      const auto is_here = [&](const std::string& name) { return table.place_of(name) == place; };
      if (std::ranges::none_of(layout.columns, is_here) &&
          (layout.winner.empty() || !is_here(layout.winner)))
        unread_.push_back(place);
    }
  }

  void check_tallies() const {
    const auto holds_wins = [&](const std::string& name) {
      return has_word(
          name, {"win", "wins", "won", "losses", "lost", "victories", "votes", "count", "tally"});
    };
    const auto scores = std::span(layout_.columns).subspan(2);
    const auto is_large = [&](const std::string& name) {
      return largest_count(table_.place_of(name)) > 1;
    };
    if (std::ranges::all_of(scores, holds_wins) && std::ranges::any_of(scores, is_large)) {
      source_.fail(
          fmt::format("{} and {} look like numbers of wins: give --tallies, or --weight 1 if "
                      "each row is the score of one game",
                      quote(scores[0]), quote(scores[1])));
    }
  }

  void check_counts() const {
    for (const std::size_t place : unread_) {
      const std::string& name = header_[place];
      const std::vector<std::string> words = words_of(name);
      const auto is_of_counts = [](const std::string& word) {
        return is_one_of(
            word, {"count", "counts", "freq",   "frequency", "times",   "tally",      "occurrences",
                   "n",     "num",    "number", "of",        "total",   "votes",      "wins",
                   "win",   "won",    "weight", "games",     "matches", "comparisons"});
      };
      if (words.empty() || !std::ranges::all_of(words, is_of_counts) || largest_count(place) <= 1 ||
          numbers_the_rows(place))
        continue;
      const std::string cause = fmt::format(
          "the column {} may say how many times a row happened: give --weight {}, or --weight 1 to "
          "count each row once",
          quote(name), printable(name));
      if (has_word(name, {"count", "counts", "freq", "frequency", "times", "tally"}) ||
          is_row_for_each_pair())
        source_.fail(cause);
      source_.warn(cause);
    }
  }

  void check_winner() const {
    const std::string& first = layout_.columns[0];
    if (has_word(first, {"winner", "winners", "winning", "win", "won", "victor", "w"})) return;
    const std::string advice =
        fmt::format(", or --winner {} if that side always won", printable(first));
    std::vector<std::size_t> scores;
    for (const std::size_t place : unread_) {
      if (names_second_side(place)) {
        source_.fail(fmt::format("the column {} seems to say which side won: give --winner {}{}",
                                 quote(header_[place]), printable(header_[place]), advice));
      }
      if (has_word(header_[place], {"score", "goals", "points", "pts", "win", "wins", "winner"}))
        scores.push_back(place);
    }
    const auto is_second_ahead = [&](const auto& row) {
      return to_number(row[scores[0]]).value_or(HUGE_VAL) < to_number(row[scores[1]]);
    };
    const auto is_first_ahead = [&](const auto& row) {
      return to_number(row[scores[1]]).value_or(HUGE_VAL) < to_number(row[scores[0]]);
    };
    if (scores.size() < 2 || std::ranges::none_of(table_.sample(), is_second_ahead) ||
        std::ranges::none_of(table_.sample(), is_first_ahead))
      return;
    source_.fail(fmt::format("{} and {} look like the scores: add them to --columns{}",
                             quote(header_[scores[0]]), quote(header_[scores[1]]), advice));
  }

 private:
  // 0 unless the column holds numbers, of 0 or more.
  [[nodiscard]] double largest_count(std::size_t place) const {
    double largest = 0;
    for (const auto& row : table_.sample()) {
      const double count = is_blank_result(row[place]) ? 0 : to_number(row[place]).value_or(-1);
      if (count < 0) return 0;
      largest = std::max(largest, count);
    }
    return largest;
  }

  [[nodiscard]] bool numbers_the_rows(std::size_t place) const {
    const auto& rows = table_.sample();
    const auto breaks_count = [&](const auto& row, const auto& next) {
      return to_number(row[place]).value_or(0) + 1 != to_number(next[place]);
    };
    return rows.size() > 3 && std::ranges::adjacent_find(rows, breaks_count) == rows.end();
  }

  [[nodiscard]] bool is_row_for_each_pair() const {
    std::set<std::pair<std::string_view, std::string_view>> pairs;
    for (const auto& row : table_.sample())
      pairs.emplace(row[table_.place_of_side(0)], row[table_.place_of_side(1)]);
    return pairs.size() == table_.sample().size();
  }

  [[nodiscard]] bool names_second_side(std::size_t place) const {
    const WinnerColumn column(table_, place);
    const bool is_titled =
        has_word(header_[place], {"winner", "win", "wins", "won", "victor", "result", "outcome",
                                  "choice", "chosen", "preferred", "preference", "verdict", "vote",
                                  "selected", "label", "better", "ftr"});
    bool has_second = false;
    for (const auto& row : table_.sample()) {
      const std::string& cell = row[place];
      if (is_blank_result(cell)) continue;
      const auto verdict =
          column.verdict(cell, row[table_.place_of_side(0)], row[table_.place_of_side(1)]);
      if (!verdict && !(is_titled && truth_in(cell))) return false;
      const bool is_heading = same_word(cell, layout_.columns[1]);
      has_second |=
          verdict != Judgement::first &&
          (is_titled || (verdict == Judgement::second && (column.holds_names() || is_heading)));
    }
    return has_second;
  }

  const NamedColumns& table_;
  const std::vector<std::string>& header_;
  const ResultsLayout& layout_;
  const TextSource& source_;
  std::vector<std::size_t> unread_;
};

}  // namespace

void check_unread_columns(const NamedColumns& table, const ResultsLayout& layout,
                          const TextSource& source) {
  const UnreadColumns unread(table, layout, source);
  const bool has_scores = layout.columns.size() > 2;
  if (!has_scores && layout.winner.empty()) unread.check_winner();
  if (!layout.weight.empty() || layout.tallies) return;
  if (has_scores) unread.check_tallies();
  unread.check_counts();
}

std::optional<std::size_t> find_draw_column(const NamedColumns& table) {
  for (std::size_t place = 0; place < table.header().size(); ++place) {
    const auto is_flag = [&](const auto& row) {
      return row[place].empty() || truth_in(row[place]);
    };
    if (is_one_of(table.header()[place], {"draw", "tie", "tied", "is_draw", "is_tie"}) &&
        std::ranges::all_of(table.sample(), is_flag)) {
      return place;
    }
  }
  return std::nullopt;
}

}  // namespace reckon
