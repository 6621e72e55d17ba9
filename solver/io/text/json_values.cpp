#include "io/text/json_values.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace reckon {
namespace {

struct JsonExtent {
  std::string text;
  std::size_t length = 0;  // in the file
  bool is_too_deep = false;
};

// The library's own limit on depth takes quadratic time.
JsonExtent first_value(std::string_view text) {
  constexpr int deepest = 100;
  JsonExtent value;
  int depth = 0;
  bool is_in_string = false;
  for (std::size_t& at = value.length; at < text.size() && (at == 0 || depth > 0);) {
    for (const std::string_view word : {"NaN", "Infinity", "-Infinity"}) {
      if (is_in_string || text[at] != word[0] || !text.substr(at).starts_with(word)) continue;
      value.text += "null";
      if ((at += word.size()) == text.size()) return value;
    }
    const char c = text[at++];
    value.text += c;
    if (is_in_string && c == '\\' && at < text.size()) value.text += text[at++];
    if (c == '"') is_in_string = !is_in_string;
    if (!is_in_string) depth += c == '{' || c == '[' ? 1 : c == '}' || c == ']' ? -1 : 0;
    if ((value.is_too_deep = depth > deepest)) break;
  }
  return value;
}

}  // namespace

void read_json_values(TextSource& source,
                      const std::function<void(const nlohmann::json&, long)>& use) {
  const std::string all = source.rest(1 << 30);
  long line = 1;
  for (std::string_view rest = all; !rest.empty();) {
    if (is_blank(rest[0])) {
      line += rest[0] == '\n' ? 1 : 0;
      rest.remove_prefix(1);
      continue;
    }
    source.deadline().check();
    const JsonExtent extent = first_value(rest);
    const auto line_at = [&](std::size_t at) {
      return line + std::ranges::count(std::string_view(extent.text).substr(0, at), '\n');
    };
    if (extent.is_too_deep)
      source.fail_at(line_at(extent.text.size()), "this is nested deeper than the limit of 100");
    nlohmann::json value;
    try {
      value = nlohmann::json::parse(extent.text);
    } catch (const nlohmann::json::parse_error& error) {
      const std::size_t at = std::clamp<std::size_t>(error.byte, 1, extent.text.size() + 1) - 1;
      source.fail_at(line_at(at), at == extent.text.size()
                                      ? "the JSON is cut short"
                                      : fmt::format("this is not JSON, at {}",
                                                    quote(extent.text.substr(at, 20))));
    } catch (const nlohmann::json::exception&) {
      source.fail_at(line, "this JSON has a number that is out of range");
    }
    use(value, line);
    line = line_at(extent.text.size());
    rest.remove_prefix(extent.length);
  }
}

}  // namespace reckon
