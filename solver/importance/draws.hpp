#pragma once

#include <span>

#include "core/random.hpp"

namespace reckon {

/// Every random choice of a sample mean. Tests put in its place one that tries every outcome.
class Draws {
 public:
  virtual ~Draws() = default;

  /// An index, with these probabilities.
  virtual int pick(std::span<const double> probabilities) = 0;
  /// Uniform in [0, 1), for systematic sampling with probabilities min(1, priority / threshold).
  virtual double offset(std::span<const double> priorities, double threshold) = 0;
};

class RandomDraws final : public Draws {
 public:
  explicit RandomDraws(Random& random) : random_(random) {}

  int pick(std::span<const double> probabilities) override { return random_.pick(probabilities); }
  double offset(std::span<const double> /*priorities*/, double /*threshold*/) override {
    return random_.uniform();
  }

 private:
  Random& random_;
};

}  // namespace reckon
