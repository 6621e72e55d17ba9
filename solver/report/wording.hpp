// What the text and the HTML report both say.
#pragma once

#include "report/page.hpp"
#include "report/reports.hpp"

namespace reckon {

/// To this many decimals. What is 0 to nine of them gets no minus sign.
std::string log10_text(double log10, int digits);
/// Z itself, which a double may not hold.
std::string power_of_ten(double log10, int digits);

/// "-3.2 to -3.1, with 99% confidence", rounded outwards; nothing if there is no bound.
std::optional<std::string> bounds_text(const Summary& summary);
/// Nothing where Z is exact.
std::optional<std::string> floor_text(const Summary& summary);
std::string method_text(const Summary& summary);

Rows rule_rows(const LowerBounds& bounds);
Rows diagnostic_rows(const Summary& summary);
Rows shape_rows(const ModelInfo& info);

/// A variable's name or a state's, or its index where it has none.
std::string name_or_index(const Model& model, int variable);
std::string state_or_index(const Variable& variable, int value);

/// The first `most` of the assignment's variables, with their states.
Rows assignment_rows(const Counts& counts, const Summary& summary, std::size_t most);
/// Rounded up. Nothing if there is no bound on an assignment's weight, or if it is proved the best.
std::optional<std::string> ceiling_text(const Summary& summary);

/// The marginals of the first `most` variables, under the model's names where it has them.
std::vector<BarGroup> named_marginals(const Model& model, const Marginals& marginals,
                                      std::size_t most);

}  // namespace reckon
