#include "rank/policy.hpp"

#include <algorithm>
#include <cassert>
#include <queue>
#include <tuple>

#include "rank/dam.hpp"

namespace reckon {
namespace {

// Equal and approximately optimal allocation (Li, Xu, Peng and Chen, section V). AOA's score is one
// number over the sum of all variances, so it wants the pair whose variance falls most. Like EA, it
// never needs the stationary law.
class Baseline final : public Allocator {
 public:
  Baseline(Policy policy, const Beliefs& beliefs) : policy_(policy), beliefs_(beliefs) {
    for (int a = 0; a < beliefs.size(); ++a) {
      for (int b = a + 1; b < beliefs.size(); ++b) push({a, b});
    }
  }

  Pair choose() override {
    assert(!queue_.empty());
    return {std::get<1>(queue_.top()), std::get<2>(queue_.top())};
  }
  void observed(Pair pair) override {
    assert(pair == choose());
    queue_.pop();
    push(pair);
  }
  void set_aside(Pair /*pair*/) override { queue_.pop(); }

 private:
  using Entry = std::tuple<double, int, int>;

  void push(Pair pair) {
    const auto [a, b] = pair;
    queue_.emplace(policy_ == Policy::ea ? beliefs_.comparisons(a, b) + beliefs_.dropped(a, b)
                                         : -beliefs_.gain(a, b),
                   a, b);
  }

  Policy policy_;
  const Beliefs& beliefs_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
};

}  // namespace

std::unique_ptr<Allocator> make_allocator(Policy policy, const Beliefs& beliefs, int top,
                                          const Deadline& deadline) {
  assert(beliefs.is_proper());
  if (policy == Policy::dam) return std::make_unique<Dam>(beliefs, top, deadline);
  return std::make_unique<Baseline>(policy, beliefs);
}

LiveRanking::LiveRanking(Beliefs beliefs, const RankOptions& options, const Deadline& deadline)
    : beliefs_(std::move(beliefs)), options_(options), deadline_(deadline) {
  for (int a = 0; a < beliefs_.size(); ++a) {
    for (int b = 0; b < a; ++b) comparisons_ += beliefs_.comparisons(a, b);
  }
}

Pair LiveRanking::choose() {
  constexpr double growth = 1.05;  // the cost of a fit against choices made on an old one
  if (options_.centre == Centre::fitted && comparisons_ > growth * fitted_at_) beliefs();
  if (!allocator_) allocator_ = make_allocator(options_.policy, beliefs_, options_.top, deadline_);
  return allocator_->choose();
}

void LiveRanking::add(Outcome outcome) {
  beliefs_.add(outcome);
  ++comparisons_;
  allocator_->observed(
      {std::min(outcome.winner, outcome.loser), std::max(outcome.winner, outcome.loser)});
}

const Beliefs& LiveRanking::beliefs() {
  if (options_.centre == Centre::fitted && comparisons_ != fitted_at_) {
    allocator_.reset();
    beliefs_.fit_centres(options_.fits_prior, deadline_);
    fitted_at_ = comparisons_;
  }
  return beliefs_;
}

}  // namespace reckon
