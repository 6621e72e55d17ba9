#include "benchmarks/machine_limits.hpp"

#include "core/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "benchmarks/machine_limits.cpp"
#include <hwy/foreach_target.h>
// The header below is compiled once for each target.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace reckon::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

double spin_multiply_adds(std::size_t rounds, double& sink) {
  const hn::ScalableTag<double> d;
  constexpr int chains = 12;          // enough to hide the latency
  hn::Vec<decltype(d)> sums[chains];  // NOLINT(modernize-avoid-c-arrays): these are registers
  for (int i = 0; i < chains; ++i) sums[i] = Set(d, sink + i);
  const auto half = Set(d, 0.5);
  for (std::size_t round = 0; round < rounds; ++round) {
    for (auto& sum : sums) sum = MulAdd(sum, half, half);
  }
  for (const auto& sum : sums) sink += GetLane(sum);
  return static_cast<double>(rounds * chains * Lanes(d));
}

double spin_add_maxes(std::size_t rounds, double& sink) {
  const hn::ScalableTag<double> d;
  constexpr int chains = 12;
  hn::Vec<decltype(d)> bests[chains];  // NOLINT(modernize-avoid-c-arrays): these are registers
  for (int i = 0; i < chains; ++i) bests[i] = Set(d, sink + i);
  const auto step = Set(d, -0.5);
  const auto floor = Set(d, sink);
  for (std::size_t round = 0; round < rounds; ++round) {
    for (auto& best : bests) best = Max(Add(best, step), floor);
  }
  for (const auto& best : bests) sink += GetLane(best);
  return static_cast<double>(rounds * chains * Lanes(d));
}

void stream_triad(std::span<const double> a, std::span<const double> b, double* out) {
  const hn::ScalableTag<double> d;
  for (std::size_t i = 0; i + Lanes(d) <= a.size(); i += Lanes(d)) {
    StoreU(MulAdd(LoadU(d, &b[i]), Set(d, 3.0), LoadU(d, &a[i])), d, out + i);
  }
}

}  // namespace reckon::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace reckon {

HWY_EXPORT(spin_multiply_adds);
HWY_EXPORT(spin_add_maxes);
HWY_EXPORT(stream_triad);

double spin_add_maxes(std::size_t rounds, double& sink) {
  return HWY_DYNAMIC_DISPATCH(spin_add_maxes)(rounds, sink);
}

double spin_multiply_adds(std::size_t rounds, double& sink) {
  return HWY_DYNAMIC_DISPATCH(spin_multiply_adds)(rounds, sink);
}

void stream_triad(std::span<const double> a, std::span<const double> b, double* out) {
  HWY_DYNAMIC_DISPATCH(stream_triad)(a, b, out);
}

}  // namespace reckon
#endif
