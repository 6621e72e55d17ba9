// Turns visits into the columns whose sums give the estimates. Column 0 is the weight that turns
// the walk's law into the target, or 0 outside the subgroup. Each feature has a column of weighted
// values, and one of the weights of the nodes that have a value if some may not. After these come
// one that counts the steps in the subgroup, and one for each degree.
// An estimate is the ratio of two sums (Lee, Xu and Eun 2017, equation 2).
#pragma once

#include "core/random.hpp"
#include "sampling/batch_means.hpp"
#include "walk/adapter/network_space.hpp"
#include "walk/ensemble.hpp"

namespace reckon {

struct Observing {
  bool reweighted = true;    ///< Whether the walk's law is by degree; if not, it is the target.
  double rao_blackwell = 0;  ///< The chance that a visit counts as the mean of the next step.
  double cost = 0;           ///< Of a neighbour.
  bool is_crawl = false;
};

struct ChainSetup {
  Walk walk = Walk::nbrw;
  Observing observing;
  int chains = 1, threads = 1;
  std::uint64_t seed = 0;
  Deadline deadline;
  std::function<void(const Visit&)> trace{};
};

/// For one thread.
class Observer {
 public:
  /// For the autocorrelations that are reported: their noise against memory and time.
  static constexpr std::size_t first_steps = 1 << 15;

  Observer(Nodes& nodes, Observing how);

  /// If it throws Halt, it has added nothing.
  void observe(std::span<const Node> nodes, const int* degrees, Random& coin, Segment& segment,
               Stretch& stretch);

  /// Adds `times` visits with this clustering to the sums for clustering alone.
  void add_clustering(Node node, double value, double times, Segment& segment) const;

  void describe(ChainOutput& output) const;
  /// For each joint ratio, its feature.
  [[nodiscard]] std::span<const std::size_t> joint_features() const { return joint_features_; }
  /// Each feature's raw values, after the weights, as rows as long as `nodes`.
  [[nodiscard]] std::vector<double> weights_and_values(std::span<const Node> nodes) const;
  /// For each joint ratio, along the paths of some chains.
  [[nodiscard]] std::vector<std::vector<double>> autocorrelations(std::span<const Node> paths,
                                                                  SeriesShape shape,
                                                                  const Analysis& analysis) const;
  /// The nodes whose neighbours were averaged over.
  [[nodiscard]] std::vector<Node> averaged() const;

 private:
  struct Term {
    std::size_t column;
    double value;
  };
  struct Average {
    std::size_t first = 0;
    std::uint32_t count = 0;
  };

  void fill_weights(std::span<const Node> nodes, const int* degrees, double* out) const;
  void fill(std::span<const Node> nodes, const int* degrees, std::vector<double>& columns);
  [[nodiscard]] std::vector<int> degrees_of(std::span<const Node> nodes) const;
  void prepare_average(Node node, int degree);

  Nodes& nodes_;
  Observing how_;
  std::vector<std::size_t> joint_features_;
  std::vector<Ratio> ratios_;
  std::size_t width_ = 1, members_column_ = 0;
  std::vector<std::size_t> averaged_columns_{0};
  bool has_distribution_ = false;
  std::vector<double> columns_, scratch_;
  std::vector<std::size_t> chosen_;
  std::vector<Average> averages_;  // by node
  std::vector<Term> terms_;
};

}  // namespace reckon
