#include "count/summarise.hpp"

#include "count/doubts.hpp"
#include "report/reports.hpp"
#include "support/catch.hpp"

namespace reckon::testing {
namespace {

// Twenty batches around Z = 1000.
Findings batches_within(double spread) {
  Findings found{.batches = Batches()};
  for (int batch = 0; batch < 20; ++batch)
    found.batches->add({std::log(1000 * (1 + (batch % 2 * 2 - 1) * spread))}, 1000);
  return found;
}

std::string doubts_of(const Findings& found, const Options& options = {}) {
  std::string all;
  for (const std::string& doubt : doubts_about(summarise(found, options, 0), found)) all += doubt;
  return all;
}

}  // namespace

TEST_CASE("the model counting competition is told no more than the bounds show") {
  Summary summary;
  summary.status = Status::estimate;
  summary.log10_z = summary.log10_lower = summary.log10_floor = 1;
  summary.log10_upper = 7;
  const auto text = [&] { return model_counting_text(summary, {}, {}); };
  CHECK(text().ends_with("s UNKNOWN\nc s type mc\n"));
  summary.log10_z = 1.1;
  CHECK_THAT(text(), ContainsSubstring("c s heuristic"));
  summary.log10_upper = 1.2;
  CHECK_THAT(text(), ContainsSubstring("c s approx"));
}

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

TEST_CASE(
    "auto reports nothing under the floor, and a named method keeps its mean with a warning") {
  Findings found = batches_within(0.1);
  found.log_floor = std::log(1010.0);  // within the error
  REQUIRE_THAT(summarise(found, {}, 0).log10_z.value(), WithinAbs(std::log10(1010), 1e-9));
  REQUIRE(doubts_of(found).empty());

  found.log_floor = std::log(1e5);
  const Summary raised = summarise(found, {}, 0);
  REQUIRE_THAT(raised.log10_floor.value(), WithinAbs(5, 1e-9));
  REQUIRE((raised.log10_z == raised.log10_floor && raised.log10_lower == raised.log10_floor));
  REQUIRE(!raised.log10_std_error);
  REQUIRE_THAT(doubts_of(found), ContainsSubstring("2 below the certain floor"));

  Options named;
  named.method = Method::resample;
  REQUIRE_THAT(summarise(found, named, 0).log10_z.value(), WithinAbs(3, 1e-9));
  REQUIRE_THAT(doubts_of(found, named), ContainsSubstring("below the certain floor"));

  const Findings only_floor{.log_floor = std::log(1e5)};
  REQUIRE(summarise(only_floor, named, 0).status == Status::unknown);
  REQUIRE_THAT(doubts_of(only_floor), ContainsSubstring("no sampler reached"));
}

TEST_CASE("trials that come out clearly higher are believed, and enter no bound") {
  Findings found = batches_within(0.1);
  const Summary alone = summarise(found, {}, 0);
  found.batches->log_shortfall = std::log(10.0);
  const Summary checked = summarise(found, {}, 0);
  REQUIRE_THAT(checked.log10_z.value(), WithinAbs(4, 1e-9));
  REQUIRE(checked.log10_lower == alone.log10_lower);
  REQUIRE(!checked.log10_std_error);
}

}  // namespace reckon::testing
