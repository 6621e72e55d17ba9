#pragma once

#include "core/random.hpp"
#include "model/normalised.hpp"
#include "reckon/compile.hpp"

namespace reckon {

/// The numbers of a Bayesian network as they are fitted. An entry that is 0 in the model stays 0.
class Laws {
 public:
  /// The model's own, with each row scaled to sum to 1. The model must outlive it. Throws
  /// UsageError.
  explicit Laws(const Model& model);

  /// They refer to this.
  [[nodiscard]] std::vector<NewTable> tables() const;

  /// Each row becomes its counts' shares. One with no counts gets the model's own numbers.
  void maximise(const ExpectedCounts& counts, double pseudo_count);
  /// The sum of the logarithms of the entries that may be fitted.
  [[nodiscard]] double sum_of_logs() const;

  /// Draws each row uniformly from those that it could be.
  void randomise(Random& random);
  /// EM cannot tell a hidden variable's states apart unless some child's table does. This shakes
  /// the tables under each variable for which none does, and returns those variables.
  std::vector<int> break_symmetry(const std::vector<bool>& is_hidden, Random& random);

 private:
  struct Law {
    const Model::Table* table;
    int child_axis;
    std::vector<double> own, values;
  };

  // Sets each entry that may be fitted to its weight's share of its row.
  template <class WeightOf>
  void set_rows(Law& law, WeightOf weight_of);

  std::span<const Variable> variables_;
  std::vector<Law> laws_;
};

}  // namespace reckon
