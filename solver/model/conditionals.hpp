// A model laid out for work on one variable at a time, given all the others.
#pragma once

#include <cstdint>
#include <optional>

#include "model/factor_graph.hpp"
#include "system/buffer.hpp"

namespace reckon {

/// Zeros become penalties, so that local moves can cross them. The softened model agrees with the
/// true one on every assignment that has weight.
class Conditionals {
 public:
  struct Other {
    int variable, stride;
  };
  /// A factor, with the site's variable as its fastest axis.
  struct Use {
    const double* table;
    std::span<const Other> others;
  };
  /// What a binary neighbour's value 1 adds to a binary variable's log odds.
  struct Link {
    int variable;
    double slope;
  };
  struct Site {
    int size = 0;
    std::size_t first_value = 0;  ///< In an array with an entry for each value of each variable.
    std::span<const Use> uses{};
    /// For a binary variable, the first `linked` uses are also given as `bias` and `links`.
    std::size_t linked = 0;
    std::span<const Link> links{};
    double bias = 0;
  };
  /// A table can be read this many entries past its end.
  static constexpr int padding = 4;

  /// No scope may be empty. `graph` must outlive this.
  Conditionals(const FactorGraph& graph, const Deadline& deadline);
  Conditionals(const Conditionals&) = delete;
  Conditionals& operator=(const Conditionals&) = delete;

  /// The most memory that one for this graph holds, with the work of one thread.
  static double bytes(const FactorGraph& graph);
  /// How many threads may work on it with this much more.
  [[nodiscard]] int workers_within(double bytes, int threads) const;

  [[nodiscard]] const FactorGraph& graph() const { return graph_; }
  [[nodiscard]] const FactorGraph& softened() const { return softened_ ? *softened_ : graph_; }
  [[nodiscard]] bool has_zeros() const { return softened_.has_value(); }
  [[nodiscard]] std::span<const Site> sites() const { return sites_; }
  [[nodiscard]] std::size_t value_count() const { return value_count_; }
  [[nodiscard]] int largest_size() const { return largest_size_; }
  /// No change of one variable moves the softened log weight by more.
  [[nodiscard]] double largest_change() const { return largest_change_; }

  /// In the units of a plan's work: a sweep of one group of chains, and one assignment's weight.
  [[nodiscard]] double work_per_sweep() const { return work_per_sweep_; }
  [[nodiscard]] double work_per_weighing() const;

 private:
  void soften();
  void lay_out(const Deadline& deadline);

  const FactorGraph& graph_;
  std::optional<FactorGraph> softened_;
  std::vector<Site> sites_;
  std::vector<Use> uses_;
  std::vector<Other> others_;
  std::vector<Link> links_;
  std::vector<Buffer<double>> tables_;
  std::size_t value_count_ = 0;
  int largest_size_ = 1;
  double largest_change_ = 0, work_per_sweep_ = 0;
};

}  // namespace reckon
