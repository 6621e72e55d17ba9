#include "io/text/phrase.hpp"

#include <algorithm>
#include <set>

namespace reckon {

void Phrase::take(TextSource& source, std::string_view what) {
  constexpr std::size_t most_parts = 1 << 25;
  if (parts_.size() == most_parts) source.fail("this list is longer than the limit of 2^24 names");
  if (parts_.empty()) parts_.reserve(8);
  const bool touches = source.touches_last();
  const bool mark = source.at_mark();
  parts_.push_back({mark ? std::string(source.word(what)) : source.name(what), mark, touches});
}

Phrase Phrase::until(TextSource& source, std::string_view end) {
  const std::string what = '\'' + std::string(end) + '\'';
  Phrase phrase;
  while (!source.accept(end)) {
    if (source.peek() == "{" || source.peek() == "}") source.expect(end);
    phrase.take(source, what);
  }
  return phrase;
}

bool Phrase::is_mark(std::size_t at, std::string_view marks) const {
  return at < parts_.size() && parts_[at].is_mark &&
         marks.find(parts_[at].text[0]) != std::string_view::npos;
}

// An open interval may be written ]0, 5[, so where a square bracket stands says more than its
// shape.
int Phrase::depth_after(std::size_t at, int depth, bool starts_name) const {
  if (!is_mark(at, "()[]")) return depth;
  const bool ends_name =
      at + 1 == parts_.size() || is_mark(at + 1, ",") || !parts_[at + 1].touches_last;
  const bool opens = starts_name || is_mark(at, ends_name && parts_[at].touches_last ? "(" : "([");
  return opens ? depth + 1 : std::max(depth - 1, 0);
}

Names Phrase::split(std::string_view separators, bool minds_brackets) const {
  const bool at_blanks = separators.find(' ') != std::string_view::npos;
  Names names;
  bool starts_name = true;
  int depth = 0;
  for (std::size_t at = 0; at < parts_.size(); ++at) {
    const Part& part = parts_[at];
    if (depth == 0 && is_mark(at, separators)) {
      starts_name = true;
      continue;
    }
    const bool are_two_words = at > 0 && !part.is_mark && !parts_[at - 1].is_mark;  // "a""b" too
    const bool is_apart = !part.touches_last || are_two_words;
    starts_name |= depth == 0 && at_blanks && is_apart;
    if (starts_name) names.emplace_back();
    if (!starts_name && is_apart) names.back() += ' ';
    names.back() += part.text;
    if (minds_brackets) depth = depth_after(at, depth, starts_name);
    starts_name = false;
  }
  return names;
}

std::optional<Names> Phrase::split_to_fit(const std::function<bool(const Names&)>& fits) const {
  const bool has_commas = std::ranges::count(parts_, ",", &Part::text) > 0;
  for (const bool minds_brackets : {true, false}) {
    for (const std::string_view separators : {",", ",|", "| "}) {
      // Beside commas, a blank is part of a name.
      if (has_commas && separators == "| " && split(",", minds_brackets).size() > 1) continue;
      if (Names names = split(separators, minds_brackets); fits(names)) return names;
    }
  }
  return std::nullopt;
}

Names Phrase::likeliest_split() const {
  Names names = split(",|", true);
  return names.size() > 1 ? names : split(",| ", true);
}

bool are_distinct_names(const Names& names) {
  const std::set<std::string_view> distinct(names.begin(), names.end());
  return !distinct.contains("") && distinct.size() == names.size();
}

}  // namespace reckon
