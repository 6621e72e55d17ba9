#include "io/results/winner_column.hpp"

#include <algorithm>

#include "core/unicode.hpp"

namespace reckon {
namespace {

bool is_draw_word(const std::string& word) {
  return word.starts_with("tie ") || word.starts_with("tie(") ||
         is_one_of(word,
                   {"tie", "tied", "draw", "drawn", "both", "neither", "equal", "same", "both_bad",
                    "bothbad", "d", "t", "x", "=", "0.5", "1/2", "1/2-1/2", "½-½"});
}

std::optional<Judgement> only_one(bool is_first, bool is_second) {
  if (is_first == is_second) return std::nullopt;
  return is_first ? Judgement::first : Judgement::second;
}

std::optional<Judgement> side_named(std::string_view cell, std::string_view first,
                                    std::string_view second) {
  if (const auto side = only_one(cell == first, cell == second)) return side;
  const std::string name = digits_of_float(cell).value_or(folded(cell));
  return only_one(name == folded(first), name == folded(second));
}

}  // namespace

WinnerColumn::WinnerColumn(const NamedColumns& table, std::size_t place)
    : headings_{table.header()[table.place_of_side(0)], table.header()[table.place_of_side(1)]} {
  std::size_t names = 0;
  std::size_t codes = 0;
  bool are_flags = true;
  for (const auto& row : table.sample()) {
    const std::string& cell = row[place];
    const bool is_name =
        side_named(cell, row[table.place_of_side(0)], row[table.place_of_side(1)]).has_value();
    if (!is_name && (is_blank_result(cell) || is_draw_word(lower_case(cell)))) continue;
    const bool is_code = truth_in(cell) || side_called(lower_case(cell));
    names += is_name ? 1 : 0;
    codes += is_code && !is_name ? 1 : 0;
    are_flags &= truth_in(cell).has_value();
  }
  holds_names_ = names > 0 && codes == 0;
  for (const std::string& word : words_of(table.header()[place])) {
    if (are_flags && !flagged_ &&
        !is_one_of(word, {"w", "l", "win", "won", "loss", "lost", "lose"}))
      flagged_ = side_called(word);
  }
}

// The headings come first: beside HomeTeam and AwayTeam, A is the second side.
std::optional<Judgement> WinnerColumn::side_called(const std::string& word) const {
  const auto by = [&](auto fits) { return only_one(fits(headings_[0]), fits(headings_[1])); };
  if (const auto side =
          by([&](const std::string& heading) { return words_of(heading) == words_of(word); }))
    return side;
  if (const auto side = by([&](const std::string& heading) {
        return std::ranges::count(words_of(heading), word) > 0;
      }))
    return side;
  const bool is_home_and_away = by([](const std::string& heading) {
                                  return same_word(heading.substr(0, 4), "home");
                                }).has_value();
  if (is_home_and_away && (word == "h" || word == "a"))
    return by([&](const std::string& heading) {
      return same_word(heading.substr(0, 4), "home") == (word == "h");
    });
  return only_one(
      is_one_of(word, {"a", "1", "first", "left", "1-0", "w", "win", "won"}),
      is_one_of(word, {"b", "2", "second", "right", "0-1", "l", "loss", "lost", "lose"}));
}

std::optional<Judgement> WinnerColumn::verdict(std::string_view cell, std::string_view first,
                                               std::string_view second) const {
  const std::string word = digits_of_float(cell).value_or(lower_case(cell));
  const std::optional<Judgement> named = side_named(cell, first, second);
  if (holds_names_ && named) return named;
  if (is_draw_word(word)) return Judgement::draw;
  if (holds_names_) return std::nullopt;
  if (const std::optional<bool> truth = truth_in(word); truth && flagged_)
    return *truth == (flagged_ == Judgement::first) ? Judgement::first : Judgement::second;
  const std::optional<Judgement> called = side_called(word);
  return called ? called : named;
}

bool is_blank_result(std::string_view cell) {
  return cell.empty() || is_missing_word(cell) ||
         is_one_of(cell, {"-", "--", "–", "—", "?", "*", ".", "TBD", "TBA", "TBC", "P", "postponed",
                          "cancelled"});
}

std::optional<bool> truth_in(std::string_view cell) {
  if (is_one_of(cell, {"1", "1.0", "true", "yes"})) return true;
  return is_one_of(cell, {"0", "0.0", "false", "no"}) ? std::optional(false) : std::nullopt;
}

std::vector<std::string> words_of(std::string_view heading) {
  const auto is_capital = [](char c) { return c >= 'A' && c <= 'Z'; };
  std::vector<std::string> words;
  char last = ' ';
  for (const char c : heading) {
    const bool is_mark = std::string_view(" _.-").find(c) != std::string_view::npos;
    if (!is_mark &&
        (last == ' ' || is_digit(c) != is_digit(last) || (is_capital(c) && !is_capital(last))))
      words.emplace_back();
    if (!is_mark) words.back() += lower_case({&c, 1});
    last = is_mark ? ' ' : c;
  }
  return words;
}

}  // namespace reckon
