#include "optimize/peak_search.hpp"

#include <algorithm>

#include "core/vector_math.hpp"
#include "logic/clauses.hpp"
#include "logic/sat_solver.hpp"
#include "optimize/hardening.hpp"
#include "optimize/recombine.hpp"
#include "sampling/batch_runner.hpp"

namespace reckon {
namespace {

constexpr int fewest_sweeps = 12;

bool all_solutions_tie(const FactorGraph& graph) {
  return std::ranges::all_of(graph.factors, [](const LogFactor& factor) {
    return finite_range(factor.logs).width() == 0;
  });
}

// On a large model no one chain is best everywhere. Small groups are recombined first and then
// their winners, since good parents give better blocks than many do. Leaves the winners, the best
// first.
double run_tournament(const FactorGraph& graph, std::vector<std::vector<int>>& entrants,
                      double most_work, Random& random, const Deadline& until) {
  constexpr std::size_t group = 8;
  constexpr std::size_t parents = 4;
  double work = 0;
  std::vector<std::vector<int>> winners;
  for (std::size_t first = 0; first < entrants.size() && work < most_work; first += group) {
    std::vector<int>& winner = winners.emplace_back(std::move(entrants[first]));
    const std::size_t end = std::min(first + group, entrants.size());
    for (std::size_t i = first + 1; i < end && work < most_work; i += parents) {
      const auto others = std::span(entrants).subspan(i, std::min(parents, end - i));
      work += recombine(graph, others, winner, random, until);
    }
  }
  if (winners.size() > 1) {
    winners.insert(winners.begin(), winners.front());
    work += recombine(graph, std::span(winners).subspan(2), winners.front(), random, until);
  }
  entrants = std::move(winners);
  return work;
}

}  // namespace

PeakSearch::PeakSearch(const Conditionals& model, Budget budget)
    : model_(model),
      budget_(std::move(budget)),
      all_solutions_tie_(all_solutions_tie(model.graph())),
      peaks_(model.graph().variable_count()),
      sweeps_(fewest_sweeps) {}

std::uint64_t PeakSearch::next_seed() {
  return derive_seed(budget_.seed_for(Purpose::peaks), rounds_++);
}

double PeakSearch::improve_champion(std::span<const std::vector<int>> others,
                                    const Deadline& until) {
  const FactorGraph& softened = model_.softened();
  std::vector<std::vector<int>> parents(others.begin(), others.end());
  if (champion_.empty()) champion_ = parents.front();
  for (std::vector<int>& other : parents) {
    if (softened.log_weight(other) > softened.log_weight(champion_)) other.swap(champion_);
  }
  std::erase(parents, champion_);
  Random random(next_seed(), 0);
  double work = parents.empty() ? 0 : recombine(softened, parents, champion_, random, until);
  if (crosses_ && !parents.empty())
    work += cross(softened, parents.front(), champion_, random, until);
  peaks_.add({champion_, model_.graph().log_weight(champion_)});
  return work;
}

PeakSearch::Harvest PeakSearch::harvest(int sweeps, Random& random, const Deadline& until) const {
  constexpr double weighings_per_chain = 3;
  std::vector<std::vector<int>> ends = annealing_->run(sweeps, random, until);
  Harvest found;
  for (const std::vector<int>& values : ends)
    found.peaks.push_back({values, model_.graph().log_weight(values), 1});
  std::ranges::sort(ends);
  ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
  std::vector<Peak> ranked;
  for (std::vector<int>& values : ends) {
    const double log_weight = model_.softened().log_weight(values);
    ranked.push_back({std::move(values), log_weight});
  }
  std::ranges::stable_sort(ranked, std::greater(), &Peak::log_weight);
  std::ranges::transform(ranked, ends.begin(), &Peak::values);

  const double annealing_work = sweeps * model_.work_per_sweep();
  found.work = annealing_work;
  // The shortest anneals are for a first floor, which recombining would delay.
  if (sweeps == fewest_sweeps) ends.resize(1);
  found.work += run_tournament(model_.softened(), ends, found.work, random, until);
  double crossing_work = 0;
  for (std::size_t i = 1; crosses_ && i < ranked.size() && crossing_work < annealing_work; ++i)
    crossing_work += cross(model_.softened(), ranked[i].values, ends.front(), random, until);
  found.work +=
      crossing_work + weighings_per_chain * GibbsChains::count * model_.work_per_weighing();
  if (ends.front() != ranked.front().values)
    found.peaks.push_back({ends.front(), model_.graph().log_weight(ends.front()), 1});
  found.winners = std::move(ends);
  return found;
}

double PeakSearch::useful_sweeps() const {
  constexpr double sweeps_per_variable = 40;  // on a small model, longer ones find nothing new
  return sweeps_per_variable * model_.graph().variable_count();
}

// Short anneals are many and varied, and only long ones reach the best peak of a rugged model.
void PeakSearch::anneal(double work, double most_sweeps, const Deadline& enough) {
  constexpr double growth = 1.5;
  constexpr std::size_t most_finalists = 8;
  constexpr double fewest_rounds = 8;  // so that the best can be found several times
  // Without a first round nothing checks the samplers, so it may overrun.
  constexpr double first_round_share = 0.3;
  const Deadline at_the_latest = budget_.share_of_time(first_round_share);
  if (!annealing_) {
    constexpr double always_affordable = 2e9;
    const double least_work =
        (Annealing::calibration_sweeps + fewest_sweeps) * model_.work_per_sweep();
    if (least_work > std::max(always_affordable, first_round_share * budget_.serial_work_left()))
      return;
    Random random(next_seed(), 0);
    annealing_.emplace(model_, random, at_the_latest);
    work -= Annealing::calibration_sweeps * model_.work_per_sweep();
  }
  const double workers = budget_.width() * (budget_.repeatable() ? 1 : process_count());
  const double batches = std::max(2.0, workers);
  if (!budget_.repeatable()) work *= process_count();
  const double longest =
      std::max<double>(fewest_sweeps + 1, work / fewest_rounds / batches / model_.work_per_sweep());
  for (; !(all_solutions_tie_ && !peaks_.empty()); sweeps_ *= growth) {
    sweeps_ = std::min({sweeps_, longest, most_sweeps});
    const bool is_first = champion_.empty();
    if (!is_first &&
        (batches * sweeps_ * model_.work_per_sweep() > work || sweeps_ > useful_sweeps()))
      return;
    const Deadline& until = is_first ? at_the_latest : enough;
    std::vector<Harvest> harvests;
    share_batches<Harvest>(
        {next_seed(), model_.workers_within(budget_.bytes / 4, budget_.threads), until,
         static_cast<std::uint64_t>(is_first ? workers : batches)},
        [&](Batch& batch) { return harvest(static_cast<int>(sweeps_), batch.random, until); },
        [&](std::uint64_t /*index*/, Harvest& found) {
          for (Peak& peak : found.peaks) peaks_.add(std::move(peak));
          work -= found.work;
          harvests.push_back(std::move(found));
          return true;
        });
    if (harvests.empty()) throw Expired();
    for (const Harvest& found : harvests) {
      work -= improve_champion(found.winners, until);
      finalists_.push_back(found.winners.front());
      if (finalists_.size() > most_finalists) finalists_.erase(finalists_.begin());
    }
    // Good assignments have their walls in the right places, so these give the largest blocks.
    work -= improve_champion(finalists_, until);
  }
}

// Local moves find the solutions that are easy to reach. A value that none of those has leads to
// another cluster.
void PeakSearch::ask_sat_solver(double work, const Deadline& until) {
  constexpr double work_per_literal = 100;  // of a call
  constexpr double fewest_conflicts = 1000;
  constexpr int most_calls = 24;
  const FactorGraph& graph = model_.graph();
  const Clauses clauses(graph, until);
  SatSolver solver(clauses.boolean_count(), clauses.all(), until);
  const auto ask = [&](std::span<const Literal> assumed, double conflicts) {
    if (solver.solve(until, conflicts, assumed) != Verdict::possible) return;
    std::vector<int> values = clauses.values_in(solver.witness());
    const double log_weight = graph.log_weight(values);
    if (peaks_.empty()) champion_ = values;
    peaks_.add({std::move(values), log_weight, 1});
  };
  if (peaks_.empty()) ask({}, std::max(fewest_conflicts, work / work_per_conflict));
  if (peaks_.empty() || !is_mostly_logical(graph)) return;
  Random random(next_seed(), 0);
  const double calls = std::min<double>(
      most_calls, work / work_per_literal / static_cast<double>(literal_count(clauses.all())));
  for (int call = 0; call < calls; ++call) {
    const std::vector<Observation> unseen = peaks_.unseen_values(graph.sizes);
    if (unseen.empty()) return;
    const auto [variable, value] = unseen[random.below(static_cast<int>(unseen.size()))];
    ask(std::array{clauses.literal(variable, value)}, 1 + work / work_per_conflict / calls);
  }
}

void PeakSearch::harden(double work, const Deadline& until) {
  if (std::exchange(has_hardened_, true)) return;
  decoder_ = ParityDecoder::for_graph(model_.graph(), budget_.bytes / 4);
  if (auto values = satisfy_heaviest(model_.graph(), work, until)) {
    climb_to_peak(model_, *values);
    peaks_.add({*values, model_.graph().log_weight(*values), 1});
    improve_champion({&*values, 1}, until);
  }
}

void PeakSearch::decode_parities(double work, const Deadline& until) {
  constexpr double most_noise = 3;
  constexpr int ample_finds = 30;
  const FactorGraph& graph = model_.graph();
  Random random(next_seed(), 0);
  std::vector<int> start = champion_;
  start.resize(graph.sizes.size());
  const double each = decoder_->work_per_decoding();
  const int finds_before = peaks_.empty() ? 0 : peaks_.times_best_found();
  for (int round = 0; (round + 1) * each < work; ++round) {
    const double noise = round == 0 ? 1e-6 : most_noise * random.uniform();
    std::vector<std::vector<int>> found = decoder_->decode(start, noise, random, until);
    // Its moves flip many variables at once, so a flip of one may still gain.
    std::vector<int> climbed = found.front();
    climb_to_peak(model_, climbed);
    if (graph.log_weight(climbed) > graph.log_weight(found.front())) found = {std::move(climbed)};
    for (std::vector<int>& values : found) {
      const double log_weight = graph.log_weight(values);
      peaks_.add({std::move(values), log_weight, 1});
    }
    if (round > ample_finds && !peaks_.empty() &&
        peaks_.times_best_found() > finds_before + ample_finds)
      break;
  }
  if (!peaks_.empty()) adopt(std::vector(peaks_.best().values));
}

void PeakSearch::sum_around_peaks(double work, const Deadline& until) {
  constexpr int patience = 8;  // rounds without a gain
  constexpr double least_gain = 5e-3;
  if (!sums_) sums_.emplace(model_.graph(), budget_.bytes / 4);
  for (int idle = 0; idle < patience && work >= sums_->least_work(); ++idle) {
    Random random(next_seed(), 0);
    HeldSums::Round round = sums_->run(peaks_, random, until);
    if (round.log_floor > log_floor_ + least_gain) idle = 0;
    log_floor_ = std::max(log_floor_, round.log_floor);
    work -= round.work + (all_solutions_tie_ ? 0 : improve_champion(round.draws, until));
  }
}

void PeakSearch::climb(double work) {
  crosses_ = true;
  if (!budget_.repeatable()) work *= budget_.threads;
  work_before_tuning_ += work;
  if (annealing_ && work_before_tuning_ > annealing_->tuning_work()) {
    work_before_tuning_ = -infinity;
    annealing_->tune(next_seed(), model_.workers_within(budget_.bytes / 4, budget_.threads),
                     budget_.deadline);
  }
  try {
    anneal(work, useful_sweeps(), budget_.deadline);
  } catch (const Expired&) {
    budget_.deadline.check();
  }
}

void PeakSearch::adopt(const std::vector<int>& values) {
  improve_champion({&values, 1}, budget_.deadline);
}

bool PeakSearch::best_is_rare() const {
  return !all_solutions_tie_ && peaks_.times_best_found() <= rare_finds;
}

Findings PeakSearch::search(double work) {
  // Most models need only some of the others.
  constexpr double annealing_share = 0.6;
  constexpr double other_share = 0.2;
  constexpr double hardening_share = 0.1;
  constexpr double time_margin = 1.25;  // for work that is miscounted
  const auto stage = [&](double share, auto run) {
    try {
      std::invoke(run, this, share * work, budget_.until(time_margin * share * work));
    } catch (const Expired&) {
      budget_.deadline.check();
    }
  };
  Findings found = find_until_stopped([&](Findings& /*only_why_it_stopped*/) {
    stage(annealing_share, [](PeakSearch* search, double own, const Deadline& until) {
      search->anneal(own * search->budget_.width(), infinity, until);
    });
    stage(hardening_share, &PeakSearch::harden);
    if (decoder_ && !(all_solutions_tie_ && !peaks_.empty()))
      stage(other_share, &PeakSearch::decode_parities);
    if (model_.has_zeros() && (peaks_.empty() || is_mostly_logical(model_.graph())))
      stage(peaks_.empty() ? annealing_share : other_share, &PeakSearch::ask_sat_solver);
    if (!peaks_.empty()) stage(other_share, &PeakSearch::sum_around_peaks);
  });
  if (peaks_.empty()) return found;
  found.log_floor = std::max(log_floor_, peaks_.log_total());
  found.has_peaks = true;
  return found;
}

}  // namespace reckon
