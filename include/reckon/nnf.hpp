#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "reckon/model.hpp"
#include "reckon/run.hpp"

namespace reckon {

/// A formula as a smooth decision-DNNF, in the format of c2d.
struct Nnf {
  Stop stop = Stop::solved;  ///< Otherwise a limit came first, and there is nothing to write.
  std::size_t nodes = 0, edges = 0, variables = 0;
  /// Gives its argument the text, in pieces.
  std::function<void(const std::function<void(std::string_view)>&)> write{};
  std::vector<std::string> warnings{};
};

/// Of the model's clauses and the evidence, over the shown variables. Weights are no part of it.
/// By default there is no time limit. Throws UsageError unless the model is a formula: variables
/// of two values, and no table over several.
Nnf compile_nnf(const Model& model, const Evidence& evidence = {}, const RunOptions& run = {});

}  // namespace reckon
