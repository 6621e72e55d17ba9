#include "io/results/dates.hpp"

#include <algorithm>
#include <clocale>
#include <ctime>
#include <string>

#include "core/text.hpp"

namespace reckon {
namespace {

constexpr int unset = -1;

// Takes the start of `text` if that fits the format, whatever the host program's locale.
bool take(const char*& text, const char* format, std::tm& time) {
  static const locale_t english = newlocale(LC_TIME_MASK, "C", nullptr);
  std::tm read = time;
  const char* end = strptime_l(text, format, &read, english);
  if (end == nullptr || (*end != ' ' && *end != 0)) return false;
  text = end + (*end == ' ' ? 1 : 0);
  time = read;
  return true;
}

// Runs of letters, and runs of digits and colons, with one blank between. "3rd of" is "3".
std::string spaced_out(std::string_view text) {
  const auto kind = [](char c) {
    return is_digit(c) || c == ':' ? 1 : (c | 0x20) >= 'a' && (c | 0x20) <= 'z' ? 2 : c & 0x80;
  };
  std::string spaced;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end) {
    while (end < text.size() && kind(text[end]) == kind(text[start])) ++end;
    const std::string_view run = text.substr(start, end - start);
    if (is_digit(run[0]) ||
        (kind(run[0]) != 0 && !is_one_of(run, {"st", "nd", "rd", "th", "of", "t", "at"})))
      (spaced += same_word(run, "sept") ? "sep" : run) += ' ';
  }
  return spaced;
}

}  // namespace

std::vector<int> date_in(std::string_view text) {
  const std::string spaced = spaced_out(text);
  const char* rest = spaced.c_str();
  std::tm time{};
  time.tm_mon = time.tm_mday = time.tm_hour = time.tm_min = time.tm_sec = unset;
  if (!is_digit(*rest)) take(rest, "%a", time);
  const auto take_any = [&](std::initializer_list<const char*> formats) {
    return std::ranges::any_of(formats, [&](auto format) { return take(rest, format, time); });
  };
  if (!take_any({"%Y %m %d", "%d %b %Y", "%b %d %Y", "%Y %b %d", "%Y %m", "%Y %b", "%b %Y", "%Y"}))
    return {};
  // A fraction or a zone after the time is passed over.
  const bool has_time = time.tm_mday != unset && *rest != 0 &&
                        take_any({"%I:%M:%S %p", "%I:%M %p", "%H:%M:%S", "%H:%M"});
  if ((*rest != 0 && !has_time) || time.tm_year + 1900 < 1000) return {};
  std::vector fields{time.tm_year + 1900, time.tm_mon, time.tm_mday,
                     time.tm_hour,        time.tm_min, time.tm_sec};
  std::erase(fields, unset);
  return fields;
}

std::optional<int> month_called(std::string_view word) {
  const std::string spaced = spaced_out(word);
  const char* rest = spaced.c_str();
  std::tm time{};
  return take(rest, "%b", time) && *rest == 0 ? std::optional(time.tm_mon) : std::nullopt;
}

bool has_calendar_word(std::string_view text) {
  return std::ranges::any_of(split_list(spaced_out(text), ' '), [](const std::string& word) {
    const char* rest = word.c_str();
    std::tm time{};
    return take(rest, "%b", time) || take(rest, "%a", time);
  });
}

}  // namespace reckon
