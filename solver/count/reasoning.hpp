// The strategy's stages that work on a model's clauses: a first solution, preprocessing, the search
// with its circuit, and its sampler.
#pragma once

#include "count/answer.hpp"
#include "logic/encode.hpp"
#include "logic/preprocess/preprocess.hpp"
#include "logic/sat_solver.hpp"
#include "logic/search/recount.hpp"
#include "logic/search/search.hpp"
#include "logic/search/search_sampler.hpp"

namespace reckon {

/// Shares of what is left when the stage starts.
inline constexpr double preprocessing_share = 0.1;
inline constexpr double impatient_search_share = 0.08;

inline constexpr double brief_search_work = 3e9;  ///< At most.

/// What a count of the clauses must leave possible.
struct Demand {
  Goal goal = Goal::count;
  Needs needs{};
  Preprocessing steps{};
};

/// Each stage returns whether the answer is final, and takes a share of the budget that is left.
class Reasoning {
 public:
  /// All the references must outlive this.
  Reasoning(const Model& model, const Evidence& evidence, Demand demand, const Budget& budget,
            Answer& answer)
      : model_(model),
        evidence_(evidence),
        demand_(std::move(demand)),
        budget_(budget),
        answer_(answer) {}

  /// Whether the clauses can be written in this share, and in a part of the memory.
  [[nodiscard]] bool is_affordable(double share) const;

  /// Goes on from where it stopped. Until it succeeds, the searches do nothing.
  bool find_solution(double share, double most_work = infinity);
  [[nodiscard]] bool has_solution() const { return encoded_ && !sat_solver_; }
  /// With no more than `most_work`, and no more than `patience` in a step that gains nothing.
  bool preprocess(double share, double most_work = infinity, double patience = infinity);
  /// Whether more of that would gain nothing.
  [[nodiscard]] bool is_preprocessed() const { return is_preprocessed_; }

  [[nodiscard]] const Encoded& encoded() const { return *encoded_; }
  [[nodiscard]] const Formula& formula() const { return encoded_->formula; }
  /// What preprocessing has left, as tables with the model's Z and a way back to it.
  [[nodiscard]] Subproblem tables() const;
  /// The model's probabilities that preprocessing has settled. The others are open.
  [[nodiscard]] Marginals proved() const;

  /// For a fraction of a second, and with hardly a plan.
  bool search_briefly(double most_work = infinity);
  /// The first call plans the search in this much memory, and later ones go on from where it
  /// stopped. Once the search has counted but its circuit is full, they count under conditions.
  bool search(double share, double bytes);
  [[nodiscard]] bool has_search() const { return search_.has_value(); }
  bool raise_floor(double share);
  [[nodiscard]] double log_floor() const { return log_floor_; }

  /// Null until a search has counted.
  [[nodiscard]] std::shared_ptr<const SearchSpace> counted() const { return counted_; }
  /// After that: nothing if the circuit is full, and so many draws without it would take more than
  /// the share.
  [[nodiscard]] std::optional<ExactDraws> draws(double share, double wanted) const;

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
  bool take_count(const Amount& count, std::string how, Marginals marginals = {});
  bool take_searched(const Amount& count, const Search& search);
  [[nodiscard]] std::optional<std::string> digits_of(const Amount& count) const;
  bool recount(double share);
  [[nodiscard]] Tape tape_from(const Formula& formula) const;
  [[nodiscard]] double work_left() const;
  [[nodiscard]] double work_in(double share) const;

  const Model& model_;
  const Evidence& evidence_;
  Demand demand_;
  const Budget& budget_;
  Answer& answer_;

  std::optional<Encoded> encoded_;
  std::optional<SatSolver> sat_solver_;  // until it has found a solution
  bool is_preprocessed_ = false;
  std::optional<Search> search_;
  std::optional<SearchSampler> sampler_;
  std::shared_ptr<SearchSpace> counted_;
  Amount count_;
  std::optional<Recount> recount_;
  double log_floor_ = log_zero, search_bytes_ = 0;
};

}  // namespace reckon
