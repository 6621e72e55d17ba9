#include "proposal/belief_propagation.hpp"

#include "core/vector_math.hpp"

namespace reckon {
namespace {

struct Caution {
  // Loops can drive a message to 0 ever faster, and so to a contradiction that the model lacks.
  double lowest_log_message;
  double inertia;  // the share of its old value that a message keeps
};

class BeliefPropagation {
 public:
  BeliefPropagation(const FactorGraph& graph, Caution caution)
      : graph_(graph), caution_(caution), degrees_(graph.sizes.size()) {
    for (const int size : graph.sizes) totals_.emplace_back(size, 0.0);
    for (const LogFactor& factor : graph.factors) {
      for (const int v : factor.scope) {
        messages_.emplace_back(graph.sizes[v], 0.0);
        ++degrees_[v];
      }
    }
  }

  // Returns the largest change in a message.
  double sweep(const Deadline& deadline) {
    double change = 0;
    Logs* message = messages_.data();
    for (const LogFactor& factor : graph_.factors) {
      if (deadline.expired()) return 0;
      weigh(factor, message);
      exp_shifted(belief_, finite_range(belief_).highest, belief_.data());
      for (const int v : factor.scope) change = std::max(change, send(factor, v, *message++));
    }
    return change;
  }

  // The Bethe free energy in terms of messages, whose scale cancels.
  Counted finish() {
    Counted counted{graph_.log_constant, {}};
    const Logs* message = messages_.data();
    for (const LogFactor& factor : graph_.factors) {
      weigh(factor, message);
      counted.log_z += log_sum(belief_);
      message += factor.scope.size();
    }
    for (std::size_t v = 0; v < totals_.size(); ++v) {
      const double log_total = log_sum(totals_[v]);
      counted.log_z -= (degrees_[v] - 1) * log_total;
      Logs& marginal = counted.marginals.emplace_back(totals_[v]);
      exp_shifted(marginal, log_total, marginal.data());
    }
    return counted;
  }

  FactorGraph balance() {
    FactorGraph result{graph_.sizes, {}, graph_.log_constant};
    const Logs* message = messages_.data();
    for (const LogFactor& factor : graph_.factors) {
      belief_ = factor.logs;
      for (const int v : factor.scope) {
        for_entries(factor, v, [&](int x, double& log) {
          log += totals_[v][x] / degrees_[v] - (*message)[x];
        });
        ++message;
      }
      result.factors.push_back({factor.scope, belief_});
    }
    return result;
  }

 private:
  using Logs = std::vector<double>;

  template <class Visit>
  void for_entries(const LogFactor& factor, int v, Visit visit) {
    const std::size_t stride = stride_of(v, factor.scope, graph_.sizes);
    for (double* entry = belief_.data(); entry != belief_.data() + belief_.size();) {
      for (int x = 0; x < graph_.sizes[v]; ++x) {
        for (std::size_t i = 0; i < stride; ++i) visit(x, *entry++);
      }
    }
  }

  // The factor times what the other factors tell its variables.
  void weigh(const LogFactor& factor, const Logs* message) {
    belief_.assign(factor.logs.begin(), factor.logs.end());
    for (const int v : factor.scope) {
      for_entries(factor, v, [&](int x, double& log) { log += totals_[v][x] - (*message)[x]; });
      ++message;
    }
  }

  double send(const LogFactor& factor, int v, Logs& message) {
    Logs& total = totals_[v];
    fresh_.assign(message.size(), 0);
    for_entries(factor, v, [&](int x, double weight) { fresh_[x] += weight; });
    for (std::size_t x = 0; x < fresh_.size(); ++x)
      fresh_[x] = std::log(fresh_[x]) - (total[x] - message[x]);
    const double highest = std::ranges::max(fresh_);
    double change = 0;
    for (std::size_t x = 0; x < fresh_.size(); ++x) {
      const double step = (1 - caution_.inertia) *
                          (std::max(fresh_[x] - highest, caution_.lowest_log_message) - message[x]);
      message[x] += step;
      total[x] += step;
      change = std::max(change, std::abs(step));
    }
    return change;
  }

  const FactorGraph& graph_;
  Caution caution_;
  std::vector<int> degrees_;
  std::vector<Logs> messages_;  // from each factor to each of its variables, in order
  std::vector<Logs> totals_;    // for each variable, the sum of those to it
  Logs belief_, fresh_;
};

bool is_void(const FactorGraph& graph) {
  return graph.log_constant == log_zero ||
         std::ranges::any_of(graph.factors, [](const LogFactor& factor) {
           return finite_range(factor.logs).highest == log_zero;
         });
}

}  // namespace

FactorGraph balanced(const FactorGraph& graph, double work, const Deadline& deadline) {
  // Any messages give the same product, so they may be bold. On a lattice they must cross it often.
  constexpr Caution bold{-30, 0.05};
  const double most_sweeps = 8 * std::sqrt(graph.variable_count());
  constexpr double settled = 1e-3;
  constexpr double work_per_entry = 30;
  constexpr double work_per_message = 400;
  if (is_void(graph)) return graph;
  double per_sweep = 0;
  for (const LogFactor& factor : graph.factors) {
    per_sweep += static_cast<double>(factor.scope.size()) *
                 (work_per_message + work_per_entry * static_cast<double>(factor.logs.size()));
  }
  BeliefPropagation propagation(graph, bold);
  for (int i = 0; i < std::min(most_sweeps, work / per_sweep); ++i) {
    if (propagation.sweep(deadline) < settled) break;
  }
  return propagation.balance();
}

Counted propagate_beliefs(const FactorGraph& graph, const Deadline& deadline) {
  constexpr Caution careful{-10, 0.5};
  constexpr int most_sweeps = 30;
  constexpr int fewest_sweeps = 3;  // before these the value can be thousands of orders off
  constexpr double settled = 1e-6;
  if (is_void(graph)) return {};
  BeliefPropagation propagation(graph, careful);
  for (int i = 0; i < most_sweeps; ++i) {
    if (propagation.sweep(i < fewest_sweeps ? Deadline() : deadline) < settled) break;
  }
  return propagation.finish();
}

}  // namespace reckon
