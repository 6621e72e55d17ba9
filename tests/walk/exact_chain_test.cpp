// Each walk as a matrix on directed edges, written from the papers' equations.
#include <Eigen/LU>

#include "support/catch.hpp"
#include "support/networks.hpp"

namespace reckon::testing {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

struct ExactChain {
  ExactChain(const Network& network, Walk walk, const std::string& law)
      : nodes(static_cast<int>(network.node_count())),
        degree(nodes),
        target(nodes),
        step(MatrixXd::Zero(nodes, nodes)) {
    for (int v = 0; v < nodes; ++v) {
      degree[v] = static_cast<double>(network.neighbors(v).size());
      target[v] = law == "uniform" ? 1 : std::stod(network.attributes().at("mass")[v]);
      for (const int other : network.neighbors(v)) arcs.emplace_back(other, v);
    }
    const bool metropolis = walk == Walk::mhrw || walk == Walk::mhda;
    weight = metropolis ? VectorXd(VectorXd::Ones(nodes)) : VectorXd(target.cwiseQuotient(degree));
    for (const auto& [i, j] : arcs) {
      step(i, j) =
          metropolis ? std::min(1 / degree[i], target[j] / target[i] / degree[j]) : 1 / degree[i];
    }
    step.diagonal() = 1 - step.rowwise().sum().array();
    const auto count = std::ssize(arcs);
    moves = MatrixXd::Zero(count, count);
    for (int arc = 0; arc < count; ++arc) fill_row(arc, walk);
    fundamental =
        (MatrixXd::Identity(count, count) - moves + MatrixXd::Ones(count, count)).inverse();
    stationary = fundamental.colwise().sum();
  }

  void fill_row(int arc, Walk walk) {
    const auto [i, j] = arcs[arc];
    moves(arc, arc) = step(j, j);
    for (int k = 0; k < nodes; ++k) {
      if (k == i || k == j || step(j, k) == 0) continue;
      const double delayed = std::min(1.0, std::pow(step(j, k) / step(j, i), 2)) / (degree[j] - 1);
      const bool avoids = walk == Walk::nbrw || walk == Walk::mhda;
      moves(arc, index(j, k)) = step(j, k) + (avoids ? step(j, i) * delayed : 0);
    }
    moves(arc, index(j, i)) = std::max(1 - moves.row(arc).sum(), 0.0);
  }

  [[nodiscard]] int index(int from, int to) const {
    return static_cast<int>(std::ranges::find(arcs, std::pair(from, to)) - arcs.begin());
  }
  [[nodiscard]] VectorXd on_arcs(const VectorXd& values) const {
    VectorXd result(arcs.size());
    for (int arc = 0; arc < result.size(); ++arc) result[arc] = values[arcs[arc].second];
    return result;
  }
  [[nodiscard]] double mean(const VectorXd& values) const {
    return target.dot(values) / target.sum();
  }

  // The coin adds its own variance to that of the expected observation.
  [[nodiscard]] double variance(const VectorXd& values, double q) const {
    const VectorXd plain = weight.cwiseProduct(VectorXd(values.array() - mean(values))) /
                           stationary.dot(on_arcs(weight));
    const VectorXd gap = on_arcs(step * plain - plain);
    const VectorXd expected = on_arcs(plain) + q * gap;
    return stationary.dot(expected.cwiseProduct(2 * fundamental * expected - expected)) +
           q * (1 - q) * stationary.dot(gap.cwiseAbs2());
  }

  int nodes;
  VectorXd degree, target, weight, stationary;
  MatrixXd step, moves, fundamental;
  std::vector<std::pair<int, int>> arcs;
};

void for_each_chain(const std::function<void(WalkOptions, const ExactChain&)>& test) {
  for (const Walk method : all_walks) {
    for (const char* law : {"uniform", "attr:mass"}) {
      CAPTURE(method, law);
      WalkOptions options;
      options.method = method;
      options.target = law;
      test(options, ExactChain(kite(), method, law));
    }
  }
}

}  // namespace

TEST_CASE("each walk moves as its exact matrix says") {
  for_each_chain([](WalkOptions options, const ExactChain& chain) {
    MatrixXd counts = MatrixXd::Zero(chain.moves.rows(), chain.moves.cols());
    int before = -1;
    int here = -1;
    options.chains = 1;
    options.steps = 200000;
    options.trace = [&](const Visit& visit) {
      const int next = std::stoi(visit.node);
      if (before >= 0)
        ++counts(chain.index(before, here),
                 next == here ? chain.index(before, here) : chain.index(here, next));
      if (next != here) before = std::exchange(here, next);
    };
    walk(kite(), options);
    for (int from = 0; from < counts.rows(); ++from) {
      const double visits = counts.row(from).sum();
      REQUIRE(visits > 100);
      for (int to = 0; to < counts.cols(); ++to) {
        const double p = chain.moves(from, to);
        REQUIRE_THAT(counts(from, to) / visits,
                     WithinAbs(p, 5 * std::sqrt(std::abs(p * (1 - p)) / visits) + 1e-12));
      }
    }
  });
}

TEST_CASE("the stationary law of each walk is the target once it is re-weighted") {
  for_each_chain([](const WalkOptions& /*options*/, const ExactChain& chain) {
    const double total = chain.stationary.dot(chain.on_arcs(chain.weight));
    for (int v = 0; v < chain.nodes; ++v) {
      const double share =
          chain.stationary.dot(chain.on_arcs(VectorXd::Unit(chain.nodes, v))) * chain.weight[v];
      REQUIRE_THAT(share / total, WithinRel(chain.target[v] / chain.target.sum(), 1e-10));
    }
  });
}

TEST_CASE("asymptotic variances are in the order that the papers prove") {
  for (const char* law : {"uniform", "attr:mass"}) {
    for (const int plain : {0, 2}) {
      const ExactChain reversible(kite(), all_walks[plain], law);
      const ExactChain onward(kite(), all_walks[plain + 1], law);
      for (int set = 1; set < 127; ++set) {
        const VectorXd values =
            VectorXd::NullaryExpr(7, [&](Eigen::Index v) { return set >> v & 1; });
        REQUIRE(onward.variance(values, 0) < reversible.variance(values, 0));
        REQUIRE(reversible.variance(values, 1) < reversible.variance(values, 0));
      }
    }
  }
}

TEST_CASE("estimates and their errors agree with the exact chain at each q", "[long]") {
  for_each_chain([](WalkOptions options, const ExactChain& chain) {
    constexpr double steps = 2e6;
    options.steps = steps;
    options.chains = 1;
    options.features = {"degree", "clustering", "degree-distribution"};
    const VectorXd clustering{{1, 2.0 / 6, 2.0 / 3, 1.0 / 3, 0, 0, 0}};
    const VectorXd is_leaf = (chain.degree.array() == 1).cast<double>();
    for (const double q : {0.0, 0.4, 1.0}) {
      CAPTURE(q);
      options.rao_blackwell = q;
      const WalkSummary summary = walk(kite(), options);
      const auto check = [&](const Estimate& estimate, const VectorXd& values) {
        const double error = std::sqrt(chain.variance(values, q) / steps);
        REQUIRE_THAT(estimate.value.value_or(NAN), WithinAbs(chain.mean(values), 4.5 * error));
        const double freedom = steps / static_cast<double>(summary.batch_size) / 3;
        REQUIRE_THAT(estimate.std_error.value_or(NAN),
                     WithinAbs(error, 4.5 * error / std::sqrt(2 * freedom)));
      };
      check(summary.estimates.at("degree"), chain.degree);
      check(summary.estimates.at("clustering"), clustering);
      check(summary.degree_distribution.at(1), is_leaf);
    }
  });
}

TEST_CASE("the pilot chooses a q whose exact cost times variance is near the least") {
  for_each_chain([](WalkOptions options, const ExactChain& chain) {
    options.rao_blackwell.reset();
    options.steps = 20000;
    for (const double cost : {0.0, 0.5, 100.0}) {
      options.cost = cost;
      const double full = chain.stationary.dot(chain.on_arcs((cost * chain.degree).cwiseMax(1)));
      const auto price = [&](double q) {
        return (1 + q * (full - 1)) * chain.variance(chain.degree, q);
      };
      double least = price(0);
      for (int i = 1; i <= 20; ++i) least = std::min(least, price(i / 20.0));
      REQUIRE(price(walk(kite(), options).rao_blackwell) <= 1.25 * least);
    }
  });
}

}  // namespace reckon::testing
