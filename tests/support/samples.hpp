#pragma once

#include <filesystem>

namespace reckon::testing {

std::filesystem::path samples_folder();

}  // namespace reckon::testing
