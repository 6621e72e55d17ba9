#include "logic/search/search_sampler.hpp"

#include "logic/search/sampled_descent.hpp"

namespace reckon {
namespace {

// The recursion is as deep as a batch has samples, at most.
constexpr double largest_batch = 2048;
constexpr double own_cache_bytes = 1 << 19;

}  // namespace

SearchSampler::SearchSampler(Search& search, const Budget& budget)
    : search_(search),
      space_(*search.space()),
      budget_(budget),
      workers_(static_cast<int>(std::clamp(budget.bytes / 2 / Searcher::bytes(space_.formula), 1.0,
                                           1.0 * budget.threads))),
      searchers_(workers_, [this] { return *trained_; }) {}

Bid SearchSampler::bid(const Standing& standing) const {
  // It builds on what the search has counted, so with next to nothing of that it is a last resort.
  constexpr double far = 15;  // in log Z
  const bool is_needed =
      !standing.leader.has_weight() || standing.leader_is_in_doubt ||
      (standing.leader.expected_error(standing.total * budget_.width()) > tunable::good_error &&
       search_.log_floor() > standing.leader.log_mean() - far);
  if (trained_ || !is_needed) return {};
  const double work = standing.total * (standing.leader.logs.empty() ? tunable::lone_search_trials
                                                                     : tunable::search_trials);
  return {tunable::promise::last, work, work};
}

// Returns the work for one sample. The rate falls, so that the guesses settle.
double SearchSampler::train(double work) {
  constexpr double first_rate = 0.5;
  constexpr double exploring_share = 0.03;
  constexpr double guess_overhead = 2;  // the time for guesses, beside the counted steps
  constexpr double enough_samples = 2e4;
  guess_.emplace(space_.formula, space_.incidence);
  trained_.emplace(space_);
  const Deadline until = budget_.until(work);
  const double seconds = until.remaining();
  const std::uint64_t steps_before = trained_->steps();
  Random random(next_seed(), 0);
  double spent = 0;
  double samples = 0;
  for (double done = 0; done < 1;) {
    try {
      SampledDescent(*trained_, *guess_, {1, exploring_share, first_rate * (1 - done)}, random,
                     until)
          .estimate(1);
    } catch (const Expired&) {
      budget_.deadline.check();
      break;
    }
    spent = guess_overhead * work_per_step * static_cast<double>(trained_->steps() - steps_before);
    done = std::max(++samples / enough_samples,
                    budget_.counts_work() ? spent / work : 1 - until.remaining() / seconds);
  }
  if (samples == 0) return infinity;
  return budget_.counts_work() ? spent / samples
                               : (seconds - until.remaining()) * nominal_work_rate / samples;
}

// What a searcher has learnt changes its samples, though not their expectation. Where the digits
// must repeat, each batch starts from the same.
Draw SearchSampler::draw(const Deadline& until, std::uint64_t samples, Batch& batch) {
  const auto draw_with = [&](Searcher& searcher) {
    SampledDescent descent(searcher, *guess_, trust_, batch.random, until);
    const double log_z = descent.estimate(static_cast<double>(samples)).log();
    return Draw{{log_z}, descent.is_exact()};
  };
  if (!budget_.counts_work()) return draw_with(searchers_[batch]);
  ComponentCache cache(space_.incidence, own_cache_bytes, 0);
  Searcher fresh = *trained_;
  fresh.own_cache = &cache;
  return draw_with(fresh);
}

Findings SearchSampler::advance(double work, const Standing& standing,
                                const Progress& /*progress*/) {
  constexpr double training_share = 0.4;
  constexpr double pilot_share = 0.2;
  constexpr double time_margin = 1.5;  // one descent can take far longer than most
  constexpr double impatient_share = 0.25;
  return find_until_stopped([&](Findings& found) {
    // With no estimate to trust, the floor may be all that there will be.
    if (standing.leader_is_in_doubt) {
      search_.raise_floor(budget_.counted(impatient_share * work),
                          budget_.until(impatient_share * work));
      found.log_floor = search_.log_floor();
      work *= 1 - impatient_share;
    }
    const double pilot_work = pilot_share * work * budget_.width();
    work_per_sample_ = std::max(train(training_share * work), 1.0);
    if (work_per_sample_ > pilot_work / 2) return;
    const double samples =
        std::clamp(pilot_work / passes_per_pilot / work_per_sample_, 1.0, largest_batch);
    constexpr std::array<SampledDescent::Trust, 3> trusts{{{1, 0.003}, {0.8, 0.02}, {0.4, 0.1}}};
    std::array<Pilot, trusts.size()> pilots;
    std::vector<const Pilot*> tried;
    for (std::size_t i = 0; i < trusts.size(); ++i) {
      trust_ = trusts[i];
      pilots[i] =
          run_pilot({next_seed(), workers_, static_cast<std::uint64_t>(samples), work_per_sample_},
                    std::bind_front(&SearchSampler::draw, this,
                                    budget_.until(time_margin * pilot_share * work)),
                    budget_, budget_.until(pilot_share * work));
      tried.push_back(&pilots[i]);
    }
    const std::size_t best = best_pilot(tried, log_zero);
    trust_ = trusts[best];
    pilot_ = pilots[best];
    pilot_.flatters = true;
    found.offer({pilot_.log_mean()});
    if (pilot_.has_weight()) found.settings = {Method::search};
  });
}

std::optional<Pace> SearchSampler::pace() const {
  constexpr double most_batches = 30;
  if (!trained_) return std::nullopt;
  return Pace{pilot_.cost(), std::min(work_per_sample_, 1e18), most_batches};
}

BatchSource SearchSampler::source(double samples, double /*bytes*/, Findings& found) {
  found.settings = {Method::search};
  found.decisions.emplace_back("sampling the branches that the search has not counted");
  const auto size =
      static_cast<std::uint64_t>(pilot_.has_weight() ? std::min(samples, largest_batch) : 1);
  return {std::bind_front(&SearchSampler::draw, this, budget_.deadline), {size, size, workers_}};
}

std::vector<std::string> SearchSampler::doubts(const FinalBatches& drawn,
                                               const Standing& standing) const {
  if (!standing.leads || drawn.is_confirmed) return {};
  return {
      "no other method confirms this estimate from sampled search, whose guesses may miss weight, "
      "so Z may be far higher"};
}

}  // namespace reckon
