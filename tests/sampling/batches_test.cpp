#include <thread>

#include "sampling/batch_runner.hpp"
#include "sampling/log_mean.hpp"
#include "support/catch.hpp"

namespace reckon::testing {

TEST_CASE("batches merge in order and with their own streams however long each takes") {
  std::vector<std::uint64_t> seen;
  const std::uint64_t merged = run_batches({7, 2, {}}, [&](Batch& batch) -> MergeBatch {
    if (batch.index == 40) throw Expired();
    std::this_thread::sleep_for(std::chrono::milliseconds(batch.index % 3 == 0 ? 2 : 0));
    return [&, drawn = batch.random.next()] {
      seen.push_back(drawn);
      return true;
    };
  });
  REQUIRE(merged == 40);
  REQUIRE(seen.size() == 40);
  for (std::size_t k = 0; k < seen.size(); ++k) REQUIRE(seen[k] == Random(7, k).next());
}

TEST_CASE("an interruption ends a run of batches") {
  std::atomic<bool> interrupt = false;
  const auto work = [&](Batch& batch) -> MergeBatch {
    if (batch.index == 5) interrupt = true;
    return [] { return true; };
  };
  REQUIRE(run_batches({1, 1, Deadline(infinity, &interrupt)}, work) < 12);
}

TEST_CASE("a mean of values beyond a double merges to the textbook figures") {
  LogMean first;
  LogMean second;
  first.add(5000 + std::log(1), 1);
  first.add(log_zero, 1);
  second.add(5000 + std::log(4), 2);
  first.merge(second);
  REQUIRE_THAT(first.log_mean(), WithinAbs(5000 + std::log(2.25), 1e-11));
  const double squares = 1.25 * 1.25 + 2.25 * 2.25 + 2 * 1.75 * 1.75;
  REQUIRE_THAT(first.relative_error().value(), WithinRel(std::sqrt(squares / 2 / 4) / 2.25, 1e-9));
  REQUIRE_THAT(first.effective_count(), WithinRel(81.0 / 65, 1e-9));
}

TEST_CASE("a tiny spread around a huge mean keeps its standard error") {
  LogMean mean;
  for (const double sign : {-1, 1}) mean.add(1e5 + sign * 1e-6, 32);
  REQUIRE_THAT(mean.relative_error().value(), WithinRel(1e-6, 0.01));
}

}  // namespace reckon::testing
