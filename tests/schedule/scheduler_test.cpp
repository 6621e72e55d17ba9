// The scheduler alone, with made-up engines and a made-up clock.
#include "schedule/scheduler.hpp"

#include <atomic>
#include <deque>

#include "core/log_math.hpp"
#include "support/catch.hpp"
#include "system/machine.hpp"

namespace reckon::testing {
namespace {

constexpr double second = nominal_work_rate;

// It bids the same until it has had what it needs, and each turn takes `slowness` times its work.
struct Made {
  Bid bid;
  double needs = infinity, slowness = 1;
  double had = 0, began = infinity, ended = infinity;
  int turns = 0;
  Seat seat{};
};

class Stage {
 public:
  explicit Stage(double limit) : scheduler([this, limit](double) { return limit - now; }) {}

  Made& enter(Made made) {
    Made& own = engines_.emplace_back(std::move(made));
    const auto advance = [this, &own](double work, const Horizon& horizon) {
      REQUIRE(work >= own.bid.least);
      REQUIRE_THAT(horizon.spent, WithinAbs(own.had, 1e-6 * second));
      own.began = std::min(own.began, now);
      const double taken = std::min(own.slowness * work, own.needs - own.had);
      now += taken;
      own.had += taken;
      ++own.turns;
      if (own.had >= own.needs) own.ended = now;
    };
    own.seat = scheduler.enter(
        {[&own](const Horizon&) { return own.ended < infinity ? Bid() : own.bid; }, advance});
    return own;
  }
  bool run() {
    return scheduler.run([] { return false; });
  }

  double now = 0;
  Scheduler scheduler;

 private:
  std::deque<Made> engines_;
};

}  // namespace

TEST_CASE("engines get time by their promises, however wrong their prices, and none is left") {
  Stage stage(100 * second);
  const Made& a = stage.enter({{1}});
  const Made& b = stage.enter({.bid = {3}, .slowness = 1.5});
  const Made& idle = stage.enter({{0}});
  REQUIRE(!stage.run());
  CHECK(stage.now >= 100 * second);
  CHECK_THAT(b.had / a.had, WithinAbs(3, 1));
  CHECK(idle.turns == 0);
  CHECK(a.turns + b.turns < 150);  // turns grow
}

TEST_CASE("what an engine finishes alone in t it finishes in a small multiple, under any limit") {
  for (const double needs : {0.01, 0.3, 7.0}) {
    std::optional<double> first;
    for (const double limit : {20.0, 100.0, 1e6}) {
      Stage stage(limit * second);
      stage.enter({{1}});
      const Made& solver = stage.enter({{1}, needs * second});
      REQUIRE(stage.scheduler.run([&] { return solver.ended < infinity; }));
      CHECK(solver.ended < 2.3 * needs * second);
      CHECK_THAT(solver.ended / first.value_or(solver.ended), WithinAbs(1, 1e-6));
      first = solver.ended;
    }
  }
}

TEST_CASE("a step that cannot be divided waits until the others have had as much, if it fits") {
  Stage stage(20 * second);
  stage.enter({{1}});
  const Made& step = stage.enter({{1, 4 * second}, 4 * second});
  const Made& too_long = stage.enter({{1000, 21 * second, 21 * second}});
  stage.run();
  CHECK_THAT(step.began / second, WithinAbs(4.5, 0.6));
  CHECK(too_long.turns == 0);
}

TEST_CASE("a reserve is kept for the end, and used sooner if no other engine wants the time") {
  for (const double needs : {infinity, 2 * second}) {
    Stage stage(20 * second);
    const Made& eager = stage.enter({{1000}, needs});
    const Made& last = stage.enter({{1e-12, 0, 5 * second}, 5 * second});
    stage.run();
    CHECK_THAT(last.began, WithinAbs(std::min(needs, 15 * second), 0.01 * second));
    CHECK(last.ended <= 20.01 * second);
    CHECK(eager.had <= 15.01 * second);
  }
}

TEST_CASE("engines may come and go within a turn, among thousands") {
  Scheduler scheduler([](double granted) { return 1e6 * second - granted; });
  std::vector<Seat> seats(6000);
  std::vector<int> turns(seats.size());
  double bids = 0;
  // Each of the first third ends its neighbour, and brings in one of the last third.
  const std::function<void(std::size_t)> enter = [&](std::size_t i) {
    seats[i] = scheduler.enter({[&](const Horizon&) { return ++bids, Bid{1}; },
                                [&, i](double, const Horizon&) {
                                  ++turns[i];
                                  seats[i].reset();
                                  if (i >= 4000) return;
                                  seats[i + 1].reset();
                                  enter(4000 + i / 2);
                                }});
  };
  for (std::size_t i = 0; i < 4000; ++i) enter(i);
  REQUIRE(!scheduler.run([] { return false; }));
  for (std::size_t i = 0; i < turns.size(); ++i) REQUIRE(turns[i] == (i >= 4000 || i % 2 == 0));
  CHECK(bids < 100 * 4000);
}

TEST_CASE("engines that leave threads idle share a turn, and the others have it alone") {
  for (const auto [threads, each, rounds] :
       {std::array{1, 1, 4}, {2, 1, 2}, {4, 2, 2}, {4, 0, 4}}) {
    int asked = 0;
    std::atomic<int> done = 0;
    Scheduler scheduler([&](double granted) { return ++asked, 100 * second - granted; }, threads);
    std::vector<Seat> seats;
    for (int i = 0; i < 4; ++i) {
      const auto bid = [wanted = each](const Horizon& own) {
        return Bid{own.spent == 0 ? 1.0 : 0, second, 0, wanted};
      };
      seats.push_back(scheduler.enter({bid, [&](double, const Horizon&) { ++done; }}));
    }
    with_threads(2, [&] { scheduler.run([] { return false; }); });
    CHECK(done == 4);
    CHECK(asked == 1 + rounds);
  }
}

}  // namespace reckon::testing
