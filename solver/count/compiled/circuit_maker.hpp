#pragma once

#include "count/compiled/compiled_circuit.hpp"
#include "count/reasoning.hpp"

namespace reckon {

/// Searches a logical model for one circuit that serves all the inquiries within some openings.
class CircuitMaker {
 public:
  /// Of the budget's memory, what it holds between its turns.
  static constexpr double memory_share = 0.3;

  /// Null unless the fixed tables are mostly logical, and a circuit can answer the question under
  /// such evidence. The model must outlive the circuit.
  static std::unique_ptr<CircuitMaker> make(const Model& model, const Openings& openings,
                                            const Budget& budget);
  CircuitMaker(const Model& model, const Openings& openings, Budget budget);
  CircuitMaker(const CircuitMaker&) = delete;
  CircuitMaker& operator=(const CircuitMaker&) = delete;

  /// Goes on for about this share of what is left. Null until the search ends. Throws Expired.
  std::shared_ptr<const Compiled> compile(double share);

 private:
  const Model& model_;
  HostedModel hosted_;
  Evidence alike_;
  Budget budget_;
  Options for_z_;
  Answer answer_;
  Reasoning reasoning_;
  bool has_searched_ = false;
};

}  // namespace reckon
