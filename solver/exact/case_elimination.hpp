#pragma once

#include "exact/component_elimination.hpp"
#include "model/case_graph.hpp"

namespace reckon {

/// The engine that answers many cases exactly from one plan. The cases are the fastest axis of
/// every table, so a join is set up once for hundreds of them and fills the vector lanes.
class CaseElimination {
 public:
  /// The parts that the question asks for. Only the first is set for an impossible case.
  struct Solved {
    double log_weight = log_zero;  ///< Z, or that of the assignment.
    Marginals marginals{};
    std::vector<double> joint{};
    std::vector<int> assignment{};
    std::optional<std::string> digits{};
  };
  /// Is called from several threads at once.
  using Take = std::function<void(std::size_t index, Solved&)>;

  /// The model and the cases must outlive this. Throws Expired.
  CaseElimination(const Model& model, std::span<const Evidence> cases, Question question,
                  const Budget& budget);
  CaseElimination(const CaseElimination&) = delete;
  CaseElimination& operator=(const CaseElimination&) = delete;

  /// The work is for all the cases. Throws Expired.
  void plan_within(Allowance allowance);
  /// By the best plan so far; infinity if that does not fit the memory.
  [[nodiscard]] double work_per_case() const;
  [[nodiscard]] std::string report() const;

  /// Goes on until the deadline. `progress` is told the number of cases that are done, which are
  /// the first ones.
  void run(const Take& take, const std::function<void(std::size_t)>& progress = {}) const;

 private:
  class Worker;

  [[nodiscard]] double bytes_per_case() const;
  [[nodiscard]] std::size_t lanes() const;

  const Model& model_;
  std::span<const Evidence> cases_;
  Question question_;
  Budget budget_;
  CaseGraph cases_graph_;
  FactorGraph free_scopes_;  // for the planner: no given variables, and no entries
  double leaf_entries_ = 0;
  std::optional<Planner> planner_;
};

}  // namespace reckon
