// `speed`, and the three examples of Li, Xu, Peng and Chen as `1`, `2` and `3`.
#include <fmt/format.h>

#include <algorithm>

#include "core/random.hpp"
#include "rank/policy.hpp"
#include "system/deadline.hpp"

namespace reckon {
namespace {

using Truth = std::vector<std::vector<double>>;

template <class Chance>
Truth make_truth(int nodes, Chance chance) {
  Truth truth(nodes, std::vector<double>(nodes));
  for (int a = 0; a < nodes; ++a) {
    for (int b = a + 1; b < nodes; ++b) truth[a][b] = chance(b - a);
  }
  return truth;
}

Truth graded() {
  return make_truth(10, [](int gap) { return 0.5 + 0.03 * gap; });
}

Truth uniform(int nodes, int seed) {
  Random random(seed, 0);
  return make_truth(nodes, [&](int /*gap*/) { return random.uniform(); });
}

RankOptions settings(int top, std::uint64_t budget, std::uint64_t trials) {
  RankOptions options;
  options.top = top;
  options.centre = Centre::even;  // as in the paper
  options.budget = budget;
  options.trials = trials;
  return options;
}

void speed() {
  RankOptions options = settings(3, 1500, 10000);
  options.run.threads = 1;
  fmt::print("10,000 trials of example 1 at 1,500: {:.1f} s\n",
             simulate(graded(), options).seconds);
  const Truth truth = uniform(105, 1);
  Meetings meetings(105);
  const auto allocator = make_allocator(meetings, settings(15, 0, 1));
  Random random(1, 1);
  int done = 0;
  for (const int until : {100, 1000, 10000, 100000}) {
    const Stopwatch watch;
    const int first = done;
    for (; done < until; ++done) {
      const auto [a, b] = allocator->choose();
      allocator->observed(
          meetings.add(random.uniform() < truth[a][b] ? Outcome{a, b} : Outcome{b, a}));
    }
    fmt::print("a decision and update at 105 nodes, from {} to {}: {:.0f} us\n", first, until,
               1e6 * watch.seconds() / (until - first));
  }
}

// The mean curve over the truths.
void example(const char* name, const std::vector<Truth>& truths, RankOptions options) {
  for (const auto& [label, policy] :
       {std::pair("dam", Policy::dam), {"aoa", Policy::aoa}, {"ea", Policy::ea}}) {
    options.policy = policy;
    std::vector<std::pair<std::uint64_t, double>> curve;
    for (const Truth& truth : truths) {
      ++options.run.seed;
      const auto points = simulate(truth, options).pcs_curve;
      curve.resize(points.size());
      for (std::size_t i = 0; i < points.size(); ++i) {
        curve[i] = {points[i].first,
                    curve[i].second + points[i].second.value / static_cast<double>(truths.size())};
      }
    }
    fmt::print("{} {:<4}", name, label);
    for (const auto& [budget, pcs] : curve) {
      if (budget % (options.budget / 5) == 0) fmt::print("  {}: {:.3f}", budget, pcs);
    }
    const auto reached =
        std::ranges::find_if(curve, [](const auto& point) { return point.second >= 0.6; });
    fmt::print("  60% at {}\n", reached == curve.end() ? "none" : std::to_string(reached->first));
  }
}

}  // namespace
}  // namespace reckon

int main(int argc, char** argv) try {
  using namespace reckon;
  const auto wants = [&](std::string_view part) { return argc < 2 || part == argv[1]; };
  if (wants("speed")) speed();
  if (wants("1")) example("example 1", {graded()}, settings(3, 2500, 10000));
  std::vector<Truth> truths(500);
  for (int seed = 0; seed < 500; ++seed) truths[seed] = uniform(20, seed);
  if (wants("2")) example("example 2", truths, settings(5, 15000, 2));
  if (wants("3")) example("example 3", {uniform(105, 1)}, settings(15, 500000, 40));
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
