#include "system/processor.hpp"

namespace reckon {

// Not inline, so that the compiler sees a call that it cannot move work on memory across.
StandardArithmetic::StandardArithmetic() {
  std::fegetenv(&hosts_);
  std::fesetenv(FE_DFL_ENV);
}

StandardArithmetic::~StandardArithmetic() { std::fesetenv(&hosts_); }

bool RangeWatch::works() {
  static const bool flags_both = [] {
    const auto is_flagged = [](double value) {
      const RangeWatch watch;
      const volatile double factor = value;  // so that the compiler leaves it to the processor
      [[maybe_unused]] const volatile double square = factor * factor;
      return watch.was_left();
    };
    return is_flagged(1e-200) && is_flagged(1e200);
  }();
  return flags_both;
}

}  // namespace reckon
