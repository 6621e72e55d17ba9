// The strategy's stages that work on a model's clauses: a first solution, preprocessing, the search
// and its sampler.
#pragma once

#include "count/answer.hpp"
#include "logic/sat_solver.hpp"
#include "logic/search/search.hpp"
#include "logic/search/search_sampler.hpp"

namespace reckon {

/// Shares of what is left when the stage starts.
inline constexpr double preprocessing_share = 0.1;
inline constexpr double impatient_search_share = 0.08;

/// Each stage returns whether the answer is final, and takes a share of the budget that is left.
class Reasoning {
 public:
  /// All the arguments must outlive this.
  Reasoning(const Model& model, const Evidence& evidence, Task task, const Budget& budget,
            Answer& answer)
      : model_(model), evidence_(evidence), task_(task), budget_(budget), answer_(answer) {}

  /// Whether the clauses can be written in this share, and in a part of the memory.
  [[nodiscard]] bool is_affordable(double share) const;

  /// Goes on from where it stopped. Until it succeeds, the searches do nothing.
  bool find_solution(double share);
  [[nodiscard]] bool has_solution() const { return formula_ && !sat_solver_; }
  /// With no more than `most_work`.
  bool preprocess(double share, double most_work = infinity);

  /// What preprocessing has left, as tables with the model's Z and a way back to its marginals.
  [[nodiscard]] Subproblem tables() const;
  [[nodiscard]] const Formula& formula() const { return *formula_; }

  /// For a fraction of a second, and with hardly a plan.
  bool search_briefly(double most_work = infinity);
  /// The first call plans the search in this much memory, and later ones go on from where it
  /// stopped.
  bool search(double share, double bytes);
  [[nodiscard]] bool has_search() const { return search_.has_value(); }
  bool raise_floor(double share);
  [[nodiscard]] double log_floor() const { return log_floor_; }

  /// Where no other engine can run: a solution however long it takes, and preprocessing. Then one
  /// of the next two, with all the budget.
  bool prepare_alone();
  bool search_alone();
  bool search_and_sample(const Progress& progress);

  SearchSampler& sampler();
  /// Frees the memory of the search and its sampler.
  void end_search();

 private:
  bool take(Findings found);
  bool take_count(const Amount& count, std::string how);
  bool take_searched(const Amount& count);
  [[nodiscard]] double work_left() const;
  [[nodiscard]] double work_in(double share) const;

  const Model& model_;
  const Evidence& evidence_;
  Task task_;
  const Budget& budget_;
  Answer& answer_;

  std::optional<Formula> formula_;
  std::optional<SatSolver> sat_solver_;  // until it has found a solution
  std::optional<Search> search_;
  std::optional<SearchSampler> sampler_;
  double log_floor_ = log_zero, search_bytes_ = 0;
};

}  // namespace reckon
