#pragma once

#include "logic/formula.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// A model has a long clause as a chain of tables. This makes it one clause again: each of `links`,
/// in turn, that is just the truth of some literals and is used once gives its place to them.
void join_chains(Formula& formula, std::span<const int> links, const Deadline& deadline);

}  // namespace reckon
