#include "cli/values.hpp"

#include <fmt/format.h>

#include <cctype>
#include <charconv>
#include <cmath>

#include "core/text.hpp"
#include "reckon/errors.hpp"

namespace reckon {
namespace {

template <class Number>
bool parse(std::string_view text, Number& value) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size();
}

[[noreturn]] void fail(std::string_view option, std::string_view wanted, std::string_view text) {
  throw UsageError(fmt::format("{} needs {}, not {}", option, wanted, quote(text)));
}

}  // namespace

double parse_real(std::string_view option, std::string_view text) {
  double value = 0;
  if (!parse(text, value) || !std::isfinite(value)) fail(option, "a number", text);
  return value;
}

double parse_positive(std::string_view option, std::string_view text) {
  const double value = parse_real(option, text);
  if (value <= 0) throw UsageError(fmt::format("{} must be above 0", option));
  return value;
}

std::uint64_t parse_count(std::string_view option, std::string_view text, std::uint64_t highest) {
  std::uint64_t count = 0;
  if (!parse(text, count)) {
    double real = 0;
    if (!parse(text, real) || real < 0 || real > 0x1p63 || real != std::floor(real)) {
      fail(option, "a whole number, 0 or more", text);
    }
    count = static_cast<std::uint64_t>(real);
  }
  if (count > highest) fail(option, fmt::format("at most {}", highest), text);
  return count;
}

std::size_t parse_bytes(std::string_view option, std::string_view text) {
  std::string_view rest = text;
  const auto take = [&](char letter) {
    const bool found =
        !rest.empty() && std::tolower(static_cast<unsigned char>(rest.back())) == letter;
    if (found) rest.remove_suffix(1);
    return found;
  };
  if (take('b')) take('i');
  double unit = 1;
  const std::string_view prefixes = "kmgt";
  for (int i = 0; i < std::ssize(prefixes) && unit == 1; ++i) {
    if (take(prefixes[i])) unit = std::pow(1024.0, i + 1);
  }
  double number = 0;
  if (!parse(rest, number) || !(number * unit >= 1 && number * unit < 0x1p63)) {
    fail(option, "a size such as 512M or 8G", text);
  }
  return static_cast<std::size_t>(number * unit);
}

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

}  // namespace reckon
