// Estimates a graph that cannot be summed exactly. Each independent part has its own explorers,
// whose turns are trials and bounds. The last turn goes to the final batches, which are products of
// those of each part's winner.
#pragma once

#include <deque>
#include <mutex>

#include "count/answer.hpp"
#include "count/entrants.hpp"

namespace reckon {

class Estimation {
 public:
  struct Terms {
    Method method = Method::automatic;
    SamplerOptions options{};
    Order planned{};      ///< Of the best exact plan, or empty.
    bool splits = true;   ///< Into parts. If not, it also takes what is known of the whole model.
    bool samples = true;  ///< If not, its owner does, after the trials.
    /// The part of the run that is for the estimate. It may change.
    std::function<double()> share = [] { return 1.0; };
  };

  /// Enters its engines. The scheduler and the answer must outlive it. A graph with no factors has
  /// no explorers but those that are entered later.
  Estimation(Subproblem problem, Terms terms, Budget budget, Scheduler& scheduler, Answer& answer);

  /// If it is not split: an explorer, and a floor, of the whole model.
  void enter(std::unique_ptr<Explorer> explorer);
  void note_floor(double log_floor) { parts_.front().contest.take({.log_floor = log_floor}); }

  /// By the leaders' trials: Z in logarithms, and the standard error that they should reach in
  /// log10. That is infinity if one is in doubt, and nothing before each part has a leader.
  [[nodiscard]] double log_estimate() const;
  [[nodiscard]] std::optional<double> expected_error() const;
  [[nodiscard]] double spent() const { return spent_; }

  /// For an owner that samples a graph which is not split. Draws of about this work each are valid
  /// while this lives. The batches get the engines' doubts.
  std::optional<Drawer> drawer(double work);
  void review(Batches& batches) const;

 private:
  struct Entry {
    std::size_t part;
    Explorer* explorer;
    Standing standing{};  // as of its last bid
    Seat seat{};
  };

  void split(FactorGraph graph);
  void seat(std::size_t part, Explorer& explorer);
  // Samples that were asked for are drawn, whatever a search takes.
  [[nodiscard]] double total() const {
    return (budget_.repeatable() ? 1 : terms_.share()) * own_total_;
  }
  [[nodiscard]] double batch_share() const;
  [[nodiscard]] double reserve() const;
  Bid bid(Entry& entry, const Horizon& horizon) const;
  void advance(Entry& entry, double work);
  void take(std::size_t part, Findings found);
  bool choose_winners(Findings& found);
  void sample();

  Terms terms_;
  Budget budget_;
  Scheduler& scheduler_;
  Answer& answer_;
  Tape tape_;  // from the parts' variables in sequence
  double run_total_, own_total_, spent_ = 0;
  std::deque<SampledPart> parts_;
  std::vector<double> shares_;  // of the work, by part
  std::vector<Sampler*> winners_;
  std::vector<FinalBatches> drawn_;  // of their batches
  std::deque<Entry> entries_;
  Seat batches_;
  int dismissals_ = 0;
  std::mutex taking_;
};

}  // namespace reckon
