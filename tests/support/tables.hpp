// Seeded models with shared, stacked and logarithmic tables, and their answers by enumeration.
#pragma once

#include "reckon/compile.hpp"
#include "support/models.hpp"

namespace reckon::testing {

/// `random_problem`'s factors, some as logarithms, and a few tables of several factors.
Model random_tabled_model(std::uint64_t seed, Recipe recipe = {});

/// As many values as the table has, with other zeros.
Model::Table with_random_values(Model::Table table, Random& random, double zero_share = 0.15);

/// Some variables are observed in every case, alike or not, and others in some.
std::vector<Evidence> random_cases(const Model& model, std::size_t count, Random& random);

/// One case, from the weight of each assignment.
class TableTruth {
 public:
  /// The likelihoods are those of all the cases, of which this is the one at `index`.
  TableTruth(const Model& model, const Evidence& evidence,
             std::span<const Likelihood> likelihoods = {}, std::size_t index = 0);

  [[nodiscard]] double log_z() const { return log_z_; }
  /// Of each assignment to these variables, the last fastest. Z must not be 0.
  [[nodiscard]] std::vector<double> posterior(std::span<const int> variables) const;
  [[nodiscard]] Marginals marginals(std::span<const int> variables) const;
  /// Adds nothing if Z is 0.
  void add_counts(double weight, ExpectedCounts& sum) const;

 private:
  const Model& model_;
  std::vector<std::pair<std::vector<int>, double>>
      weighed_;  // those with weight, and its logarithm
  double log_z_ = log_zero;
};

}  // namespace reckon::testing
