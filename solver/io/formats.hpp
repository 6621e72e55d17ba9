// The table of formats, and how one is told from the start of a file.
#pragma once

#include "io/text/text_source.hpp"

namespace reckon {

/// In lower case, and less that of any compression.
std::string format_ending(std::string_view file_name);

/// `format` is a format's name, or empty to tell it from the content.
Model read_model(TextSource& source, std::string_view format);
Network read_network(TextSource& source, std::string_view format);

std::vector<std::string> model_format_names();
std::vector<std::string> network_format_names();

}  // namespace reckon
