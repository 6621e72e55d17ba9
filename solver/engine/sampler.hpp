// The engines that work on a graph which cannot be summed exactly. None knows another: each is told
// how things stand, says what a further turn promises, and states its own doubts.
#pragma once

#include "engine/pilot.hpp"
#include "schedule/tunables.hpp"

namespace reckon {

/// How things stand for one graph.
struct Standing {
  double total = 0;  ///< The work for its estimate, which trials are sized by.
  double room = 0;   ///< What trials may still take of that.
  double log_floor = log_zero;
  double log_reached = log_zero;  ///< By the floor and all the trials.
  Pilot leader{};
  bool leads = false;  ///< The engine that is told this.
  bool leader_is_caught_out = false;
  bool leader_is_in_doubt = false;  ///< By that, or by its own account.
  bool leader_checks_itself = false;
};

/// What the final batches came to.
struct FinalBatches {
  LogMean mean{};
  std::uint64_t samples = 0;
  bool is_confirmed = false;  ///< By the trials of another sampler.
};

/// Improves what is known, by trials or by bounds.
class Explorer {
 public:
  virtual ~Explorer() = default;

  /// A turn that must be had, as a check on the others, has itself as its reserve.
  [[nodiscard]] virtual Bid bid(const Standing& standing) const = 0;
  /// Follows a bid under the same standing.
  virtual Findings advance(double work, const Standing& standing, const Progress& progress) = 0;
  /// Why their mean may be wrong, by what this engine knows. The leader drew the batches.
  [[nodiscard]] virtual std::vector<std::string> doubts(const FinalBatches& /*drawn*/,
                                                        const Standing& /*standing*/) const {
    return {};
  }
};

/// What final batches are sized by.
struct Pace {
  double cost = infinity;  ///< The work for a variance of 1.
  double work_per_sample = 0;
  double most_batches = 0;  ///< That suit the sampler.
};

/// Unbiased estimates of Z.
struct BatchSource {
  DrawBatch draw;
  BatchSizes sizes;
  double log_cap = infinity;  ///< No estimate exceeds it.
};

/// The mean of its weight times any function of its values is Z times that function's posterior
/// mean: it is properly weighted (Liu 2001).
struct WeightedDraw {
  double log_weight = log_zero;
  std::vector<int> values{};  ///< Empty where there is no weight.
};

/// Makes weighted draws that are independent of each other.
struct Drawer {
  /// Adds one or more.
  std::function<void(Batch&, std::vector<WeightedDraw>&)> add;
  double work_per_draw = 0;
  int workers = 1;
};

/// An explorer whose turns are trials, and that can then spend the rest of the budget.
class Sampler : public Explorer {
 public:
  /// For the summary.
  [[nodiscard]] virtual std::string name() const = 0;
  /// Of its best setting. It is empty if no trial could run.
  [[nodiscard]] virtual const Pilot& pilot() const = 0;
  /// Whether it knows of weight that it may miss.
  [[nodiscard]] virtual bool is_unsure() const { return false; }
  /// Whether it would notice weight that it misses.
  [[nodiscard]] virtual bool checks_itself() const { return false; }
  /// Whether it has reason to sample in the leader's place, though its trials are worse.
  [[nodiscard]] virtual bool overrules(const Standing& /*standing*/) const { return false; }

  /// Nothing until it can sample. The next two need it.
  [[nodiscard]] virtual std::optional<Pace> pace() const = 0;
  /// Batches of about so many samples. They may have more memory than the trials. `found` gets the
  /// settings. It is valid until the next turn.
  virtual BatchSource source(double samples, double bytes, Findings& found) = 0;
  /// The same for draws of about this work each, if its task is the marginals, and it can.
  virtual std::optional<Drawer> drawer(double /*bytes*/, double /*work*/, Findings& /*found*/) {
    return std::nullopt;
  }
};

}  // namespace reckon
