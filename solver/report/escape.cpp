#include "report/escape.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "core/unicode.hpp"

namespace reckon {

std::string escape_html(std::string_view text) {
  std::string result;
  for (const char c : printable(text)) {
    result += c == '&'   ? "&amp;"
              : c == '<' ? "&lt;"
              : c == '>' ? "&gt;"
              : c == '"' ? "&quot;"
                         : std::string(1, c);
  }
  return result;
}

std::string with_controls_escaped(std::string json) {
  if (std::ranges::all_of(json, [](unsigned char c) { return c < 0x7f; })) return json;
  std::string escaped;
  for (std::string_view rest = json; !rest.empty();) {
    const std::string_view character = rest.substr(0, std::max<std::size_t>(utf8_length(rest), 1));
    const std::optional<char32_t> code = control_character(character);
    escaped += code ? fmt::format("\\u{:04x}", std::uint32_t{*code}) : std::string(character);
    rest.remove_prefix(character.size());
  }
  return escaped;
}

std::string shell_command(std::span<const std::string> words) {
  constexpr std::string_view plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+,-./:=@_";
  std::string line;
  for (const std::string& word : words) {
    if (!line.empty()) line += ' ';
    if (!word.empty() && word.find_first_not_of(plain) == std::string::npos) {
      line += word;
      continue;
    }
    line += '\'';
    for (const char c : word) line += c == '\'' ? "'\\''" : std::string(1, c);
    line += '\'';
  }
  return line;
}

}  // namespace reckon
