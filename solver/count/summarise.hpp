// The one place where findings become an answer, and are checked against each other.
#pragma once

#include "engine/findings.hpp"
#include "exact/compiled/compiled.hpp"

namespace reckon {

/// `found` must be in terms of the caller's model. `runs` is 0 for `solve`.
Summary summarise(const Findings& found, const Options& options, int runs);

/// For a call that found nothing.
Summary not_answered(const Options& options, int runs, Stop stop);
/// The same when its budget has been spent.
Summary not_answered(const Options& options, const Budget& budget,
                     std::vector<std::string> warnings);

/// The answer to one case, which takes its tables. It has no `seconds` and no decisions.
Summary summarise(Solved& solved, const Options& options, Method method);

}  // namespace reckon
