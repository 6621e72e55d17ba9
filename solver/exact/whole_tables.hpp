#pragma once

#include "core/amount.hpp"
#include "model/factor_graph.hpp"

namespace reckon {

/// A model of whole numbers under its evidence, simplified with no rounding.
struct WholeTables {
  /// Its `logs` are the entries themselves. Every variable is in a table, and no scope is empty.
  FactorGraph graph;
  Amount constant;
};

/// Every entry must be a whole number below 2^53.
WholeTables whole_tables(const Model& model, const Evidence& evidence, const Deadline& deadline);

}  // namespace reckon
