#include "optimize/query_search.hpp"

#include <algorithm>

#include "exact/elimination.hpp"
#include "optimize/cost_shifting.hpp"
#include "sampling/batch_runner.hpp"

namespace reckon {
namespace {

constexpr std::size_t sample_count = 16;  // more give closer gains, and smaller windows
constexpr double least_window_work = 2e6;
// Of the memory. The search for peaks has the rest.
constexpr double sum_memory_share = 0.6;
constexpr double window_memory_share = 0.2;

FactorGraph all_maximised(FactorGraph graph) {
  graph.maximised.assign(graph.sizes.size(), true);
  return graph;
}

}  // namespace

QuerySearch::QuerySearch(const FactorGraph& graph, const Budget& budget)
    : graph_(graph),
      budget_(budget),
      factors_of_(factors_by_variable(graph)),
      relaxed_(all_maximised(graph)),
      relaxed_search_(relaxed_, budget.with_memory(1 - sum_memory_share - window_memory_share)),
      sum_(graph, sum_memory_share * budget.bytes, budget) {
  for (int v = 0; v < graph.variable_count(); ++v) {
    if (graph.maximised[v]) query_.push_back(v);
  }
}

void QuerySearch::begin(Incumbent& best) {
  constexpr int first_passes = 5;
  CostShifting shifting(relaxed_);
  for (int pass = 0; pass < first_passes; ++pass) shifting.tighten(relaxed_best_, budget_.deadline);
  const std::vector<int> values = shifting.decode();
  relaxed_best_.offer(values, relaxed_.log_weight(values));
  take_relaxed(best);
}

// No term of a sum is above the relaxed ceiling.
void QuerySearch::take_relaxed(Incumbent& best) const {
  best.limit_above(relaxed_best_.log_ceiling + graph_.log_terms());
  if (!weighs_exactly_ && !leader_) best.offer(relaxed_best_.values, relaxed_best_.log_weight);
}

std::uint64_t QuerySearch::next_seed() {
  return derive_seed(budget_.seed_for(Purpose::query), rounds_++);
}

void QuerySearch::plan_sum(Incumbent& best, double work) {
  constexpr double fewest_sums = 20;  // that the budget must hold
  sum_.plan(work);
  if (weighs_exactly_ || fewest_sums * sum_.price() > budget_.work_left()) return;
  if (best.has_weight()) best.log_weight = sum_.log_weight(best.values);
  weighs_exactly_ = true;
  leader_.reset();
}

void QuerySearch::enumerate_within(Incumbent& best, double work) {
  constexpr double planning_share = 0.1;
  const double assignments = assignment_count(query_, graph_.sizes);
  if (assignments * cost_per_join > work) return;
  sum_.plan(planning_share * work);
  if (assignments * sum_.price() > work) return;
  Incumbent found;
  std::vector<int> values(graph_.sizes.size(), 0);
  do {
    found.offer(values, sum_.log_weight(values));
  } while (next_assignment(values, query_, graph_.sizes));
  found.declare_proved();
  best = std::move(found);
  weighs_exactly_ = true;
}

QuerySearch::Climber QuerySearch::climber_at(Incumbent start) const {
  Climber climber{std::move(start)};
  climber.samples.assign(sample_count, climber.at.values);
  climber.sizes = {least_window_work, window_memory_share * budget_.bytes / budget_.most_batches()};
  return climber;
}

Incumbent QuerySearch::best_new_peak(double work) {
  Incumbent heaviest;
  const double end = sum_.work_done() + work;
  const auto weigh = [&](const std::vector<int>& values) {
    std::uint64_t digest = 0;
    for (const int v : query_) digest = derive_seed(digest, values[v]);
    if (sum_.work_done() < end && starts_.insert(digest).second)
      heaviest.offer(values, sum_.log_weight(values));
  };
  weigh(relaxed_best_.values);
  for (const Peak& peak : relaxed_search_.peaks()) weigh(peak.values);
  return heaviest;
}

bool QuerySearch::is_stuck(const Climber& climber) const {
  return climber.idle_windows >= query_.size();
}

std::vector<Move> QuerySearch::run_windows(Climber& climber, std::size_t first, std::size_t count,
                                           double& work, Random& random) const {
  QueryWindows windows(graph_, factors_of_, climber.samples, climber.sizes, budget_.deadline);
  std::vector<Move> moves;
  for (std::size_t i = first; i < first + count; ++i) {
    Move move = windows.move_around(query_[i % query_.size()], random);
    if (!move.changes.empty()) moves.push_back(std::move(move));
  }
  work += windows.work_done();
  return moves;
}

// Most moves gain what they promise, so they are weighed together first. Returns whether any did.
bool QuerySearch::check(Incumbent& at, std::span<const Move> moves) {
  constexpr double kept_share = 0.7;
  std::vector<int> values = at.values;
  double promised = 0;
  for (const Move& move : moves) {
    for (const auto [v, value] : move.changes) values[v] = value;
    promised += move.log_gain;
  }
  if (values == at.values) return false;
  const double log_weight = sum_.log_weight(values);
  if (moves.size() == 1 || log_weight > at.log_weight + kept_share * promised)
    return at.offer(values, log_weight);
  const bool first_gains = check(at, moves.first(moves.size() / 2));
  const bool second_gains = check(at, moves.subspan(moves.size() / 2));
  return at.offer(values, log_weight) || first_gains || second_gains;
}

double QuerySearch::climb(Climber& climber, double work) {
  constexpr double work_per_window = 4;  // in its plan's
  const double before = sum_.work_done();
  const std::uint64_t seed = next_seed();
  const int batches = budget_.most_batches();
  Random random(seed, batches);
  sum_.draw(climber.samples = std::vector(sample_count, climber.at.values), random);
  const double affordable = std::max(work, 4 * sum_.price()) / work_per_window / climber.sizes.work;
  const auto count = static_cast<std::size_t>(
      std::ceil(std::min(affordable, static_cast<double>(query_.size())) / batches));

  std::vector<Move> moves;
  double window_work = 0;
  WindowSizes sizes;
  run_batches({seed, budget_.threads, budget_.deadline, static_cast<std::uint64_t>(batches)},
              [&](Batch& batch) -> MergeBatch {
                Climber own = climber;
                double own_work = 0;
                std::vector<Move> found = run_windows(own, own.next_centre + batch.index * count,
                                                      count, own_work, batch.random);
                return [&, found = std::move(found), own_sizes = own.sizes, own_work] {
                  moves.insert(moves.end(), found.begin(), found.end());
                  window_work += own_work;
                  sizes = own_sizes;
                  return true;
                };
              });
  budget_.deadline.check();
  climber.sizes = std::move(sizes);
  climber.next_centre += batches * count;
  climber.idle_windows = check(climber.at, moves) ? 0 : climber.idle_windows + batches * count;
  return window_work / (budget_.repeatable() ? 1 : batches) + sum_.work_done() - before;
}

// The samples are Gibbs chains here, which move a window at a time.
void QuerySearch::climb_unchecked(Incumbent& best, double work) {
  Random random(next_seed(), 0);
  QueryWindows windows(graph_, factors_of_, leader_->samples, leader_->sizes, budget_.deadline);
  while (windows.work_done() < work / 2)
    windows.redraw_around(random.below(graph_.variable_count()), random);
  for (double done = windows.work_done(); done < work; ++leader_->next_centre)
    run_windows(*leader_, leader_->next_centre, 1, done, random);
  best.values = leader_->samples.front();
  best.log_weight = graph_.log_weight(best.values);
}

void QuerySearch::explore(Incumbent& best, double work) {
  constexpr double peak_share = 0.35;
  constexpr double weighing_share = 0.1;
  constexpr double challenger_share = 0.5;  // of the climbing, once the leader has been stuck
  constexpr double widening = 3;
  relaxed_search_.explore(relaxed_best_, peak_share * work);
  take_relaxed(best);
  if (!relaxed_best_.has_weight() || query_.empty()) return;
  plan_sum(best, work);
  if (!weighs_exactly_) {
    if (!leader_) leader_ = climber_at(relaxed_best_);
    climb_unchecked(best, work);
    return;
  }

  Incumbent start = best_new_peak(weighing_share * work);
  best.offer(start.values, start.log_weight);
  if (start.has_weight() && (!challenger_ || start.log_weight > challenger_->at.log_weight))
    challenger_ = climber_at(std::move(start));
  work *= 1 - peak_share - weighing_share;
  for (double challenging = challenger_share * work; work > 0;) {
    if (!leader_ || best.log_weight > leader_->at.log_weight) leader_ = climber_at(best);
    const bool challenges =
        challenger_ && challenging > 0 && leader_->sizes.work > least_window_work;
    Climber& climber = challenges ? *challenger_ : *leader_;
    const double done = climb(climber, challenges ? challenging : work);
    best.offer(climber.at.values, climber.at.log_weight);
    work -= done;
    challenging -= challenges ? done : 0;
    if (!is_stuck(climber)) continue;
    climber.idle_windows = 0;
    climber.sizes.work =
        std::min(widening * climber.sizes.work, std::max(least_window_work, sum_.price()));
    if (!challenges) continue;
    start = best_new_peak(weighing_share * work);
    challenger_ = start.has_weight() ? std::optional(climber_at(std::move(start))) : std::nullopt;
  }
}

}  // namespace reckon
