// What simplification does to single factors. They are input-sized, so plain loops serve.
#pragma once

#include <optional>

#include "model/factor_graph.hpp"

namespace reckon {

using Sizes = std::span<const int>;

/// Multiplies `target` by a factor whose scope lies within its own.
void multiply_into(LogFactor& target, const LogFactor& factor, Sizes sizes);

LogFactor sum_over(const LogFactor& factor, int variable, Sizes sizes);
LogFactor max_over(const LogFactor& factor, int variable, Sizes sizes);

/// Keeps the listed values of `variable`. If one is left, the axis goes.
LogFactor select_values(const LogFactor& factor, int variable, std::span<const int> kept,
                        Sizes sizes);

/// Replaces `variable` by `replacement`, whose value v stands for `value_for[v]`.
LogFactor substitute(const LogFactor& factor, int variable, int replacement,
                     std::span<const int> value_for, Sizes sizes);

/// The values of `variable` that some entry above zero has.
std::vector<int> supported_values(const LogFactor& factor, int variable, Sizes sizes);

/// Whether no assignment to the other variables leaves `variable` two values with weight.
bool determines(const LogFactor& factor, int variable, Sizes sizes);

/// Adds to `gains[x]` the most that the value x can gain here over the value `rival`, whatever the
/// other variables' values.
void add_gains_over(const LogFactor& factor, int variable, int rival, Sizes sizes,
                    std::span<double> gains);

/// If the factor is g(variable) h(the rest) up to rounding, g with a greatest value of 1.
std::optional<std::vector<double>> separable_part(const LogFactor& factor, int variable,
                                                  Sizes sizes);

/// If the entries above zero pair the values of two variables one to one: for each value of
/// `first`, that of `second`. Every value must be supported.
std::optional<std::vector<int>> one_to_one(const LogFactor& factor, int first, int second,
                                           Sizes sizes);

}  // namespace reckon
