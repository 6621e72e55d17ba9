// Names typed by hand can split one node in two. They stay distinct, and the user is told.
#pragma once

#include "network/name_table.hpp"

namespace reckon {

/// Two names, by their numbers.
using Twins = std::vector<std::pair<std::size_t, std::size_t>>;

/// Those that differ only in letter case, accents, blanks or punctuation. It takes linear time.
Twins find_twins(const NameTable& names);
/// Adds each name that is used once, and is one slip of the hand from a name that is used often.
void add_slips(const NameTable& names, std::span<const std::size_t> uses, Twins& twins);

/// For twins that are not empty.
std::string twins_warning(const NameTable& names, const Twins& twins);

}  // namespace reckon
