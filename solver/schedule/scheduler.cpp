#include "schedule/scheduler.hpp"

#include <algorithm>
#include <utility>

#include "core/log_math.hpp"
#include "schedule/tunables.hpp"
#include "system/machine.hpp"

namespace reckon {

Scheduler::Scheduler(WorkLeft work_left, int threads)
    : work_left_(std::move(work_left)), threads_(threads), total_(work_left_(0)), left_(total_) {}

Seat Scheduler::enter(Engine engine) {
  Seat seat = std::make_shared<Engine>(std::move(engine));
  engines_.push_back(seat);
  return seat;
}

Horizon Scheduler::horizon_of(const Engine& engine) const { return {total_, left_, engine.spent}; }

double Scheduler::work_for(const Engine& engine, const Bid& bid) const {
  const double room = bid.reserve > 0 ? std::max(left_, 0.0) : left_ - reserve_;
  if (bid.promise <= 0 || bid.least > room || (room == 0 && bid.reserve == 0)) return 0;
  return std::max(
      {bid.least, tunable::shortest_turn, std::min(room, tunable::turn_growth * engine.spent)});
}

// By when each turn would end, if all the engines ran at once at the pace of their promises.
std::vector<Scheduler::Turn> Scheduler::rank_bids() {
  std::erase_if(engines_, [](const auto& engine) { return engine.expired(); });
  std::vector<Turn> turns;
  reserve_ = 0;
  for (const std::weak_ptr<Engine>& entry : engines_) {
    Seat engine = entry.lock();
    const Bid bid = engine->bid(horizon_of(*engine));
    if (bid.promise > 0 && bid.least <= left_) reserve_ = std::max(reserve_, bid.reserve);
    turns.push_back({std::move(engine), bid});
  }
  for (Turn& turn : turns) turn.work = work_for(*turn.engine, turn.bid);
  std::erase_if(turns, [](const Turn& turn) { return turn.work == 0; });
  std::ranges::stable_sort(turns, {}, [](const Turn& turn) {
    return (turn.engine->spent + std::max(turn.bid.least, tunable::shortest_turn)) /
           turn.bid.promise;
  });
  return turns;
}

// The first turn, and those that fit beside it on the threads that it leaves idle.
std::vector<Scheduler::Turn> Scheduler::with_company(std::vector<Turn> ranked) const {
  std::vector<Turn> turns{std::move(ranked.front())};
  int idle = turns[0].bid.threads == 0 ? 0 : threads_ - turns[0].bid.threads;
  for (std::size_t i = 1; i < ranked.size() && idle > 0; ++i) {
    const Bid& bid = ranked[i].bid;
    if (bid.threads == 0 || bid.threads > idle ||
        bid.least > tunable::longest_company * turns[0].work)
      continue;
    idle -= bid.threads;
    turns.push_back({ranked[i].engine, bid, std::max(bid.least, turns[0].work)});
  }
  return turns;
}

void Scheduler::give(const std::vector<Turn>& turns) {
  const auto advance = [&](const Turn& turn) {
    turn.engine->advance(turn.work, horizon_of(*turn.engine));
  };
  if (turns.size() == 1) {
    advance(turns[0]);
  } else {
    side_by_side(turns.size(), [&](std::size_t i) { advance(turns[i]); });
  }
  granted_ += turns[0].work;
  const double before = std::exchange(left_, work_left_(granted_));
  // With no limit there is no difference to take.
  const double taken = before == infinity ? turns[0].work : before - left_;
  for (const Turn& turn : turns)
    turn.engine->spent += &turn == turns.data() ? taken : std::min(taken, turn.work);
}

bool Scheduler::run(const std::function<bool()>& is_done) {
  while (!is_done()) {
    std::vector<Turn> ranked = rank_bids();
    if (ranked.empty()) return false;
    // Among thousands, asking all for each turn would take longer than the turns.
    const std::size_t turns = ranked.size() / tunable::bids_per_turn;
    if (turns < 2) {
      give(with_company(std::move(ranked)));
      continue;
    }
    ranked.resize(turns);
    for (Turn& turn : ranked) {
      if (turn.engine.use_count() == 1 || is_done()) continue;
      turn.bid = turn.engine->bid(horizon_of(*turn.engine));
      if (turn.work = work_for(*turn.engine, turn.bid); turn.work > 0) give({turn});
    }
  }
  return true;
}

}  // namespace reckon
