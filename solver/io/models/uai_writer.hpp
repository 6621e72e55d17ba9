#pragma once

#include <string>

#include "core/text.hpp"
#include "reckon/model.hpp"

namespace reckon {

/// Gives `write` the text piece by piece. Every entry reads back as the same double.
void write_uai(const Model& model, const Write& write);

/// One case in the current layout, or several in the older one.
std::string evidence_text(std::span<const Evidence> cases);

}  // namespace reckon
