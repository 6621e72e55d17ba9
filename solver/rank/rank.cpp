#include "reckon/rank.hpp"

#include "rank/policy.hpp"
#include "rank/ranking.hpp"
#include "rank/showing_order.hpp"
#include "rank/summary.hpp"
#include "system/processor.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

RankSummary rank_live(Results& results, const std::function<Outcome(Pair)>& compare,
                      const RankOptions& given) {
  const StandardArithmetic arithmetic;
  const RankOptions options = with_centre_chosen(given, nullptr);
  validate(options, results.names.size());
  require(options.prior > 0, "choosing pairs needs a prior above 0");
  const Deadline deadline = deadline_for(options.run.seconds, options.run);
  Stop stop = Stop::budget;
  std::string failure;
  try {
    LiveRanking live(beliefs_from(results, options.prior, options.halve_draws), options, deadline);
    while (results.outcomes.size() < options.budget) {
      deadline.check();
      live.add(results.outcomes.emplace_back(compare(live.choose())));
      if (options.progress) options.progress(results.outcomes.size());
    }
  } catch (const Expired&) {
    stop = stop_for(deadline);
  } catch (const std::runtime_error& error) {
    stop = Stop::failed;
    failure = error.what();
  }
  // What was paid for deserves its `pcs`, even if the asking took all the time.
  constexpr double grace = 0.1;  // seconds past the limit
  RankSummary summary =
      summarise(results, options, deadline.expired() ? Deadline(grace, nullptr) : deadline);
  summary.stop = stop;
  summary.failure = failure;
  summary.seconds = deadline.elapsed();
  return summary;
}

}  // namespace

RankSummary rank(const Results& results, const RankOptions& given) {
  const StandardArithmetic arithmetic;
  const RankOptions options = with_centre_chosen(given, &results);
  validate(options, results.names.size());
  const Deadline deadline = deadline_for(options.run.seconds, options.run);
  RankSummary summary = summarise(results, options, deadline);
  summary.seconds = deadline.elapsed();
  return summary;
}

RankSummary rank(Results& results, const Judge& judge, const RankOptions& options) {
  const auto compare = [&](Pair pair) {
    return judge(pair) ? Outcome{pair.a, pair.b} : Outcome{pair.b, pair.a};
  };
  return rank_live(results, compare, options);
}

RankSummary rank_with_draws(Results& results, const Referee& referee, const RankOptions& options) {
  ShowingOrder order(options.run.seed, results.outcomes);
  const auto compare = [&](Pair pair) {
    const auto [first, second] = order.of(pair);
    const Judgement verdict = referee({first, second});
    const Outcome outcome = verdict == Judgement::second
                                ? Outcome{second, first}
                                : Outcome{first, second, 1, verdict == Judgement::draw};
    order.add(outcome);
    return outcome;
  };
  RankSummary summary = rank_live(results, compare, options);
  if (const auto warning = order.warning()) summary.warnings.push_back(*warning);
  return summary;
}

}  // namespace reckon
