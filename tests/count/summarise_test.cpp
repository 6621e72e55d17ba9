#include "count/summarise.hpp"

#include "support/catch.hpp"

namespace reckon::testing {

TEST_CASE("auto reports no estimate over a ceiling, and a named method keeps its own mean") {
  Findings found{.batches = Batches(), .log_ceiling = std::log(100.0)};
  for (int batch = 0; batch < 3; ++batch) found.batches->add({std::log(1000.0)}, 1);
  Options options;
  const Summary lowered = summarise(found, options, 0);
  REQUIRE_THAT(lowered.log10_z.value(), WithinAbs(2, 1e-9));
  REQUIRE((lowered.log10_lower <= lowered.log10_z && lowered.log10_upper == lowered.log10_z));

  options.method = Method::resample;
  const Summary raw = summarise(found, options, 0);
  REQUIRE_THAT(raw.log10_z.value(), WithinAbs(3, 1e-9));
  REQUIRE(raw.log10_upper == raw.log10_z);
}

TEST_CASE("a rough estimate stands, with a warning and no lower bound, until a batch has weight") {
  Findings found{.batches = Batches(), .rough = {std::log(10.0)}};
  found.batches->add({}, 1);
  const Summary rough = summarise(found, {}, 0);
  REQUIRE_THAT(rough.log10_z.value(), WithinAbs(1, 1e-9));
  REQUIRE((!rough.log10_lower && doubts_about(rough, found).at(0).starts_with("this estimate")));

  found.batches->add({std::log(2000.0)}, 1);
  REQUIRE_THAT(summarise(found, {}, 0).log10_z.value(), WithinAbs(3, 1e-9));
}

}  // namespace reckon::testing
