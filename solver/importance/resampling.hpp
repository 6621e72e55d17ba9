// Optimal resampling (Fearnhead and Clifford 2003). Every context is extended by every value. If
// that gives more arcs than particles, those above a threshold are kept whole, and the others are
// sampled systematically in proportion to their mass, which includes the look-ahead. No arc is kept
// twice, and nothing is random until the arcs outnumber the particles.
#pragma once

#include "importance/draws.hpp"
#include "importance/sample_mean.hpp"

namespace reckon {

class ResamplingSelector final : public Selector {
 public:
  enum class Weights {
    unbiased,   ///< An arc that is kept stands for those that are dropped too.
    true_ones,  ///< It stands for itself, so the sum is a floor.
  };
  /// For the next batch, whose `count` is the number of particles. `draws` must outlive it.
  void use(Draws& draws, Weights weights = Weights::unbiased) {
    draws_ = &draws;
    weights_ = weights;
  }
  /// If not, the last batch's estimate was exact.
  [[nodiscard]] bool dropped_any() const { return dropped_any_; }

  void start(Population& roots, std::size_t count) override;
  void select(const Level& level, const Population& nodes, Arcs& arcs) override;

 private:
  void keep_all(Arcs& arcs);
  void resample(double particles, Arcs& arcs);

  Draws* draws_ = nullptr;
  Weights weights_ = Weights::unbiased;
  std::size_t particles_ = 0;
  bool dropped_any_ = false;
  Buffer<double> log_masses_, priorities_;
};

}  // namespace reckon
