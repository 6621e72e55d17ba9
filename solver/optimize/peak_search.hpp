#pragma once

#include "engine/budget.hpp"
#include "engine/findings.hpp"
#include "optimize/annealing.hpp"
#include "optimize/held_sums.hpp"
#include "optimize/parity_decoder.hpp"

namespace reckon {

/// The engine that looks for weight directly, with no messages to mislead it. Its findings are a
/// certain floor.
class PeakSearch {
 public:
  PeakSearch(const Conditionals& model, Budget budget);

  /// Goes on from where it stopped, for about this much work on each thread.
  Findings search(double work);
  /// Only anneals and recombines, for about this much work on each thread. Throws Expired.
  void climb(double work);
  /// Recombines the best so far with an assignment from elsewhere. Throws Expired.
  void adopt(const std::vector<int>& values);
  [[nodiscard]] const Peaks& peaks() const { return peaks_; }
  /// Whether only one or two searches found the best peak, where peaks differ in height.
  [[nodiscard]] bool best_is_rare() const;

 private:
  struct Harvest {
    std::vector<Peak> peaks;
    std::vector<std::vector<int>> winners;
    double work = 0;
    auto fields() { return std::tie(peaks, winners, work); }
  };

  [[nodiscard]] double useful_sweeps() const;
  [[nodiscard]] Harvest harvest(int sweeps, Random& random, const Deadline& until) const;
  void anneal(double work, double most_sweeps, const Deadline& enough);
  void ask_sat_solver(double work, const Deadline& until);
  void harden(double work, const Deadline& until);
  void decode_parities(double work, const Deadline& until);
  void sum_around_peaks(double work, const Deadline& until);
  /// Returns the work done.
  double improve_champion(std::span<const std::vector<int>> others, const Deadline& until);
  std::uint64_t next_seed();

  const Conditionals& model_;
  Budget budget_;
  bool all_solutions_tie_;
  bool has_hardened_ = false;
  bool crosses_ = false;  // only the very top is worth it, so a floor does without
  Peaks peaks_;
  std::optional<Annealing> annealing_;
  std::optional<ParityDecoder> decoder_;
  std::optional<HeldSums> sums_;
  std::vector<int> champion_;  // the best under the softened model, so it may have no weight
  std::vector<std::vector<int>> finalists_;  // the winners of the latest batches
  double log_floor_ = log_zero;
  double sweeps_, work_before_tuning_ = 0;
  std::uint64_t rounds_ = 0;
};

}  // namespace reckon
