// A window is a few neighbouring variables, as a graph of their own.
#pragma once

#include <functional>

#include "core/random.hpp"
#include "model/factor_graph.hpp"

namespace reckon {

/// For one thread at a time. Its costs follow the window's size, not the graph's.
class Windows {
 public:
  /// Both must outlive this.
  Windows(const FactorGraph& graph, std::span<const std::vector<int>> factors_of);

  /// Grows a window of up to `size` variables from the centre, by breadth. `admits` is asked once
  /// about each.
  void grow(int centre, int size, Random& random, const std::function<bool(int)>& admits = {});
  /// The window's variables, the nearest first. They are numbered so in its graph.
  [[nodiscard]] std::span<const int> variables() const { return variables_; }

  /// The window, with the variables outside held at their values in a sample. With several samples
  /// it has one more variable, summed, that says which. Maximised variables must agree in all.
  [[nodiscard]] FactorGraph graph(std::span<const std::vector<int>> samples);

  [[nodiscard]] std::vector<int> take(std::span<const int> values) const;
  void put(std::span<const int> inside, std::span<int> values) const;

 private:
  static constexpr int outside = -1, refused = -2;

  [[nodiscard]] LogFactor slice(const LogFactor& factor, std::span<const std::vector<int>> samples);

  const FactorGraph& graph_;
  std::span<const std::vector<int>> factors_of_;
  std::vector<int> variables_, refused_;
  std::vector<int> place_;  // of each of the graph's variables in the window
  std::vector<std::size_t> offsets_;
};

}  // namespace reckon
