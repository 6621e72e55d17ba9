// The fitted centre against the even one. `prediction`: of later games, on public results.
// `calibration`: of `pcs` and the errors, on sparse leagues. `budget`: the comparisons needed.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <map>

#include "io/results/results.hpp"
#include "rank/ranking.hpp"
#include "rank/strengths.hpp"
#include "rank/variates.hpp"
#include "system/machine.hpp"

namespace reckon {
namespace {

using Scores = std::map<std::string, double>;

// The plain fit, by Zermelo's iteration. A win and a loss against a strength of 1 keep it finite.
Scores bradley_terry(const Results& results) {
  std::vector<double> strengths(results.names.size(), 1);
  for (int round = 0; round < 5000; ++round) {
    std::vector<double> wins(strengths.size(), 1);
    std::vector<double> exposure;
    exposure.reserve(strengths.size());
    for (const double strength : strengths) exposure.push_back(2 / (strength + 1));
    for (const Outcome& game : results.outcomes) {
      if (game.is_draw) continue;
      ++wins[game.winner];
      for (const int side : {game.winner, game.loser})
        exposure[side] += 1 / (strengths[game.winner] + strengths[game.loser]);
    }
    for (std::size_t i = 0; i < strengths.size(); ++i) strengths[i] = wins[i] / exposure[i];
  }
  Scores scores;
  for (std::size_t i = 0; i < strengths.size(); ++i) scores[results.names[i]] = strengths[i];
  return scores;
}

Scores importances(const Results& results, Centre centre) {
  RankOptions options;
  options.centre = centre;
  options.samples = 1;
  Scores scores;
  for (const RankedNode& node : rank(results, options).nodes)
    scores[results.names[node.node]] = node.importance;
  return scores;
}

struct Predictions {
  void add(const Results& earlier, const Results& later) {
    const std::array all{importances(earlier, Centre::even), importances(earlier, Centre::fitted),
                         bradley_terry(earlier)};
    for (const Outcome& game : later.outcomes) {
      const std::string& winner = later.names[game.winner];
      const std::string& loser = later.names[game.loser];
      if (game.is_draw || !all[0].contains(winner) || !all[0].contains(loser)) continue;
      ++games;
      for (std::size_t i = 0; i < all.size(); ++i)
        right[i] += all[i].at(winner) > all[i].at(loser) ? 1 : 0;
    }
  }

  void print(const char* name) const {
    fmt::print("{:<16}{:>6} games  even {:.1f}%  fitted {:.1f}%  Bradley-Terry {:.1f}%\n", name,
               games, 100 * right[0] / games, 100 * right[1] / games, 100 * right[2] / games);
  }

  double games = 0;
  std::array<double, 3> right{};
};

void prediction() {
  const char* folder = std::getenv("RECKON_DATA");
  if (folder == nullptr) return fmt::print("the predictions are left out: set RECKON_DATA\n");
  const auto years = [&](const char* file, const char* columns, const char* key, int first,
                         int last) {
    TextSource source(std::filesystem::path(folder) / "pairwise" / file);
    return read_results(source, {split_list(columns),
                                 {RowFilter::parse(fmt::format("{}>={}", key, first)),
                                  RowFilter::parse(fmt::format("{}<={}", key, last))}})
        .results;
  };
  const auto football = [&](int first, int last) {
    return years("international_results.csv.gz", "home_team,away_team,home_score,away_score",
                 "date", first, last);
  };
  const auto nfl = [&](int first, int last) {
    return years("nfl_games.csv.gz", "team1,team2,score1,score2", "season", first, last);
  };
  Predictions nations;
  nations.add(football(2014, 2021), football(2022, 9999));
  nations.print("international");
  Predictions seasons;
  for (int season = 2005; season <= 2020; ++season)
    seasons.add(nfl(season - 3, season - 1), nfl(season, season));
  seasons.print("NFL");
}

struct League {
  int teams, top;
  double spread;  // of the strengths
  double upsets;  // of each pair's own log odds, which make cycles
  int games = 0, games_a_meeting = 1;

  [[nodiscard]] Square draw_truth(Random& random) const {
    std::vector<double> strengths(teams);
    for (double& strength : strengths) strength = spread * draw_normal(random);
    Square beats(teams);
    for (int a = 0; a < teams; ++a) {
      for (int b = 0; b < a; ++b)
        beats[b][a] =
            1 -
            (beats[a][b] = logistic(strengths[a] - strengths[b] + upsets * draw_normal(random)));
    }
    return beats;
  }

  [[nodiscard]] Results play(const Square& beats, Random& random) const {
    Results results{std::vector<std::string>(teams)};
    while (std::ssize(results.outcomes) < games) {
      const int a = random.below(teams);
      const int b = (a + 1 + random.below(teams - 1)) % teams;
      for (int i = 0; i < games_a_meeting; ++i)
        results.outcomes.push_back(random.uniform() < beats[a][b] ? Outcome{a, b} : Outcome{b, a});
    }
    return results;
  }
};

void calibrate(const League& league) {
  constexpr std::size_t runs = 1000;
  fmt::print("top {} of {}, spread {}, upsets {}, {} games in meetings of {}", league.top,
             league.teams, league.spread, league.upsets, league.games, league.games_a_meeting);
  for (const Centre centre : {Centre::even, Centre::fitted}) {
    std::vector<std::array<double, 3>> scores(runs);
    parallel_ranges(runs, 1, [&](std::size_t begin, std::size_t end) {
      RankOptions options;
      options.top = league.top;
      options.centre = centre;
      options.samples = 100;
      options.run.threads = 1;
      for (options.run.seed = begin; options.run.seed < end; ++options.run.seed) {
        Random random(99, options.run.seed);
        const Square truth = league.draw_truth(random);
        const std::vector<double> law = stationary_law(truth);
        const RankSummary summary = rank(league.play(truth, random), options);
        std::vector<int> top;
        double covered = 0;
        for (const RankedNode& node : summary.nodes) {
          if (std::ssize(top) < league.top) top.push_back(node.node);
          covered += std::abs(node.importance - law[node.node]) <= 1.96 * node.std_error.value_or(0)
                         ? 1
                         : 0;
        }
        scores[options.run.seed] = {summary.pcs.value_or(Probability()).value,
                                    is_top_set(top, law) ? 1.0 : 0.0, covered / league.teams};
      }
    });
    std::array<double, 3> means{};
    for (const auto& score : scores) {
      for (std::size_t i = 0; i < means.size(); ++i) means[i] += score[i] / runs;
    }
    fmt::print("\n  {:<7} pcs {:.3f}  right {:.3f}  intervals cover {:.3f}",
               centre == Centre::even ? "even" : "fitted", means[0], means[1], means[2]);
  }
  fmt::print("\n");
}

void calibration() {
  for (const League& league : {League{20, 1, 1, 0, 100},
                               {20, 3, 1, 0, 300},
                               {40, 1, 1, 0, 600},
                               {40, 3, 2, 0, 600},
                               {30, 1, 0.4, 0, 300},
                               {30, 2, 1, 0, 1000, 10},
                               {30, 2, 1, 0.7, 1000, 5},
                               {30, 1, 1, 0.7, 300}}) {
    calibrate(league);
  }
}

void spend(const char* name, const League& league, std::uint64_t budget) {
  constexpr int truths = 200;
  for (const Centre centre : {Centre::even, Centre::fitted}) {
    std::map<std::uint64_t, double> curve;
    RankOptions options;
    options.top = league.top;
    options.centre = centre;
    options.budget = budget;
    options.trials = 5;
    for (options.run.seed = 0; options.run.seed < truths; ++options.run.seed) {
      Random random(99, options.run.seed);
      const Square beats = league.draw_truth(random);
      std::vector<std::vector<double>> truth;
      truth.reserve(league.teams);
      for (int a = 0; a < league.teams; ++a) truth.emplace_back(beats[a], beats[a] + league.teams);
      for (const auto& [spent, pcs] : simulate(truth, options).pcs_curve)
        curve[spent] += pcs.value / truths;
    }
    fmt::print("{:<14}{:<7}", name, centre == Centre::even ? "even" : "fitted");
    for (const std::uint64_t spent : {budget / 10, 3 * budget / 10, budget})
      fmt::print("  {}: {:.3f}", spent, curve[spent]);
    const auto reached =
        std::ranges::find_if(curve, [](const auto& point) { return point.second >= 0.6; });
    fmt::print("  60% at {}\n", reached == curve.end() ? "none" : std::to_string(reached->first));
  }
}

}  // namespace
}  // namespace reckon

int main(int argc, char** argv) try {
  using namespace reckon;
  const auto wants = [&](std::string_view part) { return argc < 2 || part == argv[1]; };
  if (wants("prediction")) prediction();
  if (wants("calibration")) calibration();
  if (!wants("budget")) return 0;
  spend("no cycles", {20, 3, 1, 0}, 3000);
  spend("some cycles", {20, 3, 1, 1}, 3000);
  spend("only cycles", {20, 3, 0, 1.5}, 6000);
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
