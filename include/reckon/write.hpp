#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "reckon/model.hpp"

namespace reckon {

/// Writes the format that the path's ending names: BIF for .bif, logarithms for .lg, and otherwise
/// UAI. The file is replaced whole or not at all. Returns warnings, such as of names that BIF
/// cannot hold. Throws UsageError if the format cannot hold the model, and std::system_error.
std::vector<std::string> write_model(const Model& model, const std::filesystem::path& path);

}  // namespace reckon
