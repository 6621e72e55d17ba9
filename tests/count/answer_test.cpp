#include "count/answer.hpp"

#include "logic/removals.hpp"
#include "support/catch.hpp"

namespace reckon::testing {

// The sampled variable stands for two twins, of which the first holds a tenth of the time.
TEST_CASE("a standard error follows its marginal back along the tape") {
  const Options options{.task = Task::marginals};
  const Budget budget;
  Answer answer(options, budget);
  Findings found{.batches = Batches()};
  for (const double chance : {0.4, 0.6}) found.batches->add({0, {{1 - chance, chance}}}, 100);
  answer.add(found, undoing({{positive(0), Twinned{positive(1), {0.1, 0.9, 0}}}}, {0}, 2));
  const Summary summary = answer.finish();
  REQUIRE_THAT(summary.marginals[0][1], WithinAbs(0.05, 1e-12));
  for (const double error : summary.marginal_std_errors[0])
    REQUIRE_THAT(error, WithinAbs(0.01, 1e-12));
}

}  // namespace reckon::testing
