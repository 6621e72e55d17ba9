#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace reckon {

/// The year, month, day, hour, minute and second, as far as they are given. It is empty unless the
/// year comes first or the month is named, since 03/04/2024 has two readings.
std::vector<int> date_in(std::string_view text);

/// From 0, for a month's English name or its first three letters.
std::optional<int> month_called(std::string_view word);
/// Whether any of its words names a month or a day of the week.
bool has_calendar_word(std::string_view text);

}  // namespace reckon
