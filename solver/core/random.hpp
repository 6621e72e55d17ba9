// xoshiro256++ (Blackman and Vigna 2021). The standard distributions differ between libraries, so
// the few that are needed are here too.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>
#include <cstdint>
#include <span>
#include <utility>

namespace reckon {

/// SplitMix64's finaliser: every input bit reaches every output bit.
constexpr std::uint64_t scramble(std::uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

/// The seed of an independent family of streams.
constexpr std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t label) {
  return scramble(scramble(seed + 0x9e3779b97f4a7c15) ^ (label * 0xd1342543de82ef95 + 1));
}

/// The index at which running sums of weights pass this share of the last, which is below 1.
/// Rounding never picks one whose weight is 0.
inline int quantile_of(std::span<const double> cumulative, double share) {
  auto found = std::ranges::upper_bound(cumulative, share * cumulative.back());
  if (found == cumulative.end()) found = std::ranges::lower_bound(cumulative, cumulative.back());
  return static_cast<int>(found - cumulative.begin());
}

class Random {
 public:
  Random(std::uint64_t seed, std::uint64_t stream) {
    const std::uint64_t key = derive_seed(seed, stream);
    for (std::size_t i = 0; i < state_.size(); ++i) state_[i] = derive_seed(key, i);
  }

  std::uint64_t next() {
    auto& [a, b, c, d] = state_;
    const std::uint64_t result = std::rotl(a + d, 23) + a;
    const std::uint64_t shifted = b << 17;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = std::rotl(d, 45);
    return result;
  }

  /// In [0, 1).
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }

  /// In [0, bound), or 0 for a bound of 0.
  int below(int bound) {
    assert(bound >= 0);
    return static_cast<int>(uniform() * bound);
  }

  /// An index, with these probabilities. Rounding never picks one whose probability is 0.
  int pick(std::span<const double> probabilities) {
    assert(!probabilities.empty());
    double left = uniform();
    int picked = 0;
    for (int i = 0; i < std::ssize(probabilities); ++i) {
      if (left >= 0 && probabilities[i] > 0) picked = i;
      left -= probabilities[i];
    }
    return picked;
  }

  /// Every order is as likely.
  void shuffle(auto& items) {
    for (int i = 1; i < std::ssize(items); ++i) std::swap(items[i], items[below(i + 1)]);
  }

 private:
  std::array<std::uint64_t, 4> state_{};
};

}  // namespace reckon
