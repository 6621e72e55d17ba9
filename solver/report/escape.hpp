// Users' text stays text wherever it is shown.
#pragma once

#include <span>
#include <string>

namespace reckon {

std::string escape_html(std::string_view text);

/// For JSON, which itself asks that only of those below the space.
std::string with_controls_escaped(std::string json);

/// A line that a POSIX shell splits into these words.
std::string shell_command(std::span<const std::string> words);

}  // namespace reckon
