// The fitted centre against the even one. `prediction`: of later games, on public results.
// `calibration`: of `pcs` and the errors, on sparse leagues.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "benchmarks/leagues.hpp"
#include "io/results/results.hpp"
#include "rank/ranking.hpp"

namespace reckon {
namespace {

using Scores = std::map<std::string, double>;

// The plain fit, by Zermelo's iteration. A win and a loss against a strength of 1 keep it finite.
Scores bradley_terry(const Results& results) {
  std::vector<double> strengths(results.names.size(), 1);
  for (int round = 0; round < 2000; ++round) {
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
    // The even centre takes minutes for thousands of nodes.
    const bool is_small = earlier.names.size() < 1000;
    const std::array all{is_small ? importances(earlier, Centre::even) : Scores(),
                         importances(earlier, Centre::fitted), bradley_terry(earlier)};
    for (const Outcome& game : later.outcomes) {
      const std::string& winner = later.names[game.winner];
      const std::string& loser = later.names[game.loser];
      if (game.is_draw || !all[1].contains(winner) || !all[1].contains(loser)) continue;
      ++games;
      for (std::size_t i = is_small ? 0 : 1; i < all.size(); ++i)
        right[i] += all[i].at(winner) > all[i].at(loser) ? 1 : 0;
    }
  }

  void print(const char* name) const {
    fmt::print("{:<16}{:>6} games  even {}  fitted {:.2f}%  Bradley-Terry {:.2f}%\n", name, games,
               right[0] > 0 ? fmt::format("{:.2f}%", 100 * right[0] / games) : "not run",
               100 * right[1] / games, 100 * right[2] / games);
  }

  double games = 0;
  std::array<double, 3> right{};
};

void prediction() {
  const auto tennis_file = pairwise_file("wta_matches.csv.xz");
  if (!tennis_file) return;
  const auto years = [&](const char* file, const char* columns, const char* key, int first,
                         int last) {
    TextSource source(tennis_file->parent_path() / file);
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
  Predictions players;
  for (const int year : {1988, 1998, 2008, 2018}) {
    players.add(years("wta_matches.csv.xz", "winner,loser", "year", year, year),
                years("wta_matches.csv.xz", "winner,loser", "year", year + 1, year + 1));
  }
  players.print("tennis");
}

struct Season : League {
  int top, games, games_a_meeting = 1;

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

void calibrate(const Season& league) {
  constexpr std::size_t runs = 1000;
  fmt::print("top {} of {}, spread {}, upsets {}, {} games in meetings of {}", league.top,
             league.teams, league.spread, league.upsets, league.games, league.games_a_meeting);
  for (const Centre centre : {Centre::even, Centre::fitted}) {
    RankOptions settings;
    settings.top = league.top;
    settings.centre = centre;
    const RunScores means =
        mean_of_runs(runs, settings, [&](const RankOptions& options, Random& random) {
          const Square truth = league.draw(random);
          const std::vector<double> law = stationary_law(truth);
          const RankSummary summary = rank(league.play(truth, random), options);
          RunScores scores{};
          auto& [pcs, right, covered, placed] = scores;
          pcs = summary.pcs.value_or(Probability()).value;
          right = is_top_set(top_of(summary.nodes, league.top), law) ? 1 : 0;
          for (const RankedNode& node : summary.nodes) {
            const double own = law[node.node];
            const auto place =
                std::ranges::count_if(law, [&](double other) { return other >= own; });
            if (std::abs(node.importance - own) <= 1.96 * node.std_error.value_or(0))
              covered += 1.0 / league.teams;
            if (node.rank_low <= place && place <= node.rank_high) placed += 1.0 / league.teams;
          }
          return scores;
        });
    fmt::print("\n  {:<7} pcs {:.3f}  right {:.3f}  intervals cover {:.3f}  of ranks {:.3f}",
               centre == Centre::even ? "even" : "fitted", means[0], means[1], means[2], means[3]);
  }
  fmt::print("\n");
}

void calibration() {
  for (const Season& league : {Season{{20, 1, 0}, 1, 100},
                               {{20, 1, 0}, 3, 300},
                               {{40, 1, 0}, 1, 600},
                               {{40, 2, 0}, 3, 600},
                               {{30, 0.4, 0}, 1, 300},
                               {{30, 1, 0}, 2, 1000, 10},
                               {{30, 1, 0.7}, 2, 1000, 5},
                               {{30, 1, 0.7}, 1, 300},
                               {{120, 1, 0.7}, 2, 4500, 3}}) {
    calibrate(league);
  }
}

}  // namespace
}  // namespace reckon

int main(int argc, char** argv) try {
  using namespace reckon;
  const auto wants = [&](std::string_view part) { return argc < 2 || part == argv[1]; };
  if (wants("prediction")) prediction();
  if (wants("calibration")) calibration();
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
