// The pass back that finds the likeliest assignment (Dechter 1999, algorithm elim-mpe).
#include <boost/container/small_vector.hpp>

#include "exact/posterior.hpp"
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

void Posterior::choose(std::span<int> values, std::size_t lane) const {
  assert(lane < static_cast<std::size_t>(lanes_.size));
  choose(nodes_.back().view(), sum_.unit(), {}, values, lane);
  for (std::size_t i = sum_.steps_.size(); i-- > 0;) {
    const auto [a, b] = sum_.steps_[i].inputs;
    choose(nodes_[node_of(a)].view(), nodes_[node_of(b)].view(), sum_.steps_[i].shape, values,
           lane);
  }
}

// Chooses the variables that a step maximised out, given those of its result.
void Posterior::choose(const TableView& a, const TableView& b, std::span<const Axis> result,
                       std::span<int> values, std::size_t lane) const {
  constexpr double tie = 1e-13;  // in log weight: what rounding alone can give
  boost::container::small_vector<int, 16> chosen;
  boost::container::small_vector<Loop, 16> choices;
  boost::container::small_vector<Loop, 16> sums;
  Offsets given{lane, b.shape.empty() ? 0 : lane};  // the lanes are the fastest axis
  std::size_t best = 0;                             // the choices' index, the first fastest
  std::size_t count = 1;
  const auto sort_axis = [&](const Axis& axis) {
    const int v = axis.variable;
    if (v == ConditionedSum::assignment_axis) return;
    const Loop loop{static_cast<std::size_t>(axis.size), stride_in(a.shape, v),
                    stride_in(b.shape, v), count};
    if (has_axis(result, v)) {
      if (!sum_.is_maximised(axis)) return;  // then nothing is chosen here
      given.a += loop.a * values[v];
      given.b += loop.b * values[v];
    } else if (sum_.is_maximised(axis)) {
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
    return sum_.only_maxima_ ? a.data[at.a] + b.data[at.b] : log_sum_of_products(a, b, at, terms);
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
