// Sequential importance sampling with resampling, back along a sweep. Low-rank messages are the
// proposal and the look-ahead, and the weights are the model's own, so a poor message costs only
// variance.
#pragma once

#include "engine/sampler.hpp"
#include "model/local_moves.hpp"
#include "proposal/matrix_product.hpp"

namespace reckon {

class LowRankPass {
 public:
  LowRankPass(const FactorGraph& graph, std::span<const FrontierStep> steps,
              LowRankMessages messages, Task task);

  /// An unbiased estimate. The task must be the constructor's, or Z alone.
  Counted run(Task task, std::uint64_t particles, Random& random, const Deadline& deadline) const;

  /// One pass, and one of its paths.
  WeightedDraw draw(std::uint64_t particles, Random& random, const Deadline& deadline) const;
  /// Adds every path of a pass with no resampling, which leaves them independent.
  void draw_each(std::uint64_t particles, Random& random, const Deadline& deadline,
                 std::vector<WeightedDraw>& draws) const;

  /// In the units of a plan's work, for Z alone.
  [[nodiscard]] double work_per_particle() const { return work_per_particle_; }
  [[nodiscard]] double bytes_per_particle() const;

 private:
  // Boundaries are numbered by their length: those from the left evenly, and the others oddly.
  struct Extension {
    int core, from;
  };
  struct Lookup {
    const double* logs;
    std::size_t stride;                         // of the level's variable
    std::vector<std::pair<int, int>> others{};  // variables and strides
  };
  struct Level {
    static constexpr int no_core = -1;
    int variable = 0;
    std::vector<Extension> extensions{};
    int core = no_core, left = 0, right = 1;
    std::vector<Lookup> lookups{};
    std::vector<double> own_gauge{};
    std::vector<Gauge> gauges{};  // those that the message has no longer
    std::size_t last_use = 0;     // the last level that reads the variable
  };
  class Particles;

  void add_lookups(Level& level, const FrontierStep& step) const;

  const FactorGraph& graph_;
  std::vector<Core> cores_;
  std::vector<Level> levels_;
  std::optional<LocalMoves> moves_;
  std::size_t boundaries_ = 2, rank_ = 1, largest_size_ = 1;
  double work_per_particle_ = 0;
  // The chance that a particle ever ignores the messages. Without it the estimate would be biased.
  double defensive_share_ = 0;
};

}  // namespace reckon
