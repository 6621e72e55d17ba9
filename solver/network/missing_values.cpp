#include "network/missing_values.hpp"

#include <algorithm>

#include "core/text.hpp"

namespace reckon {
namespace {

// As NA is among EU and AS, or Na among Fe and Cl.
bool is_code_like(std::string_view code, std::string_view word) {
  const auto kind = [](char c) { return c >= 'A' && c <= 'Z' ? 1 : c >= 'a' && c <= 'z' ? 2 : 0; };
  return std::ranges::equal(code, word, {}, kind, kind);
}

}  // namespace

void MissingValues::ask_for(const std::string& value) {
  asked_.insert(value);
  see(value);
}

void MissingValues::see(std::string_view cell) {
  constexpr std::size_t enough = 300;  // distinct values: more than there are countries
  if (others_.size() < enough && !cell.empty() && !others_.contains(cell) && !is_missing_word(cell))
    others_.emplace(cell);
}

bool MissingValues::judge(std::string_view word) const {
  if (asked_.contains(word)) return false;
  if (same_word(word, "None")) {
    return std::ranges::all_of(others_, [](const std::string& other) {
      return to_number(other) || is_one_of(other, {"true", "false", "yes", "no"});
    });
  }
  const auto codes =
      std::ranges::count_if(others_, [&](const auto& other) { return is_code_like(other, word); });
  return word.size() != 2 || 2 * codes <= std::ssize(others_);
}

bool MissingValues::is_missing(std::string_view cell) {
  if (cell.empty() || missing_.contains(cell)) return true;
  if (given_) {
    const std::optional<double> number = to_number(cell);
    const auto is_cell = [&](const std::string& word) {
      return word == cell || (number && number == to_number(word));
    };
    return std::ranges::any_of(*given_, is_cell) && missing_.emplace(cell).second;
  }
  if (!is_missing_word(cell) || kept_.contains(cell)) return false;
  (judge(cell) ? missing_ : kept_).emplace(cell);
  return missing_.contains(cell);
}

std::optional<std::string> MissingValues::misjudged() const {
  for (const auto* words : {&missing_, &kept_}) {
    for (const std::string& word : *words) {
      if (!given_ && judge(word) != (words == &missing_)) return word;
    }
  }
  return std::nullopt;
}

}  // namespace reckon
