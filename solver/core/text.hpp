// Small jobs on text. None depends on the locale.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace reckon {

/// Takes a long text piece by piece.
using Write = std::function<void(std::string_view)>;

/// With control characters, and bytes that are no UTF-8, spelt out, so that none reaches a
/// terminal.
std::string printable(std::string_view text);
/// Text from a user's file, made short and safe for a message.
std::string quote(std::string_view text);

constexpr bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

constexpr std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

/// Takes the first word off `text`. It is empty if there is none.
constexpr std::string_view take_word(std::string_view& text) {
  std::size_t start = 0;
  while (start < text.size() && is_blank(text[start])) ++start;
  std::size_t end = start;
  while (end < text.size() && !is_blank(text[end])) ++end;
  const std::string_view word = text.substr(start, end - start);
  text.remove_prefix(end);
  return word;
}

/// The parts between marks, without padding.
std::vector<std::string> split_list(std::string_view text, char mark = ',');

void replace_all(std::string& text, std::string_view from, std::string_view to);

/// Text that was pasted from a page has these, and nobody can see them.
inline constexpr std::string_view no_break_space = "\u00A0";

/// The first character, if a terminal would obey it: a control, or a change of direction.
std::optional<char32_t> control_character(std::string_view text);

/// Only ASCII letters change.
std::string lower_case(std::string_view text);
/// Equal but for the case of ASCII letters.
bool same_word(std::string_view a, std::string_view b);
bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words);

/// A finite number that is all of `text`.
std::optional<double> to_number(std::string_view text);

/// Whether it is one digit or more, and nothing else.
bool is_digits(std::string_view text);
/// The digits of a whole number that was saved as a float, as in 4.0, 1e+05 or 4.000e+00.
std::optional<std::string> digits_of_float(std::string_view text);
/// NA, NaN, null and the like, in any letter case.
bool is_missing_word(std::string_view text);

/// The index of `name`, or of the only one that differs from it in letter case or normal form.
std::optional<std::size_t> find_name(std::string_view name, std::span<const std::string> names);

/// The fewest slips that turn one into the other, whatever the case of their ASCII letters.
std::size_t edit_distance(std::string_view a, std::string_view b);
/// "; did you mean 'a' or 'b'?", with the names nearest to a wrong one. Empty if there is none.
std::string suggest(std::string_view wrong, std::span<const std::string> names);

/// Appends the shortest digits that read back as this number.
void append_number(std::string& text, double number);

/// "1 edge", "2 edges".
std::string counted(std::size_t count, std::string_view noun);

}  // namespace reckon
