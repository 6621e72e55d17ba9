// What reckon asks of the processor beyond standard C++. Each has a fallback.
#pragma once

#include <cfenv>

/// Compiles a function twice, since x86-64's baseline has no instruction that counts bits.
#if defined(__x86_64__) && defined(__gnu_linux__) && !defined(__clang__)
#define RECKON_WITH_POPCOUNT __attribute__((target_clones("popcnt", "default")))
#else
#define RECKON_WITH_POPCOUNT
#endif

namespace reckon {

/// A hint that never faults, whatever the address. It is nothing where the processor has none.
inline void prefetch_line(const void* address) { __builtin_prefetch(address); }

/// While it lives, this thread rounds to nearest, keeps subnormal numbers and does not trap,
/// whatever the host program has set. Every call of the library that computes holds one, as does
/// every task that it gives to another thread.
class StandardArithmetic {
 public:
  StandardArithmetic();
  ~StandardArithmetic();
  StandardArithmetic(const StandardArithmetic&) = delete;
  StandardArithmetic& operator=(const StandardArithmetic&) = delete;

 private:
  std::fenv_t hosts_{};
};

/// Reads this thread's sticky flags for underflow and overflow.
class RangeWatch {
 public:
  RangeWatch() {
    if (was_left()) std::feclearexcept(flags);
  }
  /// Whether a result has been too small or too large for a double since construction.
  [[nodiscard]] bool was_left() const { return was_ever_left(); }

  /// The same since they were last cleared, by any code.
  static bool was_ever_left() { return std::fetestexcept(flags) != 0; }

  /// x86-64 and 64-bit ARM keep the flags, for vectors too. Some emulators do not.
  static bool works();

 private:
  static constexpr int flags = FE_UNDERFLOW | FE_OVERFLOW;
};

}  // namespace reckon
