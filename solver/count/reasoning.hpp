// The engines that work on a model's clauses: a first solution, preprocessing, and the search with
// its circuit.
#pragma once

#include "count/answer.hpp"
#include "logic/encode.hpp"
#include "logic/preprocess/preprocess.hpp"
#include "logic/sat_solver.hpp"
#include "logic/search/recount.hpp"
#include "logic/search/search.hpp"

namespace reckon {

/// What a count of the clauses must leave possible.
struct Demand {
  Goal goal = Goal::count;
  Needs needs{};
  Preprocessing steps{};
};

/// Each step returns whether the answer is final, and takes about the work that it is given.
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

  /// Whether the clauses can be written with this work, and in a part of the memory.
  [[nodiscard]] bool is_affordable(double work) const;

  /// Goes on from where it stopped. Until it succeeds, the searches do nothing.
  bool find_solution(double work);
  [[nodiscard]] bool has_solution() const { return encoded_ && !sat_solver_; }
  /// With no more than `most_work` or `preprocessing_work()`, and no more than `patience` in a step
  /// that gains nothing.
  bool preprocess(double most_work = infinity, double patience = infinity);
  [[nodiscard]] double preprocessing_work() const;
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
  bool search(double work, double bytes);
  /// Null until then.
  [[nodiscard]] Search* long_search() { return search_ ? &*search_ : nullptr; }
  [[nodiscard]] double log_floor() const { return log_floor_; }

  /// Null until a search has counted.
  [[nodiscard]] std::shared_ptr<const SearchSpace> counted() const { return counted_; }
  /// After that: nothing if the circuit is full, and so many draws without it would take more than
  /// the time that is left.
  [[nodiscard]] std::optional<ExactDraws> draws(double wanted) const;

  /// Where no other engine can run: a solution however long it takes, and preprocessing. Then the
  /// search, with all the budget.
  bool prepare_alone();
  bool search_alone();

  /// Frees the memory of the search.
  void end_search();

 private:
  bool take(Findings found);
  bool take_count(const Amount& count, std::string how, Marginals marginals = {});
  bool take_searched(const Amount& count, const Search& search);
  [[nodiscard]] std::optional<std::string> digits_of(const Amount& count) const;
  bool recount(double work);
  [[nodiscard]] Tape tape_from(const Formula& formula) const;

  const Model& model_;
  const Evidence& evidence_;
  Demand demand_;
  const Budget& budget_;
  Answer& answer_;

  std::optional<Encoded> encoded_;
  std::optional<SatSolver> sat_solver_;  // until it has found a solution
  bool is_preprocessed_ = false;
  std::optional<Search> search_;
  std::shared_ptr<SearchSpace> counted_;
  Amount count_;
  std::optional<Recount> recount_;
  double log_floor_ = log_zero;
};

}  // namespace reckon
