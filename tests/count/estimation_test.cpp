// The contest and the final batches, with made-up samplers.
#include "count/estimation.hpp"

#include "support/catch.hpp"

namespace reckon::testing {
namespace {

// Its trials lie around one value, and its batches around another.
class MadeSampler final : public Sampler {
 public:
  MadeSampler(std::string name, Method method, double in_trials, double spread, double in_batches)
      : name_(std::move(name)), method_(method), in_batches_(in_batches) {
    pilot_.work_per_pass = 1e3;
    for (int pass = 0; pass < 16; ++pass)
      pilot_.logs.push_back(std::log(in_trials) + (pass % 2 == 0 ? spread : -spread));
  }

  [[nodiscard]] Bid bid(const Standing& /*standing*/) const override { return {}; }
  Findings advance(double, const Standing&, const Progress&) override { return {}; }
  [[nodiscard]] std::vector<std::string> doubts(const FinalBatches& drawn,
                                                const Standing& standing) const override {
    if (!standing.leads || drawn.is_confirmed) return {};
    return {name_ + " is alone"};
  }
  [[nodiscard]] std::string name() const override { return name_; }
  [[nodiscard]] const Pilot& pilot() const override { return pilot_; }
  [[nodiscard]] std::optional<Pace> pace() const override { return Pace{pilot_.cost(), 1e3, 40}; }
  BatchSource source(double samples, double /*bytes*/, Findings& found) override {
    found.settings = {method_};
    const auto size = static_cast<std::uint64_t>(samples);
    return {[this](std::uint64_t, Batch& batch) {
              return Draw{{std::log(in_batches_ * (0.99 + 0.02 * batch.random.uniform()))}};
            },
            {size, size}};
  }

 private:
  std::string name_;
  Method method_;
  double in_batches_;
  Pilot pilot_;
};

Summary estimate_with(std::vector<MadeSampler> samplers, int runs = 0) {
  const Options options;
  const Budget budget{.samples = 100000, .runs = runs, .work_per_sample = 1e3};
  Answer answer(options, budget);
  Scheduler scheduler = budget.scheduler(budget.work_left());
  Estimation estimation({}, {}, budget, scheduler, answer);
  for (MadeSampler& sampler : samplers)
    estimation.enter(std::make_unique<MadeSampler>(std::move(sampler)));
  REQUIRE(scheduler.run([&] { return answer.is_final(); }));
  return answer.finish();
}

std::string joined(const std::vector<std::string>& lines) {
  std::string all;
  for (const std::string& line : lines) all += line + "\n";
  return all;
}

}  // namespace

TEST_CASE("the cheaper sampler draws the batches, unless its trials fall short of another's") {
  const MadeSampler noisy("noisy", Method::temper, 1000, 0.02, 1000);
  const Summary agreed = estimate_with({{"steady", Method::resample, 1000, 0.001, 1000}, noisy});
  CHECK(agreed.method == Method::resample);
  CHECK(agreed.warnings.empty());

  const Summary caught = estimate_with({{"steady", Method::resample, 100, 0.001, 100}, noisy});
  CHECK(caught.method == Method::temper);
  CHECK_THAT(joined(caught.decisions), ContainsSubstring("steady misses weight: its trials"));
  CHECK(caught.warnings == std::vector<std::string>{"noisy is alone"});
}

TEST_CASE("a sampler that is caught out late gives its time to another, at a cost in risk") {
  const MadeSampler flattered("flattered", Method::resample, 1000, 0.001, 100);
  const MadeSampler noisy("noisy", Method::temper, 1000, 0.02, 1000);
  const Summary late = estimate_with({flattered, noisy});
  CHECK(late.method == Method::temper);
  CHECK_THAT(late.log10_z.value(), WithinAbs(3, 0.002));
  CHECK(late.samples == 100000);
  CHECK_THAT(joined(late.decisions), ContainsSubstring("flattered misses weight: its batches"));
  // A tenth of the risk costs a factor of ten, over the batches.
  const Summary alone = estimate_with({noisy});
  REQUIRE(alone.batches == late.batches);
  CHECK_THAT(alone.log10_lower.value() - late.log10_lower.value(),
             WithinAbs(1 / static_cast<double>(late.batches), 0.004));

  // The runs of `bound` have fixed lengths, so there the trials only overrule the mean.
  const Summary fixed = estimate_with({flattered, noisy}, 2);
  CHECK(fixed.method == Method::resample);
  CHECK_THAT(fixed.log10_z.value(), WithinAbs(3, 0.002));
  CHECK(fixed.log10_lower < 2);
  CHECK_THAT(joined(fixed.warnings), ContainsSubstring("came out 1 higher"));
}

TEST_CASE("a sampler is doubted if wild trials are far above it, or if nothing checks it") {
  Contest wild;
  wild.enter(std::make_unique<MadeSampler>("wild", Method::temper, 1, 3, 1));
  wild.take({.has_peaks = true});
  for (const double estimate : {1.0, 5.0}) {
    FinalBatches low;
    low.mean.add(std::log(estimate), 1);
    Batches reviewed;
    wild.review(nullptr, low, reviewed);
    CHECK(reviewed.doubts.size() == (estimate < std::cosh(3) / 4 ? 1 : 0));
  }

  struct Unchecked : Explorer {
    [[nodiscard]] Bid bid(const Standing& /*standing*/) const override { return {}; }
    Findings advance(double, const Standing&, const Progress&) override { return {}; }
  };
  Contest contest;
  contest.enter(std::make_unique<Unchecked>());
  FinalBatches drawn;
  drawn.mean.add(0, 1);
  Batches batches;
  contest.review(nullptr, drawn, batches);
  CHECK_THAT(joined(batches.doubts), ContainsSubstring("nothing checks the sampler"));
  contest.take({.has_peaks = true});
  contest.review(nullptr, drawn, batches = {});
  CHECK(batches.doubts.empty());
}

}  // namespace reckon::testing
