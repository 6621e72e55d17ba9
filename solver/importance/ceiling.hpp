#pragma once

#include "engine/sampler.hpp"
#include "structure/mini_buckets.hpp"

namespace reckon {

/// The engine of the certain upper bound: weighted mini-buckets, as large as its work allows. Its
/// first two turns choose the order and the rounds by their bounds, and the third takes most.
class Ceiling final : public Explorer {
 public:
  /// `planned` is the order of the best exact plan, or empty.
  Ceiling(const FactorGraph& graph, Order planned, Budget budget);

  [[nodiscard]] Bid bid(const Standing& standing) const override;
  Findings advance(double work, const Standing& standing, const Progress& progress) override;

 private:
  struct Recipe {
    std::function<Order(double entries, const Deadline&)> order;
    int rounds = 1;
    double log_bound = infinity;
    double work_per_entry = 0;  // as it has shown
    // The last time: the largest mini-bucket's entries, and those of all over that.
    double largest = 0, fullness = 0;
  };

  [[nodiscard]] double set_up_work() const;
  [[nodiscard]] double work_in_all(const Standing& standing) const;
  [[nodiscard]] std::size_t next_turn(const Standing& standing) const;
  double run(Recipe& recipe, double work, double most_entries) const;

  const FactorGraph& graph_;
  PrimalGraph primal_;
  Budget budget_;
  std::vector<Recipe> recipes_;  // the best first
  std::size_t turns_ = 0;
};

}  // namespace reckon
