#include "count/estimation.hpp"

#include "logic/clauses.hpp"

namespace reckon {
namespace {

// Shares of what is left when a stage starts. The first ones are the price of the cross-check.
constexpr double peak_search_share = 0.05;
constexpr double floor_share = 0.03;
constexpr double annealing_trial_share = 0.025;
constexpr double tempering_trial_share = 0.02;
constexpr double search_trial_share = 0.15;
constexpr double further_search_share = 0.35;
constexpr double caught_search_share = 0.6;  // where no sampler reaches the floor
constexpr double further_trial_share = 0.15;
constexpr double last_annealing_share = 0.3;

// Of the memory. In `auto` the engines hold their tables side by side until one has won.
constexpr double low_rank_memory_share = 0.35;
constexpr double local_memory_share = 0.3;

// Half for the conditionals, and the rest for threads and held sums.
double bytes_for_local_moves(const FactorGraph& graph) { return 2 * Conditionals::bytes(graph); }

Budget with_bytes(Budget budget, double bytes) {
  budget.bytes = bytes;
  return budget;
}

}  // namespace

Estimation::Estimation(const Subproblem& problem, const SamplerOptions& options, Budget budget,
                       Answer& answer)
    : problem_(problem),
      options_(options),
      budget_(std::move(budget)),
      answer_(answer),
      progress_(answer.progress(problem.tape)) {}

bool Estimation::take(Findings found) {
  contest_.raise_floor(found.log_floor);
  answer_.add(std::move(found), problem_.tape);
  return answer_.is_final();
}

bool Estimation::take_from_peaks(Findings found) {
  log_around_peaks_ = std::max(log_around_peaks_, found.log_floor);
  return take(std::move(found));
}

bool Estimation::try_messages(const Order& planned) {
  const bool only_low_rank = options_.proposal == Proposal::low_rank;
  const double low_rank_bytes = low_rank_memory_share * budget_.bytes;
  double bytes = budget_.bytes - local_bytes();
  if (only_low_rank || (options_.proposal == Proposal::automatic && !options_.ibound)) {
    contest_.enter(low_rank_.emplace(problem_.graph, options_.task,
                                     with_bytes(budget_, only_low_rank ? bytes : low_rank_bytes)));
    if (take(low_rank_->run_trials(only_low_rank, progress_)) ||
        take(low_rank_->check_in_reverse(progress_)))
      return true;
  }
  if (only_low_rank) return take(low_rank_->refine({}, progress_));
  if (low_rank_ && low_rank_->has_messages()) bytes -= low_rank_bytes;
  contest_.enter(mini_buckets_.emplace(problem_.graph, options_, with_bytes(budget_, bytes)));
  if (take(mini_buckets_->run_trials(planned, low_rank_ ? low_rank_->pilot() : Pilot(), progress_)))
    return true;
  return low_rank_ && take(low_rank_->refine(mini_buckets_->pilot(), progress_));
}

bool Estimation::refine_mini_buckets() {
  constexpr double hoped_gain = 100;  // in cost, from the largest mini-buckets over the first
  if (!mini_buckets_ || std::exchange(refined_, true)) return false;
  return contest_.may_win(*mini_buckets_, hoped_gain) && take(mini_buckets_->refine(progress_));
}

double Estimation::local_bytes() const {
  constexpr double ample_bytes = 256 << 20;  // beside the tables
  const double needed = bytes_for_local_moves(problem_.graph);
  const double allowed = local_memory_share * budget_.bytes;
  return needed > allowed ? 0 : std::min(allowed, needed + ample_bytes);
}

// Returns whether the tables fit.
bool Estimation::prepare_local_moves(double bytes) {
  if (bytes_for_local_moves(problem_.graph) > bytes) return false;
  Budget budget = with_bytes(budget_, bytes);
  conditionals_.emplace(problem_.graph, budget.deadline);
  if (budget.samples) {
    // A sample is a sweep here, which on a dense model is far more work than a particle.
    constexpr double ample_work = 2e10;
    const double sweeps = static_cast<double>(*budget.samples) * std::max(budget.runs, 1);
    budget.work_per_sample = std::max(
        budget.work_per_sample, std::min(conditionals_->work_per_sweep(), ample_work / sweeps));
  }
  search_.emplace(*conditionals_, budget);
  annealing_.emplace(*conditionals_, &search_->peaks(), options_.task, budget);
  tempering_.emplace(*conditionals_, nullptr, options_.task, budget);
  return true;
}

bool Estimation::refuse_local_moves() {
  Findings shortage;
  shortage.run_out_of_memory("annealing",
                             bytes_for_local_moves(problem_.graph) + budget_.reserved_bytes);
  return take(std::move(shortage));
}

bool Estimation::try_local_moves() {
  if (!prepare_local_moves(local_bytes())) return false;
  if (take_from_peaks(search_->search(peak_search_share))) return true;
  contest_.enter(*annealing_);
  if (!search_->peaks().empty() && take_from_peaks(annealing_->run_trials(annealing_trial_share)))
    return true;
  contest_.enter(*tempering_);
  return take(tempering_->run_trials(tempering_trial_share));
}

bool Estimation::try_search(SearchSampler& sampler) {
  contest_.enter(sampler);
  return take(sampler.run_trials(search_trial_share));
}

bool Estimation::leader_is_in_doubt() const {
  const Sampler& leader = contest_.leader();
  return contest_.is_caught_out(leader) ||
         (annealing_ && &leader == &*annealing_ && annealing_->may_lack_peaks());
}

// It has checks of its own.
bool Estimation::low_rank_leads() const { return low_rank_ && &contest_.leader() == &*low_rank_; }

// If not, they are so far below Z that chains leave them behind.
bool Estimation::peaks_hold_the_weight() const {
  constexpr double relevant_depth = 8;  // in log Z
  return annealing_ && log_around_peaks_ > contest_.leader().pilot().log_mean() - relevant_depth;
}

// The leader and annealing may then agree only because they lack the same peaks.
bool Estimation::peaks_are_unexplored() const {
  return peaks_hold_the_weight() && annealing_->was_cut_short() && !low_rank_leads();
}

// Where little weight lies around the best peak, a higher one would change Z whoever leads.
bool Estimation::answer_rests_on_peaks() const {
  constexpr double sharp = 25;  // in log weight
  if (search_->peaks().empty()) return false;
  const Sampler& leader = contest_.leader();
  return &leader == &*annealing_ || peaks_are_unexplored() ||
         leader.pilot().log_mean() < contest_.log_floor() + near_the_floor ||
         (search_->best_is_rare() &&
          log_around_peaks_ < search_->peaks().best().log_weight + sharp);
}

bool Estimation::look_further() {
  if (!search_) return false;
  // A short run seldom ends on a solution of hard constraints.
  if (leader_is_in_doubt() && conditionals_->has_zeros() &&
      take(tempering_->run_trials(further_trial_share))) {
    return true;
  }
  if (!answer_rests_on_peaks()) return false;
  const bool is_caught = contest_.is_caught_out(contest_.leader());
  return take(search_->search(is_caught ? caught_search_share : further_search_share)) ||
         take(annealing_->run_trials(last_annealing_share));
}

double Estimation::expected_error() const {
  if (leader_is_in_doubt()) return infinity;
  return contest_.leader().pilot().expected_error(budget_.sampling_work_left());
}

bool Estimation::found_no_weight() const {
  return contest_.log_floor() == log_zero && !contest_.leader().pilot().has_weight();
}

Sampler& Estimation::choose_winner() {
  Sampler& leader = contest_.leader();
  // A few solutions say little of the others, and long runs of tempering may yet find them.
  if (tempering_ && !tempering_->pilot().has_weight() && leader_is_in_doubt() &&
      is_mostly_logical(problem_.graph)) {
    return *tempering_;
  }
  if (!peaks_hold_the_weight() || low_rank_leads() || contest_.is_caught_out(*annealing_))
    return leader;
  // Only annealing starts at every peak. Trials are too noisy to prove that a leader lacks a third
  // of the weight, so one standard error is enough, where annealing can be precise.
  constexpr double good_error = 0.03;  // in log10
  const Pilot& pilot = annealing_->pilot();
  const auto [mean, variance, count] = pilot.spread();
  if (mean - std::sqrt(variance / count) > leader.pilot().log_mean() + negligible_shortfall &&
      pilot.expected_error(budget_.sampling_work_left()) < good_error) {
    return *annealing_;
  }
  return leader;
}

// Leaves in `bytes` what the winner may have.
Sampler& Estimation::close_contest(double& bytes) {
  Sampler& winner = choose_winner();
  if (conditionals_) bytes -= Conditionals::bytes(problem_.graph);
  Findings verdict = contest_.verdict(winner);
  verdict.may_lack_peaks = peaks_are_unexplored();
  take(std::move(verdict));
  // The others' tables make room.
  if (mini_buckets_ && &winner != &*mini_buckets_) mini_buckets_.reset();
  if (low_rank_ && &winner != &*low_rank_) low_rank_.reset();
  return winner;
}

bool Estimation::sample_with_the_best(double bytes) {
  Sampler& winner = close_contest(bytes);
  return answer_.is_final() || take(winner.sample(bytes, progress_));
}

std::optional<Drawer> Estimation::draw_with_the_best(double bytes, double work) {
  Sampler& winner = close_contest(bytes);
  Findings found;
  std::optional<Drawer> drawer = winner.drawer(bytes, work, found);
  take(std::move(found));
  return drawer;
}

bool Estimation::raise_floor() {
  return take(search_->search(floor_share)) || take(annealing_->find_floor(floor_share / 3));
}

bool Estimation::find_floor() {
  if (problem_.graph.factors.empty() || !prepare_local_moves(budget_.bytes / 2)) return false;
  const bool is_final = raise_floor();
  annealing_.reset();
  tempering_.reset();
  search_.reset();
  conditionals_.reset();
  return is_final;
}

bool Estimation::resample(const std::function<Order()>& planned) {
  if (options_.proposal == Proposal::low_rank) {
    return find_floor() || try_messages({}) || take(low_rank_->sample(budget_.bytes, progress_));
  }
  Tuner& tuner = mini_buckets_.emplace(problem_.graph, options_, budget_);
  return take(tuner.run_trials(planned(), {}, progress_)) || take(tuner.refine(progress_)) ||
         find_floor() || take(tuner.sample(budget_.bytes, progress_));
}

bool Estimation::anneal() {
  constexpr double search_share = 0.25;
  if (!prepare_local_moves(budget_.bytes)) return refuse_local_moves();
  return take(search_->search(search_share)) ||
         take(annealing_->run_trials(last_annealing_share)) ||
         take(annealing_->sample(budget_.bytes, progress_));
}

bool Estimation::temper() {
  if (!prepare_local_moves(budget_.bytes)) return refuse_local_moves();
  return raise_floor() || take(tempering_->run_trials(peak_search_share)) ||
         take(tempering_->sample(budget_.bytes, progress_));
}

}  // namespace reckon
