// Some programs write the tables of UAI and XDSL files in an order of their own.
#pragma once

#include "io/text/text_source.hpp"
#include "reckon/model.hpp"

namespace reckon {

enum class Dialect { standard, agrum, pgmpy };

std::vector<std::string> dialect_names();
/// Nothing for an empty name. Throws UsageError.
std::optional<Dialect> dialect_named(std::string_view name);

/// The variables of a node's table as that writer lists it, the slowest first. The child is the
/// last of `scope`.
std::vector<int> axes_in(Dialect dialect, std::span<const int> scope);

/// Values that are listed by `axes`, in the order of `scope`, which has the same variables.
std::vector<double> reordered(std::span<const double> values, std::span<const int> axes,
                              std::span<const int> scope, std::span<const int> sizes);

/// For a file that aGrUM wrote, with a table at `line` that the two orders read differently.
[[noreturn]] void refuse_agrum_order(const TextSource& source, long line);

}  // namespace reckon
