#include "network/feature.hpp"

#include <fmt/format.h>

#include <climits>
#include <cmath>

#include "core/text.hpp"
#include "core/unicode.hpp"
#include "reckon/errors.hpp"

namespace reckon {
namespace {

std::optional<double> number_or_truth(std::string_view cell) {
  if (is_one_of(cell, {"true", "false"})) return same_word(cell, "true") ? 1 : 0;
  return to_number(cell);
}

// 9 is 9.0, but 007 is a code.
bool same_value(std::string_view a, std::string_view b) {
  constexpr double largest_exact = 1e15;  // longer numbers can differ and round to one double
  const auto is_code = [](std::string_view text) {
    return text.size() > 1 && text[0] == '0' && is_digit(text[1]);
  };
  const std::optional<double> number = number_or_truth(a);
  return same_text(a, b) || (number && std::abs(*number) < largest_exact &&
                             number == number_or_truth(b) && !is_code(a) && !is_code(b));
}

}  // namespace

Feature Feature::parse(const std::string& text) {
  if (text == "degree") return {text, degree};
  if (text == "clustering") return {text, clustering};
  if (text == "degree-distribution") return {text, distribution};
  if (text.starts_with("degree=") || text.starts_with("degree>")) {
    const std::optional<double> number = to_number(trim(std::string_view(text).substr(7)));
    if (!number || *number < 0 || *number > INT_MAX || *number != std::floor(*number)) {
      throw UsageError(fmt::format("the feature {} needs a whole number, 0 or more", quote(text)));
    }
    return {text, text[6] == '=' ? degree_is : degree_above, static_cast<int>(*number)};
  }
  if (text.starts_with("attr:") && text.size() > 5) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos) return {text, mean, 0, text.substr(5)};
    if (equals > 5 && equals + 1 < text.size()) {
      return {text, share, 0, text.substr(5, equals - 5), text.substr(equals + 1)};
    }
  }
  throw UsageError(
      fmt::format("there is no feature {}: use degree, clustering, degree=K, degree>K, "
                  "degree-distribution, attr:NAME or attr:NAME=VALUE",
                  quote(text)));
}

Feature Feature::parse_subgroup(const std::string& text) {
  if (text.starts_with("degree=") || text.starts_with("degree>") ||
      (text.starts_with("attr:") && text.find('=') < text.size() - 1))
    return parse(text);
  throw UsageError(
      fmt::format("the subgroup {} must be attr:NAME=VALUE, degree=K or degree>K", quote(text)));
}

std::optional<double> Feature::value_of(std::string_view cell) const {
  if (kind == share) return same_value(cell, wanted) ? 1 : 0;
  const std::optional<double> number = number_or_truth(cell);
  return number && std::abs(*number) <= largest_value ? number : std::nullopt;
}

}  // namespace reckon
