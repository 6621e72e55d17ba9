// What the words over an edge list's columns say.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace reckon {

using Cells = std::vector<std::string>;

/// Two columns, from 0.
struct Ends {
  std::size_t from = 0, to = 1;
};

/// Those called source and target, from and to, or the like.
std::optional<Ends> named_ends(const Cells& header);
/// Whether it is a word for a kind of node, or for one end of an edge: user_id, Gene1, caller.
bool is_heading_of_nodes(std::string_view cell);
/// Such as person1 and person2.
bool are_twin_headings(std::string_view first, std::string_view second);
/// Whether it is a word for what is known of an edge: year, index, weight.
bool is_heading_of_data(std::string_view cell);

/// Whether two headings name different kinds of node, as user and item do.
bool may_head_two_modes(std::string_view first, std::string_view second);

}  // namespace reckon
