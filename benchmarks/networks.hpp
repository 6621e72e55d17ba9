#pragma once

#include <optional>

#include "reckon/network.hpp"

namespace reckon {

/// A file of networks/ under RECKON_DATA; nothing, with a note, if that is not set.
std::optional<Network> public_network(const char* file, const char* attributes = nullptr);

}  // namespace reckon
