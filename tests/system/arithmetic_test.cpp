#include <cfenv>

#include "reckon/reckon.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"
#include "support/samples.hpp"

#ifdef __x86_64__
#include <xmmintrin.h>

namespace reckon::testing {
namespace {

// Every kind of call, with results that change if rounding or subnormal numbers do.
std::vector<double> call_everything(const Model& glass) {
  Options options;
  options.samples = 200;
  const Model tiny({{2}, {2}}, {{{0}, {5e-324, 0}}, {{0, 1}, {1e-310, 1e-320, 1, 1}}});
  std::vector<double> results{solve(tiny, {}, options).log10_z.value_or(0),
                              solve(glass, {}, options).log10_z.value_or(0)};
  options.method = Method::ao_wc_graph;
  results.push_back(bound(glass, {}, options).log10_lower.value_or(0));
  const Model lawn = read_model(testing::samples_folder() / "lawn.xdsl");
  results.insert(results.end(), lawn.factors()[4].values.begin(), lawn.factors()[4].values.end());
  WalkOptions walking;
  walking.steps = 20000;
  const Network kite = read_network(testing::samples_folder() / "kite.gml");
  results.push_back(walk(kite, walking).estimates.at("degree").value.value_or(0));
  RankOptions ranking;
  ranking.top = 1;
  ranking.budget = 20;
  ranking.trials = 50;
  results.push_back(simulate({{.5, .6, .7}, {.4, .5, .6}, {.3, .4, .5}}, ranking).pcs->value);
  CHECK_THROWS_AS(Model({}, {{{}, {std::numeric_limits<double>::quiet_NaN()}}}), UsageError);
  CHECK_THROWS_AS(Model({}, {{{}, {-5e-324}}}), UsageError);
  return results;
}

TEST_CASE("a host's floating-point state changes no answer, and is given back") {
  constexpr unsigned flush_to_zero = 0x8000;
  constexpr unsigned denormals_are_zero = 0x40;
  constexpr unsigned traps = _MM_MASK_INVALID | _MM_MASK_DIV_ZERO | _MM_MASK_OVERFLOW;
  const Model glass = spin_glass(17, 17, 30, 1);
  const unsigned usual = _mm_getcsr() & ~_MM_EXCEPT_MASK;
  std::vector<std::vector<double>> results;
  for (const unsigned state :
       {usual | flush_to_zero | denormals_are_zero, usual & ~traps, usual | _MM_ROUND_UP, usual}) {
    _mm_setcsr(state);
    results.push_back(call_everything(glass));
    const unsigned after = _mm_getcsr();
    _mm_setcsr(usual);
    CHECK((after & ~_MM_EXCEPT_MASK) == state);
  }
  CHECK_THAT(results.back()[0], WithinAbs(std::log10(5e-324) - 310, 1e-6));
  for (const std::vector<double>& each : results) CHECK(each == results.back());
}

}  // namespace
}  // namespace reckon::testing
#endif
