#include "rank/policy.hpp"

#include <cassert>
#include <queue>
#include <tuple>

#include "rank/even/dam.hpp"
#include "rank/fitted/contenders.hpp"

namespace reckon {
namespace {

// Equal and approximately optimal allocation (Li, Xu, Peng and Chen, section V). AOA's score is one
// number over the sum of all variances, so it wants the pair whose variance falls most. Like EA, it
// looks at each pair's own results alone, whatever the centre.
class Baseline final : public Allocator {
 public:
  Baseline(Policy policy, Beliefs beliefs, const Deadline& deadline)
      : policy_(policy), beliefs_(std::move(beliefs)) {
    constexpr int rows_between_checks = 500;
    for (int a = 0; a < beliefs_.size(); ++a) {
      if ((a + 1) % rows_between_checks == 0) deadline.check();
      for (int b = a + 1; b < beliefs_.size(); ++b) push({a, b});
    }
  }

  Pair choose() override {
    assert(!queue_.empty());
    return {std::get<1>(queue_.top()), std::get<2>(queue_.top())};
  }
  void observed(const Meeting& meeting) override {
    assert((Pair{meeting.a, meeting.b} == choose()));
    beliefs_.set(meeting);
    queue_.pop();
    push({meeting.a, meeting.b});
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
  Beliefs beliefs_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
};

}  // namespace

bool holds_every_pair(const RankOptions& options) {
  return options.centre == Centre::even || options.policy != Policy::dam;
}

std::unique_ptr<Allocator> make_allocator(const Meetings& meetings, const RankOptions& options,
                                          const Deadline& deadline, const Strengths* fit) {
  if (!holds_every_pair(options)) {
    return std::make_unique<Contenders>(
        meetings, fit != nullptr ? *fit : Strengths(meetings, options, deadline), options,
        deadline);
  }
  Beliefs beliefs(meetings, options.prior);
  assert(beliefs.is_proper());
  if (options.policy == Policy::dam)
    return std::make_unique<Dam>(std::move(beliefs), options.top, deadline);
  return std::make_unique<Baseline>(options.policy, std::move(beliefs), deadline);
}

std::vector<Pair> next_pairs(const Meetings& meetings, const RankOptions& options,
                             const Deadline& deadline, const Strengths* fit) {
  if (options.next == 0) return {};
  const auto allocator = make_allocator(meetings, options, deadline, fit);
  const std::int64_t count = std::min<std::int64_t>(options.next, meetings.possible_pairs());
  std::vector<Pair> pairs;
  do {
    allocator->set_aside(pairs.emplace_back(allocator->choose()));
  } while (std::ssize(pairs) < count && !deadline.expired());
  return pairs;
}

}  // namespace reckon
