// What the text and the HTML report both say.
#pragma once

#include "report/page.hpp"
#include "report/reports.hpp"

namespace reckon {

/// To this many decimals. What is 0 to nine of them gets no minus sign.
std::string log10_text(double log10, int digits);
/// Z itself, which a double may not hold.
std::string power_of_ten(double log10, int digits);

/// Though the marginals or the draws may not be exact.
bool has_exact_z(const Summary& summary);
/// "-3.2 to -3.1, with 99% confidence", rounded outwards; nothing if there is no bound.
std::optional<std::string> bounds_text(const Summary& summary);
/// Nothing where Z is exact.
std::optional<std::string> floor_text(const Summary& summary);
std::string method_text(const Summary& summary);

Rows rule_rows(const LowerBounds& bounds);
Rows diagnostic_rows(const Summary& summary);
Rows shape_rows(const ModelInfo& info);

/// The first `most` of the assignment's variables, with their states.
Rows assignment_rows(const Counts& counts, const Summary& summary, std::size_t most);
/// Rounded up. Nothing if there is no bound on an assignment's weight, or if it is proved the best.
std::optional<std::string> ceiling_text(const Summary& summary);

/// The marginals of the first `most` variables, under the model's names where it has them.
std::vector<BarGroup> named_marginals(const Counts& counts, const Summary& summary,
                                      std::size_t most);
/// "rain=yes & sky=clear", for an entry of the joint table.
std::string joint_label(const Counts& counts, std::size_t entry);
/// Its first `most` entries.
Rows joint_rows(const Counts& counts, const Summary& summary, std::size_t most);

/// The first entries of the first tables.
Rows expected_count_rows(const Counts& counts);

/// How many cases there are of each status.
Rows status_rows(const Counts& counts);
/// How many draws there are, and what they are worth.
Rows draw_rows(const Summary& summary);

}  // namespace reckon
