#include "count/estimation.hpp"

#include <numeric>

#include "core/text.hpp"
#include "engine/product.hpp"
#include "structure/primal_graph.hpp"

namespace reckon {

Estimation::Estimation(Subproblem problem, Terms terms, Budget budget, Scheduler& scheduler,
                       Answer& answer)
    : terms_(std::move(terms)),
      budget_(std::move(budget)),
      scheduler_(scheduler),
      answer_(answer),
      tape_(std::move(problem.tape)),
      run_total_(scheduler.left()),
      own_total_(budget_.serial_work_left()) {
  split(std::move(problem.graph));
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    if (parts_[i].graph.factors.empty()) continue;
    Budget own = budget_.with_memory(shares_[i]);
    if (i > 0) own.seed = derive_seed(budget_.seed, i);
    answer_.add(enter_explorers(parts_[i], terms_.method, terms_.options, own));
    for (const auto& explorer : parts_[i].contest.explorers()) seat(i, *explorer);
  }
  if (!terms_.samples) return;
  batches_ = scheduler_.enter({[this](const Horizon&) {
                                 return Bid{tunable::promise::closing, 0, reserve()};
                               },
                               [this](double, const Horizon&) { sample(); }});
}

// The first part has the constant.
void Estimation::split(FactorGraph graph) {
  constexpr int most_parts = 32;  // each has trials, however small it is
  const double log_constant = graph.log_constant;
  const auto factors = static_cast<double>(graph.factors.size());
  const std::vector<int> sizes = graph.sizes;
  auto [count, part_of] = PrimalGraph(graph).components();
  count = std::clamp(count, 1, terms_.splits ? most_parts : 1);
  for (int& part : part_of) part %= count;
  for (FactorGraph& part : split_graph(std::move(graph), part_of, count)) {
    const double by_size = static_cast<double>(part.factors.size()) / factors;
    shares_.push_back(count == 1 ? 1 : (by_size + 1.0 / count) / 2);
    parts_.emplace_back().graph = std::move(part);
  }
  parts_.front().graph.log_constant = log_constant;

  std::vector<int> place(sizes.size());
  std::vector<int> filled(count);
  for (std::size_t v = 0; v < sizes.size(); ++v) place[v] = filled[part_of[v]]++;
  for (const int v : terms_.planned) parts_[part_of[v]].planned.push_back(place[v]);
  if (count == 1 || terms_.options.task != Task::marginals) return;
  std::vector<int> in_sequence(sizes.size());
  std::iota(in_sequence.begin(), in_sequence.end(), 0);
  std::ranges::stable_sort(in_sequence, {}, [&, &of = part_of](int v) { return of[v]; });
  Marginals open;
  for (const int size : sizes) open.emplace_back(size, open_chance);
  tape_ = tape_.then(completing(std::move(open), std::move(in_sequence)));
}

void Estimation::enter(std::unique_ptr<Explorer> explorer) {
  seat(0, parts_.front().contest.enter(std::move(explorer)));
}

void Estimation::seat(std::size_t part, Explorer& explorer) {
  Entry& entry = entries_.emplace_back(Entry{part, &explorer});
  entry.seat =
      scheduler_.enter({[this, &entry](const Horizon& own) { return bid(entry, own); },
                        [this, &entry](double work, const Horizon&) { advance(entry, work); }});
}

// Alone, the batches also get what the trials leave. Beside a search, that does.
double Estimation::batch_share() const {
  return terms_.share() < 1 ? tunable::final_batches_beside_search : tunable::final_batches;
}

double Estimation::reserve() const {
  return std::max(batch_share() * terms_.share() * run_total_, tunable::shortest_turn);
}

Bid Estimation::bid(Entry& entry, const Horizon& horizon) const {
  const Contest& contest = parts_[entry.part].contest;
  if (contest.known().exact) return {};
  const double share = shares_[entry.part];
  double spent = 0;
  for (const Entry& other : entries_) spent += other.part == entry.part ? other.seat->spent : 0;
  Standing& standing = entry.standing = contest.standing_of(entry.explorer);
  standing.total = share * total();
  standing.room = std::min((1 - batch_share()) * standing.total - spent, horizon.left - reserve());
  Bid bid = entry.explorer->bid(standing);
  if (bid.reserve > 0) {
    bid.reserve = bid.reserve / share + reserve();
  } else if (bid.least > standing.room) {
    return {};
  }
  bid.promise *= share * terms_.share();
  return bid;
}

void Estimation::advance(Entry& entry, double work) {
  const auto show = [&](const Findings& so_far) {
    take(entry.part, {.rough = so_far.rough,
                      .log_ceiling = so_far.log_ceiling,
                      .log_floor = so_far.log_floor,
                      .settings = so_far.settings});
  };
  take(entry.part, entry.explorer->advance(work, entry.standing, show));
  const std::scoped_lock lock(taking_);
  spent_ += work;
}

// Turns a part's figures into those of the whole.
void Estimation::take(std::size_t part, Findings found) {
  const std::scoped_lock lock(taking_);
  parts_[part].contest.take(found);
  if (parts_.size() > 1 && !(found.exact && found.exact->log_z == log_zero)) {
    found.rough = {0};
    found.log_floor = found.log_ceiling = 0;
    bool is_exact = true;
    bool has_marginals = true;
    for (const SampledPart& each : parts_) {
      const Findings& known = each.contest.known();
      found.log_floor += known.log_floor;
      found.log_ceiling += known.log_ceiling;
      found.rough.log_z += std::max(known.rough.log_z, known.log_floor);
      std::ranges::copy(known.rough.marginals, std::back_inserter(found.rough.marginals));
      has_marginals = has_marginals && !known.rough.marginals.empty();
      is_exact = is_exact && known.exact;
    }
    if (!has_marginals) found.rough.marginals.clear();
    found.exact = is_exact ? std::optional(found.rough) : std::nullopt;
    if (!is_exact) found.decisions.clear();
  }
  answer_.add(std::move(found), tape_);
}

double Estimation::log_estimate() const {
  double log_z = 0;
  for (const SampledPart& part : parts_) {
    const Standing standing = part.contest.standing_of(nullptr);
    log_z += std::max(standing.leader.log_mean(), standing.log_reached);
  }
  return log_z;
}

std::optional<double> Estimation::expected_error() const {
  double variance = 0;
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    if (parts_[i].contest.known().exact) continue;
    const Standing standing = parts_[i].contest.standing_of(nullptr);
    if (standing.leader.logs.empty()) return std::nullopt;
    if (standing.leader_is_in_doubt) return infinity;
    variance += std::pow(standing.leader.expected_error(shares_[i] * own_total_ / 2), 2);
  }
  return std::sqrt(variance / budget_.width());
}

// A part that is exact has none. One that has had no trial gets them now, however late it is.
bool Estimation::choose_winners(Findings& found) {
  constexpr int most_turns = 8;
  winners_.clear();
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    const Contest& contest = parts_[i].contest;
    const auto winner = [&] { return contest.winner(shares_[i] * total()); };
    const auto needs_trials = [&] {
      return winner() == nullptr && !contest.known().exact && !answer_.is_final();
    };
    for (Entry& entry : entries_) {
      for (int turn = 0; entry.part == i && turn < most_turns && needs_trials(); ++turn) {
        entry.standing = contest.standing_of(entry.explorer);
        entry.standing.total = shares_[i] * budget_.serial_work_left();
        const Bid bid = entry.explorer->bid(entry.standing);
        if (bid.promise > 0) advance(entry, bid.least);
      }
    }
    if (answer_.is_final()) return false;
    if (needs_trials()) {
      found.stop = Stop::memory;
      found.warnings.emplace_back("the sampler's messages need more memory than the limit allows");
      return false;
    }
    winners_.push_back(contest.known().exact ? nullptr : winner());
  }
  if (parts_.size() == 1 && dismissals_ == 0)
    found.decisions = parts_[0].contest.verdict(*winners_[0]);
  return true;
}

void Estimation::sample() {
  // A winner is dismissed for what its batches show, so each takes a part of the risk.
  constexpr double share_of_risk = 0.9;
  constexpr double least_share_left = 0.1;  // for another to start
  const bool may_dismiss = terms_.method == Method::automatic && budget_.runs == 0;
  const auto spend = [&](Findings& found) {
    if (!choose_winners(found)) return;
    std::vector<Pace> paces;
    for (const Sampler* winner : winners_)
      paces.push_back(winner != nullptr ? winner->pace().value() : Pace{0, 1e18, infinity});
    const std::vector<double> samples = samples_per_batch(paces, terms_.options.task, budget_);
    std::vector<BatchSource> sources;
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      const double bytes = shares_[i] * budget_.bytes *
                           (terms_.method == Method::automatic ? tunable::batch_memory : 1);
      const std::optional<Counted>& exact = parts_[i].contest.known().exact;
      sources.push_back(exact ? BatchSource{[&](auto, Batch&) {
                                              return Draw{*exact, true};
                                            },
                                            {.workers = budget_.threads},
                                            exact->log_z}
                              : winners_[i]->source(samples[i], bytes, found));
    }
    if (parts_.size() > 1)
      found.decisions.assign(dismissals_ == 0 ? 1 : 0,
                             "sampling " + counted(parts_.size(), "independent part") + " apart");
    const BatchSource product = product_of(std::move(sources));
    Tally& tally = found.batches.emplace().tally;
    tally.set_cap(product.log_cap);
    if (may_dismiss)
      tally.set_share_of_risk(share_of_risk * std::pow(1 - share_of_risk, dismissals_));

    drawn_.assign(parts_.size(), {});
    const double work = budget_.sampling_work_left();
    // Processes must agree, so for them the batches alone decide.
    const Deadline too_late = budget_.share_of_time(1 - least_share_left);
    const auto review = [&](const Draw& batch, std::uint64_t count) {
      bool goes_on = true;
      for (std::size_t i = 0; i < parts_.size(); ++i) {
        drawn_[i].mean.add(batch.log_parts[i], static_cast<double>(count));
        drawn_[i].samples += count;
        Contest& contest = parts_[i].contest;
        if (!may_dismiss || winners_[i] == nullptr ||
            !contest.has_better(*winners_[i], drawn_[i].mean, shares_[i] * work / 2) ||
            too_late.expired())
          continue;
        contest.dismiss(*winners_[i]);
        found.decisions.push_back(winners_[i]->name() + " misses weight: its batches fell short");
        goes_on = false;
      }
      return goes_on;
    };
    Budget own = budget_;
    if (dismissals_++ > 0) own.seed = derive_seed(budget_.seed, dismissals_ << 8);
    spend_budget(own, product.sizes, product.draw, found, answer_.progress(tape_), review);
  };
  Findings found = find_until_stopped(spend);
  for (std::size_t i = 0; found.batches && i < drawn_.size(); ++i)
    parts_[i].contest.review(winners_[i], drawn_[i], *found.batches);
  answer_.add(std::move(found), tape_);
}

std::optional<Drawer> Estimation::drawer(double work) {
  Findings found;
  std::optional<Drawer> drawer;
  if (choose_winners(found))
    drawer = winners_[0]->drawer(tunable::batch_memory * budget_.bytes, work, found);
  answer_.add(std::move(found), tape_);
  return drawer;
}

void Estimation::review(Batches& batches) const {
  parts_[0].contest.review(winners_.empty() ? nullptr : winners_[0],
                           {batches.tally.mean(), batches.tally.samples()}, batches);
}

}  // namespace reckon
