// The processes that led to this one, as far as Linux's /proc shows them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace reckon {

struct Ancestor {
  std::filesystem::path folder;

  /// In the environment that it was started with.
  [[nodiscard]] std::optional<std::string> first_value_of(std::string_view variable) const;
  /// Whether it has a library whose file name starts so.
  [[nodiscard]] bool has_loaded(std::string_view library) const;
};

/// The parent first.
std::vector<Ancestor> ancestors();

}  // namespace reckon
