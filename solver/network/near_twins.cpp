#include "network/near_twins.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "core/unicode.hpp"

namespace reckon {
namespace {

// Between digits a mark stays, since 1.2 is not 12.
std::string outline_of(std::string_view name) {
  std::string outline = folded(name);
  std::size_t kept = 0;
  bool follows_mark = false;
  for (std::size_t i = 0; i < outline.size(); ++i) {
    const char c = outline[i];
    const bool is_sign = c == '-' && (i == 0 || i + 1 == outline.size() ||
                                      is_blank(outline[i - 1]) || outline[i - 1] == '(');
    if (is_blank(c) || c == '.' || c == ',' || c == '_' || c == '\'' || (c == '-' && !is_sign)) {
      follows_mark = true;
      continue;
    }
    if (std::exchange(follows_mark, false) && is_digit(c) && kept > 0 &&
        is_digit(outline[kept - 1]))
      outline[kept++] = '.';
    outline[kept++] = c;
  }
  outline.resize(kept);
  return outline;
}

// A letter added or changed, or two swapped. Last letters and digits often tell a series apart.
bool is_slip(std::string_view a, std::string_view b) {
  constexpr std::size_t shortest = 5;  // shorter names are often a letter apart
  if (a.size() < b.size()) std::swap(a, b);
  if (a.size() < shortest || a.size() > b.size() + 1) return false;
  const bool may_change = a.back() == b.back();
  while (!b.empty() && a.front() == b.front()) a.remove_prefix(1), b.remove_prefix(1);
  while (!b.empty() && a.back() == b.back()) a.remove_suffix(1), b.remove_suffix(1);
  if (std::ranges::any_of(a, is_digit) || std::ranges::any_of(b, is_digit)) return false;
  if (a.size() == 1) return b.empty() || may_change;
  return a.size() == 2 && b.size() == 2 && a[0] == b[1] && a[1] == b[0];
}

}  // namespace

Twins find_twins(const NameTable& names) {
  Twins twins;
  NameTable outlines;
  std::vector<std::size_t> first_with;
  std::vector<std::string> texts;
  std::vector<std::size_t> owners;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!is_digits(names[i]) && !to_number(names[i])) {
      texts.push_back(outline_of(names[i]));
      owners.push_back(i);
    }
    if (texts.size() < NameTable::most_at_once && i + 1 < names.size()) continue;
    std::vector<std::uint32_t> numbers(texts.size());
    outlines.add_all(std::vector<std::string_view>(texts.begin(), texts.end()), numbers.data());
    for (std::size_t j = 0; j < texts.size(); ++j) {
      if (numbers[j] == first_with.size()) {
        first_with.push_back(owners[j]);
      } else if (!texts[j].empty()) {
        twins.emplace_back(first_with[numbers[j]], owners[j]);
      }
    }
    texts.clear();
    owners.clear();
  }
  return twins;
}

void add_slips(const NameTable& names, std::span<const std::size_t> uses, Twins& twins) {
  constexpr std::size_t often = 5;  // a slip missed against a newcomer taken for one
  for (std::size_t rare = 0; rare < names.size(); ++rare) {
    for (std::size_t usual = 0; uses[rare] == 1 && usual < names.size(); ++usual) {
      const std::pair<std::size_t, std::size_t> pair = std::minmax(usual, rare);
      if (uses[usual] >= often && is_slip(names[usual], names[rare]) &&
          std::ranges::find(twins, pair) == twins.end()) {
        twins.push_back(pair);
      }
    }
  }
}

std::string twins_warning(const NameTable& names, const Twins& twins) {
  constexpr std::size_t most_named = 10;
  const auto both = [&](std::size_t i) {
    return fmt::format("{} and {}", quote(names[twins[i].first]), quote(names[twins[i].second]));
  };
  std::string text = both(0) + " are taken as different nodes";
  for (std::size_t i = 1; i < std::min(twins.size(), most_named); ++i)
    text += (i == 1 ? "; so are " : "; ") + both(i);
  if (twins.size() > most_named) text += "; and " + counted(twins.size() - most_named, "more pair");
  return text;
}

}  // namespace reckon
