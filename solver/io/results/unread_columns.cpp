#include "io/results/unread_columns.hpp"

#include <fmt/format.h>

#include <algorithm>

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
      source_.fail(fmt::format(
          "the column {} may say how many times a row happened: give --weight {}, or --weight 1 to "
          "count each row once",
          quote(name), printable(name)));
    }
  }

  void check_winner() const {
    const std::string& first = layout_.columns[0];
    if (has_word(first, {"winner", "winners", "winning", "win", "won", "victor", "w"})) return;
    const std::string advice =
        fmt::format(", or --winner {} if that side always won", printable(first));
    const std::vector<std::size_t> draws = find_draw_columns(table_, false);
    for (const std::size_t place : unread_) {
      if (std::ranges::count(draws, place) == 0 && names_second_side(place)) {
        source_.fail(fmt::format("the column {} seems to say which side won: give --winner {}{}",
                                 quote(header_[place]), printable(header_[place]), advice));
      }
    }
    if (const auto scores = find_scores();
        scores && occurs(*scores, std::less()) && occurs(*scores, std::greater())) {
      source_.fail(fmt::format("{} and {} look like the scores: add them to --columns{}",
                               quote(header_[scores->first]), quote(header_[scores->second]),
                               advice));
    }
  }

  // That one side did not win does not say that the other did.
  void check_flag() const {
    const WinnerColumn column(table_, table_.place_of(layout_.winner));
    const auto scores = find_scores();
    if (!column.is_lone_flag() || !find_draw_columns(table_, false).empty() || !scores ||
        !occurs(*scores, std::equal_to()))
      return;
    source_.fail(fmt::format(
        "{} and {} show draws, which {} would count as losses: add them to "
        "--columns in place of --winner",
        quote(header_[scores->first]), quote(header_[scores->second]), quote(layout_.winner)));
  }

 private:
  using Scores = std::pair<std::size_t, std::size_t>;

  [[nodiscard]] std::optional<Scores> find_scores() const {
    std::vector<std::size_t> places = unread_;
    std::erase_if(places, [&](std::size_t place) {
      return !has_word(header_[place],
                       {"score", "goals", "points", "pts", "win", "wins", "winner"});
    });
    return places.size() < 2 ? std::nullopt : std::optional(Scores(places[0], places[1]));
  }

  [[nodiscard]] bool occurs(Scores scores, auto relation) const {
    return std::ranges::any_of(table_.sample(), [&](const auto& row) {
      const auto first = to_number(row[scores.first]);
      const auto second = to_number(row[scores.second]);
      return first && second && relation(*first, *second);
    });
  }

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
          column.verdict([&](std::size_t at) { return std::string_view(row[at]); });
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
  if (!has_scores) layout.winner.empty() ? unread.check_winner() : unread.check_flag();
  if (!layout.weight.empty() || layout.tallies) return;
  if (has_scores) unread.check_tallies();
  unread.check_counts();
}

std::vector<std::size_t> find_draw_columns(const NamedColumns& table, bool are_counts) {
  std::vector<std::size_t> places;
  for (std::size_t place = 0; place < table.header().size(); ++place) {
    std::vector<std::string> words = words_of(table.header()[place]);
    const auto drop = [&](std::initializer_list<std::string_view> these) {
      return std::erase_if(words, [&](const std::string& word) { return is_one_of(word, these); });
    };
    drop({"is", "was", "winner", "result", "outcome", "flag", "n", "num"});
    const auto fits = [&](const auto& row) {
      return is_blank_result(row[place]) || truth_in(row[place]) ||
             (are_counts && is_digits(row[place]));
    };
    if (drop({"tie", "ties", "tied", "draw", "draws", "drawn", "bothbad", "both", "bad"}) > 0 &&
        words.empty() && std::ranges::all_of(table.sample(), fits))
      places.push_back(place);
  }
  return places;
}

}  // namespace reckon
