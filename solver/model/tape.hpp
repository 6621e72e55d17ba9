// Each rewriting of a problem as a smaller one leaves a record. One pass back along them turns the
// smaller problem's marginals, draws and assignments into those of the first.
#pragma once

#include <limits>
#include <memory>

#include "core/random.hpp"
#include "reckon/solve.hpp"

namespace reckon {

/// In a marginal. All that depends on it is open too.
inline constexpr double open_chance = std::numeric_limits<double>::quiet_NaN();

class Rewrite {
 public:
  virtual ~Rewrite() = default;

  /// Affine in those that it is given.
  [[nodiscard]] virtual Marginals marginals(Marginals after) const = 0;
  /// What the rewriting took out is drawn from its posterior, or with no `random`, given its
  /// likeliest values.
  [[nodiscard]] virtual std::vector<int> values(std::vector<int> after, Random* random) const = 0;
};

class Tape {
 public:
  Tape() = default;
  explicit Tape(std::shared_ptr<const Rewrite> rewrite) : rewrites_{std::move(rewrite)} {}

  [[nodiscard]] Tape then(const Tape& later) const;

  [[nodiscard]] Marginals marginals(Marginals last) const;
  [[nodiscard]] std::vector<int> values(std::vector<int> last, Random* random) const;
  /// The probabilities that the tape proves by itself, for a last problem of these sizes. The
  /// others are open.
  [[nodiscard]] Marginals proved(std::span<const int> sizes) const;

 private:
  std::vector<std::shared_ptr<const Rewrite>> rewrites_;
};

/// For marginals only. The smaller problem has these variables, with a value for each open chance.
Tape completing(Marginals known, std::vector<int> variables);

}  // namespace reckon
