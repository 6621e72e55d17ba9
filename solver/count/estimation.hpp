// The strategy's stages for a graph that cannot be summed exactly: which samplers get trials, and
// which gets the rest of the budget.
#pragma once

#include "anneal/annealing_sampler.hpp"
#include "count/answer.hpp"
#include "count/contest.hpp"
#include "importance/low_rank_sampler.hpp"
#include "importance/tuner.hpp"
#include "logic/search/search_sampler.hpp"
#include "optimize/peak_search.hpp"

namespace reckon {

/// Each stage returns whether the answer is final.
class Estimation {
 public:
  /// Trials keep to `budget`, and all the arguments must outlive this.
  Estimation(const Subproblem& problem, const SamplerOptions& options, Budget budget,
             Answer& answer);

  /// Stages of `auto`, in this order. `planned` is the order of the best exact plan, or empty.
  bool try_messages(const Order& planned);
  bool try_local_moves();
  /// It must outlive this.
  bool try_search(SearchSampler& sampler);
  /// Tells it of a floor that is in the answer already.
  void note_floor(double log_floor) { contest_.raise_floor(log_floor); }
  /// Larger mini-buckets, if they may yet win. Only the first call does anything.
  bool refine_mini_buckets();
  /// More search, where the answer rests on the peaks or no sampler reaches the floor.
  bool look_further();
  bool sample_with_the_best(double bytes);
  /// In its place, for weighted draws of about this work each. It is valid while this lives.
  std::optional<Drawer> draw_with_the_best(double bytes, double work);

  /// The standard error that the leader should reach, in log10; infinity if it is in doubt.
  [[nodiscard]] double expected_error() const;
  [[nodiscard]] bool found_no_weight() const;
  /// The leader's trials, in logarithms.
  [[nodiscard]] double log_estimate() const { return contest_.leader().pilot().log_mean(); }

  /// For a named method: a floor to check it against.
  bool find_floor();
  /// Named methods.
  bool resample(const std::function<Order()>& planned);
  bool anneal();
  bool temper();

 private:
  bool take(Findings found);
  bool take_from_peaks(Findings found);
  [[nodiscard]] bool leader_is_in_doubt() const;
  Sampler& choose_winner();
  Sampler& close_contest(double& bytes);
  [[nodiscard]] bool low_rank_leads() const;
  [[nodiscard]] bool peaks_hold_the_weight() const;
  [[nodiscard]] bool peaks_are_unexplored() const;
  [[nodiscard]] bool answer_rests_on_peaks() const;
  [[nodiscard]] double local_bytes() const;
  bool prepare_local_moves(double bytes);
  bool raise_floor();
  bool refuse_local_moves();

  const Subproblem& problem_;
  const SamplerOptions& options_;
  Budget budget_;
  Answer& answer_;
  Progress progress_;
  Contest contest_;
  bool refined_ = false;
  double log_around_peaks_ = log_zero;  // the best floor that came from them

  std::optional<Tuner> mini_buckets_;
  std::optional<LowRankSampler> low_rank_;
  std::optional<Conditionals> conditionals_;
  std::optional<PeakSearch> search_;
  std::optional<AnnealingSampler> annealing_, tempering_;
};

}  // namespace reckon
