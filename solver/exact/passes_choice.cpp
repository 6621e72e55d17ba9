// The pass back that finds the likeliest assignment (Dechter 1999, algorithm elim-mpe).
#include <boost/container/small_vector.hpp>

#include "exact/passes.hpp"
#include "exact/tiling.hpp"

namespace reckon {
namespace {

// The logarithm of the sum of a times b over the terms, without the tables' exponents.
double log_sum_of_products(const TableView& a, const TableView& b, Offsets at, Odometer& terms) {
  const auto log_of = [](const TableView& table, std::size_t offset) {
    return table.scale.logarithmic ? table.data[offset] : std::log(table.data[offset]);
  };
  double log = log_zero;
  do {
    log = log_add(log, log_of(a, at.a + terms.offsets().a) + log_of(b, at.b + terms.offsets().b));
  } while (terms.advance());
  return log;
}

}  // namespace

void Passes::choose(std::span<int> values, std::size_t lane) const {
  assert(lane < static_cast<std::size_t>(lanes_));
  std::array<Shape, 2> rooms;
  choose_at(view(program_.nodes() - 1, rooms[0]), program_.unit(), {}, values, lane);
  for (int node = program_.nodes(); node-- > program_.leaves();) {
    const auto [a, b] = program_.step(node).inputs;
    choose_at(view(a, rooms[0]), view(b, rooms[1]), program_.shape(node), values, lane);
  }
}

// Chooses the variables that a step maximised out, given those of its result.
void Passes::choose_at(const TableView& a, const TableView& b, std::span<const Axis> result,
                       std::span<int> values, std::size_t lane) const {
  constexpr double tie = 1e-13;  // in log weight: what rounding alone can give
  boost::container::small_vector<int, 16> chosen;
  boost::container::small_vector<Loop, 16> choices;
  boost::container::small_vector<Loop, 16> sums;
  Offsets given{lane * stride_in(a.shape, Program::lane_axis),
                lane * stride_in(b.shape, Program::lane_axis)};
  std::size_t best = 0;  // the choices' index, the first fastest
  std::size_t count = 1;
  const auto sort_axis = [&](const Axis& axis) {
    const int v = axis.variable;
    if (v == Program::lane_axis) return;
    const Loop loop{static_cast<std::size_t>(axis.size), stride_in(a.shape, v),
                    stride_in(b.shape, v), count};
    if (has_axis(result, v)) {
      if (!program_.is_maximised(v)) return;  // then nothing is chosen here
      given.a += loop.a * values[v];
      given.b += loop.b * values[v];
    } else if (program_.is_maximised(v)) {
      chosen.push_back(v);
      choices.push_back(loop);
      best += count * values[v];
      count *= loop.size;
    } else {
      sums.push_back(loop);
    }
  };
  std::for_each(a.shape.rbegin(), a.shape.rend(), sort_axis);
  for (const Axis& axis : b.shape) {
    if (!has_axis(a.shape, axis.variable)) sort_axis(axis);
  }
  if (chosen.empty()) return;

  Odometer terms({sums.data(), sums.size()}, 0);
  const auto weigh = [&](const Offsets& choice) {
    const Offsets at{given.a + choice.a, given.b + choice.b};
    return program_.has_only_maxima() ? a.data[at.a] + b.data[at.b]
                                      : log_sum_of_products(a, b, at, terms);
  };
  const std::span<const Loop> loops(choices.data(), choices.size());
  double highest = weigh(Odometer(loops, best).offsets()) + tie;
  Odometer choice(loops, 0);
  do {
    if (const double log = weigh(choice.offsets()); log > highest) {
      highest = log;
      best = choice.offsets().out;
    }
  } while (choice.advance());
  for (std::size_t i = 0; i < chosen.size(); best /= choices[i++].size)
    values[chosen[i]] = static_cast<int>(best % choices[i].size);
}

}  // namespace reckon
