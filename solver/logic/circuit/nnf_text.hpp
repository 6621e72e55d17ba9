// A circuit in c2d's format: a header, and a line for each node, which refers to earlier lines by
// their places from 0. The last is the root. ProbLog and ddnnife allow no comment, and take it to
// be smooth. They read a variable's possible values from the literals that are there, and need each
// in one line only.
#pragma once

#include <functional>
#include <string_view>

#include "logic/circuit/circuit.hpp"
#include "logic/formula.hpp"

namespace reckon {

/// Of the lines after the header.
struct NnfSize {
  std::size_t nodes = 0, edges = 0;
};

/// Writes those lines, over the lasting variables in `shown`, which all had the need `evidence`.
/// The circuit must have no leaf. With an empty `write`, it only counts.
NnfSize write_nnf_nodes(const Circuit& circuit, const Formula& formula, std::span<const int> shown,
                        const std::function<void(std::string_view)>& write);

}  // namespace reckon
