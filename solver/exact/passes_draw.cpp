// The pass back that draws from the posterior.
#include <cassert>
#include <numeric>

#include "core/vector_math.hpp"
#include "exact/passes.hpp"

namespace reckon {
namespace {

// The rows' products. Returns false if underflow may have spoilt their shares of the sum.
bool multiply_shares(const std::array<std::vector<double>, 2>& rows, std::span<double> shares) {
  constexpr double least_sum = 1e-200;
  double sum = 0;
  for (std::size_t t = 0; t < shares.size(); ++t) sum += shares[t] = rows[0][t] * rows[1][t];
  return sum >= least_sum && sum != infinity;
}

// Draws the variables that a step summed out, given those of its result.
void draw_summed(std::span<const TableView> inputs, std::span<const Axis> result,
                 std::span<Passes::Assignment> assignments, Random& random) {
  Shape summed;
  for (const TableView& input : inputs) {
    for (const Axis& axis : input.shape) {
      if (axis.variable != Program::lane_axis && !has_axis(result, axis.variable) &&
          !has_axis(summed, axis.variable))
        summed.push_back(axis);
    }
  }
  if (summed.empty()) return;
  std::vector<std::vector<std::size_t>> terms(inputs.size(), {0});
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const std::span<const Axis> shape = inputs[i].shape;
    for (const Axis& axis : summed)
      append_axis(terms[i], axis.size, stride_in(shape, axis.variable));
  }

  const std::size_t count = terms[0].size();
  const std::array is_logarithmic{inputs.front().scale.logarithmic,
                                  inputs.back().scale.logarithmic};
  // The assignments that read the same rows share their running sums.
  constexpr std::size_t few_terms = 16;
  using Starts = std::array<std::size_t, 2>;
  std::vector<std::pair<Starts, std::size_t>> lanes(assignments.size());
  for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
    Passes::Assignment& values = assignments[lane];
    for (const Axis& axis : summed) values[axis.variable] = 0;
    lanes[lane].second = lane;
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      std::size_t& start = lanes[lane].first[i];
      for (const Axis& axis : inputs[i].shape)
        start = start * axis.size + (axis.variable < 0 ? lane % axis.size : values[axis.variable]);
    }
  }
  if (count > few_terms) std::ranges::sort(lanes);

  std::vector<double> shares(count);
  std::array rows{std::vector(count, 1.0), std::vector(count, 1.0)};
  const auto accumulate = [&](const Starts& starts) {
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      for (std::size_t t = 0; t < count; ++t) rows[i][t] = inputs[i].data[starts[i] + terms[i][t]];
    }
    if (is_logarithmic[0] || is_logarithmic[1] || !multiply_shares(rows, shares)) {
      std::ranges::fill(shares, 0);
      for (std::size_t i = 0; i < inputs.size(); ++i) {
        if (!is_logarithmic[i]) log_shifted(rows[i], 0, rows[i].data());
        for (std::size_t t = 0; t < count; ++t) shares[t] += rows[i][t];
      }
      exp_shifted(shares, log_sum(shares), shares.data());
    }
    std::partial_sum(shares.begin(), shares.end(), shares.begin());
  };
  for (std::size_t i = 0; i < lanes.size(); ++i) {
    if (i == 0 || lanes[i].first != lanes[i - 1].first) accumulate(lanes[i].first);
    Passes::Assignment& values = assignments[lanes[i].second];
    int term = quantile_of(shares, random.uniform());
    for (auto axis = summed.rbegin(); axis != summed.rend(); term /= axis->size, ++axis) {
      values[axis->variable] = term % axis->size;
    }
  }
}

}  // namespace

void Passes::complete(std::span<Assignment> assignments, Random& random,
                      const Deadline& deadline) const {
  assert(lanes_ == 1 || lanes_ == std::ssize(assignments));
  std::array<Shape, 2> rooms;
  draw_summed(std::array{view(program_.nodes() - 1, rooms[0])}, {}, assignments, random);
  for (int node = program_.nodes(); node-- > program_.leaves();) {
    if (node % 16 == 0) deadline.check();
    const auto [a, b] = program_.step(node).inputs;
    draw_summed(std::array{view(a, rooms[0]), view(b, rooms[1])}, program_.shape(node), assignments,
                random);
  }
}

}  // namespace reckon
