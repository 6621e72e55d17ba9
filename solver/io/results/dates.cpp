#include "io/results/dates.hpp"

#include <algorithm>

#include "core/text.hpp"

namespace reckon {
namespace {

int place_among(std::string_view word, std::string_view names) {
  constexpr std::size_t shortest = 3;
  for (int place = 1; word.size() >= shortest && !names.empty(); ++place) {
    if (same_word(take_word(names).substr(0, word.size()), word)) return place;
  }
  return 0;
}

bool is_weekday(std::string_view word) {
  return place_among(word, "monday tuesday wednesday thursday friday saturday sunday") > 0;
}

// Runs of digits and runs of letters.
std::vector<std::string_view> pieces_of(std::string_view text) {
  const auto kind = [](unsigned char c) {
    return is_digit(static_cast<char>(c)) ? 1 : c >= 0x80 || std::isalpha(c) != 0 ? 2 : 0;
  };
  std::vector<std::string_view> pieces;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end) {
    while (end < text.size() && kind(text[end]) == kind(text[start])) ++end;
    if (kind(text[start]) != 0) pieces.push_back(text.substr(start, end - start));
  }
  return pieces;
}

int value_of(std::string_view digits) {
  return static_cast<int>(to_number(digits.substr(0, 4)).value_or(0));
}

// 9:05, 21:05:30 or 9:05 PM. A fraction or a zone after it is passed over.
std::vector<int> time_in(std::string_view text) {
  std::vector<int> fields;
  const std::string_view clock = text.substr(0, text.find_first_not_of("0123456789:"));
  for (const std::string_view piece : pieces_of(clock)) fields.push_back(value_of(piece));
  for (const std::string_view piece : pieces_of(text)) {
    if (is_one_of(piece, {"am", "pm"}))
      fields[0] = fields[0] % 12 + (same_word(piece, "pm") ? 12 : 0);
  }
  return fields;
}

std::vector<int> day_in(std::string_view text) {
  std::vector<std::string_view> numbers;
  int month = 0;
  for (const std::string_view piece : pieces_of(text)) {
    if (is_digit(piece[0])) {
      numbers.push_back(piece);
    } else if (month == 0 && month_called(piece) > 0) {
      month = month_called(piece);
    } else if (!is_weekday(piece) && !is_one_of(piece, {"st", "nd", "rd", "th", "of", "t", "at"})) {
      return {};
    }
  }
  if (month > 0 && numbers.size() == 2 && numbers[1].size() == 4) std::swap(numbers[0], numbers[1]);
  if (numbers.empty() || numbers[0].size() != 4 || numbers.size() > (month > 0 ? 2 : 3)) return {};
  std::vector<int> fields{value_of(numbers[0])};
  if (month > 0) fields.push_back(month);
  for (const std::string_view digits : std::span(numbers).subspan(1)) {
    if (digits.size() > 2) return {};
    fields.push_back(value_of(digits));
  }
  return fields;
}

}  // namespace

std::vector<int> date_in(std::string_view text) {
  const std::size_t colon = text.find(':');
  if (colon == text.npos) return day_in(text);
  const std::size_t clock = text.substr(0, colon).find_last_not_of("0123456789") + 1;
  std::vector<int> fields = day_in(text.substr(0, clock));
  if (fields.size() != 3 || clock == colon) return {};
  for (const int field : time_in(text.substr(clock))) fields.push_back(field);
  return fields;
}

int month_called(std::string_view word) {
  return place_among(
      word,
      "january february march april may june july august september october november december");
}

bool has_calendar_word(std::string_view text) {
  return std::ranges::any_of(
      pieces_of(text), [](auto piece) { return month_called(piece) > 0 || is_weekday(piece); });
}

}  // namespace reckon
