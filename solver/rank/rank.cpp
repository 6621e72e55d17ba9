#include "reckon/rank.hpp"

#include "rank/even/even_summary.hpp"
#include "rank/fitted/fitted_summary.hpp"
#include "rank/policy.hpp"
#include "rank/ranking.hpp"
#include "rank/showing_order.hpp"
#include "system/processor.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

// Past the deadline, as much as was reached.
RankSummary summarise(const Meetings& meetings, std::span<const std::string> names,
                      const RankOptions& options, const Deadline& deadline) {
  RankSummary summary;
  summary.prior = options.prior;
  summary.centre = options.centre;
  summary.comparisons = table_of(meetings, options);
  try {
    options.centre == Centre::even ? summarise_even(meetings, options, deadline, summary)
                                   : summarise_fitted(meetings, names, options, deadline, summary);
  } catch (const Expired&) {
    summary.stop = stop_for(deadline);
    summary.warnings.emplace_back("the run ended before it could say how sure this ranking is");
  }
  if (is_tied_at_cut(summary.nodes, options.top))
    summary.warnings.emplace_back("nodes are tied at the cut, so which are on top is arbitrary");
  return summary;
}

RankSummary rank_live(Results& results, const std::function<Outcome(Pair)>& compare,
                      const RankOptions& given) {
  const StandardArithmetic arithmetic;
  const RankOptions options = with_centre_chosen(given, nullptr);
  validate(options, results.names.size());
  require(options.prior > 0, "choosing pairs needs a prior above 0");
  const Deadline deadline = deadline_for(options.run.seconds, options.run);
  Stop stop = Stop::budget;
  std::string failure;
  Meetings meetings(results, options.halve_draws);
  try {
    const auto allocator = make_allocator(meetings, options, deadline);
    while (results.outcomes.size() < options.budget) {
      deadline.check();
      allocator->observed(
          meetings.add(results.outcomes.emplace_back(compare(allocator->choose()))));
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
  RankSummary summary = summarise(meetings, results.names, options,
                                  deadline.expired() ? Deadline(grace, nullptr) : deadline);
  summary.stop = stop;
  summary.failure = failure;
  summary.seconds = deadline.elapsed();
  return summary;
}

}  // namespace

RankSummary rank(const Results& results, const RankOptions& given) {
  const StandardArithmetic arithmetic;
  const Meetings meetings(results, given.halve_draws);
  const RankOptions options = with_centre_chosen(given, &meetings);
  validate(options, results.names.size());
  const Deadline deadline = deadline_for(options.run.seconds, options.run);
  RankSummary summary = summarise(meetings, results.names, options, deadline);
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
