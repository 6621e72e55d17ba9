#pragma once

#include "count/likeliest/rounds.hpp"

namespace reckon {

/// Enters an engine for each part, whose turns are its rounds, and runs them with those of `whole`
/// until each is proved or the budget ends. `whole` is an engine of the whole model, or empty; it
/// gets as much as all the parts, and `is_overtaken` says that it has the answer. Throws Expired.
Stop run_rounds(Parts& parts, Campaign& campaign, Engine whole,
                const std::function<bool()>& is_overtaken);

}  // namespace reckon
