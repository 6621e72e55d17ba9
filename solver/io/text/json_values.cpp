#include "io/text/json_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

namespace reckon {
namespace {

// Python's NaN and Infinity are no JSON, and the library's own limit on depth takes quadratic time.
std::string strict_json(std::string_view text, const TextSource& source) {
  constexpr int deepest = 100;
  std::string strict;
  int depth = 0;
  bool is_in_string = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    const bool is_word = !is_in_string && (c == 'N' || c == 'I');
    if (is_word && (text.substr(at, 3) == "NaN" || text.substr(at, 8) == "Infinity")) {
      if (strict.ends_with('-')) strict.pop_back();
      strict += "null";
      at += c == 'N' ? 2 : 7;
      continue;
    }
    strict += c;
    if (is_in_string && c == '\\' && at + 1 < text.size()) strict += text[++at];
    is_in_string ^= c == '"';
    if (!is_in_string) depth += c == '{' || c == '[' ? 1 : c == '}' || c == ']' ? -1 : 0;
    if (depth > deepest)
      source.fail_at(1 + std::ranges::count(strict, '\n'),
                     "this is nested deeper than the limit of 100");
  }
  return strict;
}

}  // namespace

void read_json_values(TextSource& source,
                      const std::function<void(const nlohmann::json&, long)>& use) {
  std::istringstream stream(strict_json(source.rest(1 << 30), source));
  long line = 1;
  for (std::size_t counted = 0; !(stream >> std::ws).eof();) {
    source.deadline().check();
    const auto start = static_cast<std::size_t>(stream.tellg());
    line += std::ranges::count(stream.view().substr(counted, start - counted), '\n');
    const std::string_view rest = stream.view().substr(counted = start);
    nlohmann::json value;
    try {
      stream >> value;
    } catch (const nlohmann::json::parse_error& error) {
      const std::size_t at = std::clamp<std::size_t>(error.byte, 1, rest.size() + 1) - 1;
      source.fail_at(line + std::ranges::count(rest.substr(0, at), '\n'),
                     at == rest.size() ? "the JSON is cut short"
                                       : "this is not JSON, at " + quote(rest.substr(at, 20)));
    } catch (const nlohmann::json::exception&) {
      source.fail_at(line, "this JSON has a number that is out of range");
    }
    use(value, line);
  }
}

}  // namespace reckon
