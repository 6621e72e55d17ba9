#include "core/vector_math.hpp"
#include "core/log_math.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"

namespace reckon::testing {

TEST_CASE("vector logarithms and exponentials agree with the C library at the edges") {
  on_each_target([] {
    const std::vector<double> values{0, 5e-324, 1e-310, 1e-300, 0.3, 1, 7, 1e300, 1.7e308};
    std::vector<double> out(values.size());
    log_shifted(values, 0, out.data());
    for (std::size_t i = 0; i < values.size(); ++i) REQUIRE(same_log(out[i], std::log(values[i])));
    std::vector<double> logs{log_zero, -699, 0, 690};
    for (int i = -1000; i <= 1000; ++i) logs.push_back(i * 0.0173);
    out.resize(logs.size());
    exp_shifted(logs, 0, out.data());
    for (std::size_t i = 0; i < logs.size(); ++i)
      REQUIRE_THAT(out[i], WithinRel(std::exp(logs[i]), 1e-15));
  });
}

}  // namespace reckon::testing
