#pragma once

#include <nlohmann/json.hpp>

#include "io/text/text_source.hpp"

namespace reckon {

/// Calls `use` with each value of a file that holds one, or one on each line, and with its line.
/// Python's NaN and Infinity are null. Keys are sorted, so that a large object is quick to search.
void read_json_values(TextSource& source,
                      const std::function<void(const nlohmann::json&, long)>& use);

}  // namespace reckon
