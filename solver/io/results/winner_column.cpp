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
    : place_(place),
      sides_{table.place_of_side(0), table.place_of_side(1)},
      headings_{words_of(table.header()[sides_[0]]), words_of(table.header()[sides_[1]])} {
  std::size_t names = 0;
  std::size_t codes = 0;
  bool are_flags = true;
  bool has_other_codes = false;
  for (const auto& row : table.sample()) {
    const std::string& cell = row[place];
    const std::string word = lower_case(cell);
    const bool is_name = side_named(cell, row[sides_[0]], row[sides_[1]]).has_value();
    const bool is_heading = side_headed(word).has_value();
    if (!is_name && !is_heading && (is_blank_result(cell) || is_draw_word(word))) continue;
    const bool is_code = !is_name && (truth_in(cell) || side_called(word));
    names += is_name ? 1 : 0;
    codes += is_code ? 1 : 0;
    has_other_codes |= is_code && !is_heading;
    are_flags &= truth_in(cell).has_value();
  }
  holds_names_ = names > 0 && codes == 0;
  holds_headings_ = !has_other_codes;
  if (are_flags) flagged_ = side_flagged_by(table.header()[place]);
  for (std::size_t other = 0; flagged_ && other < table.header().size(); ++other) {
    const auto is_flag = [&](const auto& row) {
      return is_blank_result(row[other]) || truth_in(row[other]);
    };
    std::vector<std::string> own = words_of(table.header()[place]);
    std::vector<std::string> its = words_of(table.header()[other]);
    for (auto* words : {&own, &its})
      std::erase_if(*words, [&](const std::string& word) { return side_headed(word).has_value(); });
    if (own == its && side_flagged_by(table.header()[other]).value_or(*flagged_) != *flagged_ &&
        std::ranges::all_of(table.sample(), is_flag))
      other_flag_ = other;
  }
}

std::optional<Judgement> WinnerColumn::side_flagged_by(std::string_view heading) const {
  for (const std::string& word : words_of(heading)) {
    const std::optional<Judgement> side = side_called(word);
    if (side && !is_one_of(word, {"w", "l", "win", "won", "loss", "lost", "lose"})) return side;
  }
  return std::nullopt;
}

std::optional<Judgement> WinnerColumn::side_headed(const std::string& word) const {
  const std::vector<std::string> words = words_of(word);
  if (const auto side = only_one(headings_[0] == words, headings_[1] == words)) return side;
  return only_one(std::ranges::count(headings_[0], word) > 0,
                  std::ranges::count(headings_[1], word) > 0);
}

// The headings come first: beside HomeTeam and AwayTeam, A is the second side.
std::optional<Judgement> WinnerColumn::side_called(const std::string& word) const {
  if (const auto side = side_headed(word)) return side;
  const auto is_home = [&](int side) {
    return !headings_[side].empty() && headings_[side][0].starts_with("home");
  };
  if (is_home(0) != is_home(1) && (word == "h" || word == "a"))
    return is_home(0) == (word == "h") ? Judgement::first : Judgement::second;
  return only_one(
      is_one_of(word, {"a", "1", "first", "left", "1-0", "w", "win", "won"}),
      is_one_of(word, {"b", "2", "second", "right", "0-1", "l", "loss", "lost", "lose"}));
}

std::optional<Judgement> WinnerColumn::verdict(const CellAt& cell_at) const {
  const std::string_view cell = cell_at(place_);
  const std::string word = digits_of_float(cell).value_or(lower_case(cell));
  const std::optional<Judgement> named = side_named(cell, cell_at(sides_[0]), cell_at(sides_[1]));
  if (holds_names_ && named) return named;
  // Under the headings x and y, x is a side; but among the codes 1 and 2 it is a draw.
  if (is_draw_word(word) && !(holds_headings_ && side_headed(word))) return Judgement::draw;
  if (holds_names_) return std::nullopt;
  if (const std::optional<bool> has_won = truth_in(word); has_won && flagged_) {
    if (other_flag_ && truth_in(cell_at(*other_flag_)) == has_won) return Judgement::draw;
    return *has_won == (flagged_ == Judgement::first) ? Judgement::first : Judgement::second;
  }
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
