// Numbers as people type them on a command line. Each throws UsageError, naming `option`.
#pragma once

#include <cstdint>
#include <string_view>

namespace reckon {

/// A finite number.
double parse_real(std::string_view option, std::string_view text);
/// Above 0.
double parse_positive(std::string_view option, std::string_view text);
/// A whole number from 0 to `highest`; "1e6" is one.
std::uint64_t parse_count(std::string_view option, std::string_view text,
                          std::uint64_t highest = UINT64_MAX);
/// "512M", "1.5G", "8GiB" or plain bytes.
std::size_t parse_bytes(std::string_view option, std::string_view text);

/// Empty if it is not set.
std::string environment(const char* name);

}  // namespace reckon
