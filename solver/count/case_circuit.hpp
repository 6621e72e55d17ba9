#pragma once

#include "count/reasoning.hpp"
#include "exact/case_elimination.hpp"
#include "logic/circuit/passes.hpp"

namespace reckon {

/// The engine that answers many cases of a logical model exactly, each by a pass over one circuit.
class CaseCircuit {
 public:
  /// Of the budget's memory, what it holds between its turns.
  static constexpr double memory_share = 0.3;

  /// Null unless the model is mostly logical, and a circuit can answer this question under such
  /// evidence. The model must outlive it.
  static std::unique_ptr<CaseCircuit> make(const Model& model, std::span<const Evidence> cases,
                                           const Question& question, const Budget& budget);
  /// `observed` are the variables that cases may observe beside the `common` evidence.
  CaseCircuit(const Model& model, Evidence common, std::vector<int> observed, Question question,
              Budget budget);
  CaseCircuit(const CaseCircuit&) = delete;
  CaseCircuit& operator=(const CaseCircuit&) = delete;

  /// Goes on for about this share of what is left. Returns whether the circuit is ready, and only
  /// then may the rest be called. Throws Expired.
  bool compile(double share);
  [[nodiscard]] double work_per_case() const;
  [[nodiscard]] std::string report() const;

  /// As CaseElimination's.
  void run(std::span<const Evidence> cases, bool wants_digits, const CaseElimination::Take& take,
           const std::function<void(std::size_t)>& progress = {}) const;

 private:
  class Worker;

  const Model& model_;
  Evidence common_;
  Question question_;
  Budget budget_;
  Options for_z_;
  Answer answer_;
  Reasoning reasoning_;
  bool has_searched_ = false;
};

}  // namespace reckon
