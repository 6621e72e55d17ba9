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

/// The marginals of the first `most` variables, under the model's names where it has them.
std::vector<BarGroup> named_marginals(const Model& model, const Marginals& marginals,
                                      std::size_t most);

}  // namespace reckon
