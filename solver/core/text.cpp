#include "core/text.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>
#include <charconv>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/unicode.hpp"

namespace reckon {
namespace {

constexpr std::size_t longest_shown = 60;

char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

}  // namespace

// Damerau's, in which two letters that change places count once.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1), last(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  const auto same = [&](std::size_t i, std::size_t j) { return lower(a[i]) == lower(b[j]); };
  for (std::size_t i = 0; i < a.size(); ++i) {
    std::swap(older, last);
    std::swap(last, row);
    row[0] = i + 1;
    for (std::size_t j = 0; j < b.size(); ++j) {
      row[j + 1] = std::min({last[j] + (same(i, j) ? 0 : 1), last[j + 1] + 1, row[j] + 1});
      if (i > 0 && j > 0 && same(i, j - 1) && same(i - 1, j))
        row[j + 1] = std::min(row[j + 1], older[j - 1] + 1);
    }
  }
  return row.back();
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  if (text.find(from) == std::string::npos) return;
  text = boost::replace_all_copy(text, from, to);
}

std::optional<char32_t> control_character(std::string_view text) {
  const auto [code, length] = first_character(text);
  const bool is_control = code < ' ' || (code >= 0x7f && code < 0xa0) ||
                          (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
  return length > 0 && is_control ? std::optional(code) : std::nullopt;
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    if (length > 0 && !control_character(text)) {
      result += text.substr(0, length);
    } else {
      const auto code =
          std::uint32_t{control_character(text).value_or(static_cast<unsigned char>(text[0]))};
      result += code > 0xff ? fmt::format("\\u{:04x}", code) : fmt::format("\\x{:02x}", code);
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

std::string quote(std::string_view text) {
  std::string quoted = "'";
  while (!text.empty() && quoted.size() <= longest_shown) {
    const std::size_t length = std::max<std::size_t>(utf8_length(text), 1);
    quoted +=
        text.starts_with(no_break_space) ? "<no-break space>" : printable(text.substr(0, length));
    text.remove_prefix(length);
  }
  return quoted + (text.empty() ? "'" : "...'");
}

std::vector<std::string> split_list(std::string_view text, char mark) {
  std::vector<std::string> parts;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(mark, start), text.size());
    parts.emplace_back(trim(text.substr(start, end - start)));
    start = end + 1;
  }
  return parts;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  std::ranges::transform(result, result.begin(), lower);
  return result;
}

bool same_word(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, lower, lower);
}

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words, [&](std::string_view other) { return same_word(word, other); });
}

std::optional<double> to_number(std::string_view text) {
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) {
    return std::nullopt;
  }
  return value;
}

bool is_digits(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, is_digit);
}

std::optional<std::string> digits_of_float(std::string_view text) {
  const std::size_t sign = text.starts_with('-') ? 1 : 0;
  const std::size_t end = text.find_first_not_of("0123456789", sign);
  if (end == text.npos || end == sign || (text[sign] == '0' && end > sign + 1)) return std::nullopt;
  if (text[end] == '.' && end + 1 < text.size() &&
      text.find_first_not_of('0', end + 1) == text.npos)
    return std::string(text.substr(0, end));
  // Without the exponent's sign it may be a name, as the gene 2310009E13 is.
  const std::optional<double> value = text.find('+') == text.npos ? std::nullopt : to_number(text);
  if (!value || *value != std::floor(*value)) return std::nullopt;
  return fmt::format("{:.0f}", *value);
}

bool is_missing_word(std::string_view text) {
  return is_one_of(text, {"NA", "N/A", "#N/A", "<NA>", "NaN", "null", "None", "NaT", "\\N"});
}

std::optional<std::size_t> find_name(std::string_view name, std::span<const std::string> names) {
  if (const auto same = std::ranges::find(names, name); same != names.end()) {
    return same - names.begin();
  }
  std::string spaced(name);
  replace_all(spaced, no_break_space, " ");
  const auto alike = [&](const std::string& other) {
    return same_word(name, other) || same_word(spaced, other) || same_text(name, other);
  };
  if (std::ranges::count_if(names, alike) != 1) return std::nullopt;
  return std::ranges::find_if(names, alike) - names.begin();
}

std::string suggest(std::string_view wrong, std::span<const std::string> names) {
  std::vector<std::pair<std::size_t, std::size_t>> nearest;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::string_view name = std::string_view(names[i]).substr(0, longest_shown);
    if (!name.empty()) nearest.emplace_back(edit_distance(wrong.substr(0, longest_shown), name), i);
  }
  const auto shown = std::min<std::ptrdiff_t>(std::ssize(nearest), 3);
  std::ranges::partial_sort(nearest, nearest.begin() + shown);
  std::string text;
  for (int i = 0; i < shown; ++i) {
    text += i == 0 ? "; did you mean " : i + 1 < shown ? ", " : " or ";
    text += quote(names[nearest[i].second]);
  }
  return text.empty() ? text : text + "?";
}

void append_number(std::string& text, double number) {
  if (number == 0 || number == 1) return text.push_back(number == 0 ? '0' : '1');
  std::array<char, 32> digits;
  text.append(digits.data(), fmt::format_to(digits.data(), FMT_COMPILE("{}"), number));
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace reckon
