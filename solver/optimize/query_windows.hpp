// Moves for marginal MAP. A change inside a window multiplies the weight by
//
//   the posterior mean of  (the window's sum after it) / (the window's sum before it),
//
// where both sums are given the variables around the window. The mean is taken over a few samples,
// and the change that maximises it is found exactly. Far from the window's edge the samples hardly
// matter, so the estimate is close, and its cost does not grow with the model.
#pragma once

#include "optimize/windows.hpp"
#include "structure/plan.hpp"

namespace reckon {

struct Move {
  Evidence changes;
  double log_gain = 0;  ///< An estimate.
};

/// How large windows may be. It learns what they cost, so a caller keeps it between runs.
struct WindowSizes {
  double work = 0;  ///< Of one window.
  double bytes = 0;
  /// In variables, for each number of maximised ones in a window, less one.
  std::vector<double> by_freedom{};
};

/// For one thread at a time.
class QueryWindows {
 public:
  /// The samples have weight, and agree on the maximised variables. All must outlive this.
  QueryWindows(const FactorGraph& graph, std::span<const std::vector<int>> factors_of,
               std::span<std::vector<int>> samples, WindowSizes& sizes, const Deadline& deadline);

  /// Makes the best move around a maximised variable, if any gains, and draws the window's summed
  /// variables afresh in each sample.
  Move move_around(int centre, Random& random);
  /// Only draws them.
  void redraw_around(int centre, Random& random);

  [[nodiscard]] double work_done() const { return work_done_; }

 private:
  struct Window {
    FactorGraph graph;
    std::vector<int> position;
    Plan plan;  // for the maximum
  };

  std::optional<Window> open(int centre, int freedom, Random& random);
  std::vector<double> redraw(const Window& window, Random& random);

  const FactorGraph& graph_;
  Windows windows_;
  std::span<std::vector<int>> samples_;
  WindowSizes& sizes_;
  const Deadline& deadline_;
  double work_done_ = 0;
};

}  // namespace reckon
