#include "exact/contract.hpp"

#include <algorithm>

#include "support/catch.hpp"
#include "support/models.hpp"
#include "system/machine.hpp"

namespace reckon::testing {
namespace {

struct Step {
  std::vector<int> sizes;
  std::array<Shape, 3> shapes;  // two inputs and the result
  std::array<Buffer<double>, 2> logs;
};

Step random_step(int seed, double products, double log_range) {
  Random random(seed, 0);
  Step step;
  // Each kind of axis gets its own frequency, so that some steps are all sums or all batches.
  std::vector<double> kinds(7);
  double total = 0;
  for (double& share : kinds) total += share = std::pow(random.uniform(), 3);
  for (double& share : kinds) share /= total;
  const int largest = std::array{2, 2, 3, 5, 12, 140}[random.below(6)];
  for (int size = 2; (products /= size) >= 1; size = 1 + random.below(largest) + random.below(2)) {
    const int tables = 1 + random.pick(kinds);
    for (int i = 0; i < 3; ++i) {
      Shape& shape = step.shapes[i];
      const int place = seed % 2 == 0 ? 0 : random.below(static_cast<int>(shape.size()) + 1);
      if ((tables >> i & 1) != 0)
        shape.insert(shape.begin() + place, {static_cast<int>(step.sizes.size()), size});
    }
    step.sizes.push_back(size);
  }
  for (int i = 0; i < 2; ++i) {
    step.logs[i].resize(entry_count(step.shapes[i]));
    for (double& x : step.logs[i])
      x = random.below(5) == 0 ? log_zero : log_range * random.uniform();
  }
  return step;
}

std::vector<double> by_definition(const Step& step, bool maximises = false) {
  std::vector<double> out(entry_count(step.shapes[2]), log_zero);
  for_assignments(step.sizes, [&](const std::vector<int>& values) {
    std::array<std::size_t, 3> at{};
    for (int i = 0; i < 3; ++i) {
      for (const Axis& axis : step.shapes[i]) at[i] = at[i] * axis.size + values[axis.variable];
    }
    const double term = step.logs[0][at[0]] + step.logs[1][at[1]];
    out[at[2]] = maximises ? std::max(out[at[2]], term) : log_add(out[at[2]], term);
  });
  return out;
}

Buffer<double> by_kernel(const Step& step) {
  return contract(Table::from_logs(step.shapes[0], step.logs[0]).view(),
                  Table::from_logs(step.shapes[1], step.logs[1]).view(), step.shapes[2], {})
      .logs();
}

void check_steps(int count, double products, double log_range) {
  for (int seed = 0; seed < count; ++seed) {
    CAPTURE(seed);
    const Step step = random_step(seed, seed % 3 == 0 ? std::sqrt(products) : products, log_range);
    const std::vector<double> expected = by_definition(step);
    on_each_target([&] { REQUIRE(std::ranges::equal(by_kernel(step), expected, same_log)); });
  }
}

}  // namespace

TEST_CASE("a contraction of any layout equals its definition on each vector target") {
  check_steps(600, 3e4, 5);
}

TEST_CASE("small contractions equal their definition, in any range") {
  for (const double log_range : {5, 950}) check_steps(1500, 300, log_range);
}

TEST_CASE("long axes of prime size are cut into portions, with the same result", "[long]") {
  Random random(1, 0);
  for (int seed = 0; seed < 24; ++seed) {
    CAPTURE(seed);
    Step step{{seed % 2 == 0 ? 257 : 3, 131, seed % 3 == 0 ? 2 : 263}, {}, {}};
    if (seed % 4 == 3) step.sizes = {2, 101, 37};
    for (int v = 0; v < 3; ++v) {
      const int tables = seed < 12 ? std::array{5, 3, 6}[(v + seed / 4) % 3] : 1 + random.below(7);
      for (int i = 0; i < 3; ++i) {
        Shape& shape = step.shapes[i];
        if ((tables >> i & 1) != 0)
          shape.insert(shape.begin() + random.below(static_cast<int>(shape.size()) + 1),
                       {v, step.sizes[v]});
      }
    }
    for (int i = 0; i < 2; ++i) {
      step.logs[i].resize(entry_count(step.shapes[i]));
      for (double& x : step.logs[i]) x = (seed % 5 == 0 ? 2000 : 5) * random.uniform();
    }
    REQUIRE(std::ranges::equal(by_kernel(step), by_definition(step), same_log));
    const Table a{step.shapes[0], step.logs[0], plain_logs};
    const Table b{step.shapes[1], step.logs[1], plain_logs};
    REQUIRE(std::ranges::equal(contract_max(a.view(), b.view(), step.shapes[2], {}).data,
                               by_definition(step, true)));
  }
}

TEST_CASE("large contractions equal their definition", "[long]") { check_steps(24, 5e6, 5); }

TEST_CASE("no entry is lost where products leave the range of a double") {
  check_steps(150, 1e4, 950);
}

TEST_CASE("no entry is lost where the inputs themselves are wider than a double") {
  check_steps(150, 1e4, 5000);
}

TEST_CASE("a contraction by the maximum equals its definition on each vector target") {
  for (int seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    const Step step = random_step(seed,
                                  seed % 50 == 1  ? 3e6
                                  : seed % 4 == 0 ? 60
                                                  : 2e4,
                                  seed % 3 == 0 ? -5000 : 5);
    const std::vector<double> expected = by_definition(step, true);
    const Table a{step.shapes[0], step.logs[0], plain_logs};
    const Table b{step.shapes[1], step.logs[1], plain_logs};
    on_each_target([&] {
      REQUIRE(
          std::ranges::equal(contract_max(a.view(), b.view(), step.shapes[2], {}).data, expected));
    });
  }
}

TEST_CASE("a contraction gives the same bits on one thread and on two") {
  for (int seed = 0; seed < 20; ++seed) {
    const Step step = random_step(seed, 8e6, 5);
    std::array<Buffer<double>, 2> results;
    for (const int threads : {1, 2})
      with_threads(threads, [&] { results[threads - 1] = by_kernel(step); });
    REQUIRE(std::ranges::equal(results[0], results[1]));
  }
}

}  // namespace reckon::testing
