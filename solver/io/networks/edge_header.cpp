#include "io/networks/edge_header.hpp"

#include <algorithm>

#include "core/text.hpp"

namespace reckon {
namespace {

constexpr std::string_view kinds_of_node =
    "user person people customer client member author actor student reviewer buyer voter patient "
    "employee player reader listener director legislator visitor participant woman account "
    "item product movie film book song track artist album paper article event group club tag page "
    "business course game bill board company firm project venue place location store order post "
    "video recipe drug disease gene protein team class topic category keyword word document doc "
    "subreddit repo repository show anime organization organisation plant pollinator";
constexpr std::string_view roles =
    "node vertex id name source target from to src dst origin destination dest caller callee "
    "sender receiver recipient follower followee followed following friend parent child manager "
    "boss citing cited ego alter predator prey importer exporter neighbor neighbour partner "
    "start end head tail left right character";

bool is_among_words(std::string_view word, std::string_view list) {
  for (std::string_view next; !(next = take_word(list)).empty();) {
    if (next == word) return true;
  }
  return false;
}

// Without case or punctuation: "# From_Node" is "fromnode".
std::string bare_heading(std::string_view cell) {
  std::string word = lower_case(cell);
  std::erase_if(
      word, [](char c) { return std::string_view("#_- .:").find(c) != std::string_view::npos; });
  return word;
}

bool is_node_word(std::string_view word) {
  return is_among_words(word, kinds_of_node) || is_among_words(word, roles);
}

// "User_ID2" is "user".
std::string stem_of(std::string_view cell) {
  std::string word = bare_heading(cell);
  while (!word.empty() && is_digit(word.back())) word.pop_back();
  for (const std::string_view ending : {"s", "id", "name", "idx", "index", "no", "a", "b"}) {
    const std::size_t length = word.size() - ending.size();
    if (is_node_word(word) || word.size() <= ending.size() || !word.ends_with(ending)) continue;
    if (ending == "id" || is_node_word(word.substr(0, length))) word.resize(length);
  }
  return word;
}

}  // namespace

std::optional<Ends> named_ends(const Cells& header) {
  Cells words;
  for (const std::string& cell : header) words.push_back(bare_heading(cell));
  std::string_view pairs =
      "source target  from to  src dst  src dest  source destination  sourceid targetid "
      "fromnodeid tonodeid  fromnode tonode  fromid toid  node1 node2  nodea nodeb  id1 id2 "
      "vertex1 vertex2  startid endid  ego alter  sender receiver  sourcenode targetnode";
  // An attribute Source may stand beside the end source, so both ends have one letter case.
  const auto has_capital = [&](std::size_t i) { return lower_case(header[i]) != header[i]; };
  while (!pairs.empty()) {
    const std::string_view from = take_word(pairs);
    const std::string_view to = take_word(pairs);
    std::optional<Ends> best;
    const auto rank = [&](Ends ends) {
      return std::pair(has_capital(ends.from) != has_capital(ends.to), has_capital(ends.from));
    };
    for (std::size_t i = 0; i < words.size(); ++i) {
      for (std::size_t j = 0; words[i] == from && j < words.size(); ++j) {
        if (words[j] == to && (!best || rank({i, j}) < rank(*best))) best = Ends{i, j};
      }
    }
    if (best) return best;
  }
  return std::nullopt;
}

bool is_heading_of_nodes(std::string_view cell) { return is_node_word(stem_of(cell)); }

bool are_twin_headings(std::string_view first, std::string_view second) {
  return is_heading_of_nodes(first) && stem_of(first) == stem_of(second);
}

bool is_heading_of_data(std::string_view cell) {
  return is_among_words(bare_heading(cell),
                        "index idx level0 row rowid rownum rownumber rownames unnamed0 edge edgeid "
                        "year date time timestamp datetime day week month season wave period "
                        "weight layer type relation relationship interaction");
}

bool may_head_two_modes(std::string_view first, std::string_view second) {
  const std::string a = stem_of(first);
  const std::string b = stem_of(second);
  const auto has_role = [](std::string_view stem) {
    std::string_view list = roles;
    for (std::string_view role; !(role = take_word(list)).empty();) {
      if (stem == role || (role.size() > 2 && stem.find(role) != stem.npos)) return true;
    }
    return false;
  };
  if (a.ends_with(b) || b.ends_with(a) || a.starts_with(b) || b.starts_with(a) || has_role(a) ||
      has_role(b))
    return false;
  return (is_node_word(a) && is_node_word(b)) ||
         (bare_heading(first).ends_with("id") && bare_heading(second).ends_with("id"));
}

}  // namespace reckon
