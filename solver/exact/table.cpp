#include "exact/table.hpp"

#include <cassert>

#include "core/log_math.hpp"
#include "core/vector_math.hpp"

namespace reckon {

using std::numbers::ln2;

Shape shape_of(std::span<const int> variables, std::span<const int> sizes) {
  Shape shape;
  shape.reserve(variables.size());
  for (const int variable : variables) shape.push_back({variable, sizes[variable]});
  return shape;
}

std::size_t stride_in(std::span<const Axis> shape, int variable) {
  const auto axis = std::ranges::find(shape, variable, &Axis::variable);
  return axis == shape.end() ? 0 : entry_count({axis + 1, shape.end()});
}

TableView unit_table() {
  static constexpr double one = 1;
  return {{}, &one, {}};
}

TableView log_unit_table() {
  static constexpr double zero = 0;
  return {{}, &zero, plain_logs};
}

Scale narrow(std::span<double> logs, std::int64_t exponent) {
  constexpr int narrow_range = 200;   // of logarithms; products of such tables seldom underflow
  constexpr int lowest_plain = -690;  // a little above the logarithm of the least normal double
  const auto [lowest, highest] = finite_range(logs);
  if (highest == log_zero) {
    std::ranges::fill(logs, 0);
    return {0, 0, false};
  }
  // Small arguments lose less to rounding, so the headroom is used only when it is needed.
  const double headroom = highest - lowest < narrow_range ? 0 : Scale::headroom;
  const double shift = std::floor(highest / ln2) - headroom;
  if (lowest - shift * ln2 < lowest_plain) return {exponent, 1, true};
  exp_shifted(logs, shift * ln2, logs.data());
  return {exponent + static_cast<std::int64_t>(shift), std::exp2(headroom + 1), false};
}

void write_logs(std::span<const double> entries, Scale scale, double* out) {
  if (scale.logarithmic) {
    const double shift = static_cast<double>(scale.exponent) * ln2;
    std::ranges::transform(entries, out, [=](double x) { return x + shift; });
    return;
  }
  // Binary exponents a little inside those of normal doubles.
  constexpr int most_excess = 1000;
  constexpr int lowest_exponent = -1020;
  // Taking the headroom off first is exact, and keeps it out of the logarithm's rounding.
  const int excess = scale.peak > 0 ? std::clamp(std::ilogb(scale.peak), 0, most_excess) : 0;
  const double factor = std::ldexp(1.0, -excess);
  const double smallest_safe = std::ldexp(1.0, excess + lowest_exponent);
  bool safe = true;
  for (const double x : entries) safe &= x == 0 || x >= smallest_safe;
  if (!safe) return log_shifted(entries, static_cast<double>(scale.exponent) * ln2, out);
  std::ranges::transform(entries, out, [=](double x) { return x * factor; });
  log_shifted({out, entries.size()}, static_cast<double>(scale.exponent + excess) * ln2, out);
}

Table Table::from_logs(Shape shape, Buffer<double> logs) {
  assert(logs.size() == entry_count(shape));
  const Scale scale = narrow(logs, 0);
  return {std::move(shape), std::move(logs), scale};
}

Table Table::from_factor(const LogFactor& factor, std::span<const int> sizes) {
  return from_logs(shape_of(factor.scope, sizes), {factor.logs.begin(), factor.logs.end()});
}

Table Table::in_logs(const LogFactor& factor, std::span<const int> sizes) {
  return {shape_of(factor.scope, sizes), {factor.logs.begin(), factor.logs.end()}, plain_logs};
}

Buffer<double> Table::logs() const {
  Buffer<double> result(data.size());
  write_logs(data, scale, result.data());
  return result;
}

Table Table::power(double exponent) const {
  Buffer<double> result = logs();
  for (double& x : result) x = x == log_zero ? x : x * exponent;
  return from_logs(shape, std::move(result));
}

}  // namespace reckon
