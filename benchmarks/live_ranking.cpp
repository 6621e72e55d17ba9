// Live ranking with no options, beside successive halving: how often each finds the top set, and
// the mean `pcs`. The arguments are a word from the names of the cases to run, and the number of
// runs.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "benchmarks/leagues.hpp"
#include "io/results/results.hpp"
#include "rank/fitted/prior.hpp"
#include "rank/ranking.hpp"

namespace reckon {
namespace {

using DrawTruth = std::function<Square(Random&)>;

// Karnin, Koren and Somekh's (2013), for pairs. Each round has an equal share of the budget. The
// survivors play all against all, and the half with the worse record against them goes out.
std::vector<int> successive_halving(const Square& truth, int top, int budget, Random& random) {
  std::vector<int> alive(truth.size());
  std::iota(alive.begin(), alive.end(), 0);
  Square wins(truth.size());
  for (int rounds = std::ceil(std::log2(1.0 * truth.size() / top)); rounds > 0; --rounds) {
    random.shuffle(alive);
    const int n = static_cast<int>(alive.size());
    const int games = budget / rounds;
    budget -= games;
    for (int game = 0; game < games; ++game) {
      const int a = alive[game % n];
      const int b = alive[(game % n + 1 + game / n % (n - 1)) % n];
      ++(random.uniform() < truth[a][b] ? wins[a][b] : wins[b][a]);
    }
    std::vector<double> shares(truth.size());
    for (const int a : alive) {
      double won = 0.5;
      double lost = 0.5;
      for (const int b : alive) {
        won += wins[a][b];
        lost += wins[b][a];
      }
      shares[a] = won / (won + lost);
    }
    random.shuffle(alive);
    std::ranges::stable_sort(alive, std::greater(), [&](int node) { return shares[node]; });
    alive.resize(std::max(top, (n + 1) / 2));
  }
  return alive;
}

struct Case {
  std::string name;
  DrawTruth draw_truth;
  int top;
  std::vector<int> budgets;
};

void run_case(const Case& given, int budget, std::size_t runs) {
  constexpr int halvings = 10;  // for each run; they are cheap
  const Stopwatch watch;
  RankOptions settings;
  settings.top = given.top;
  settings.budget = budget;
  const RunScores means =
      mean_of_runs(runs, settings, [&](const RankOptions& options, Random& random) {
        const Square truth = given.draw_truth(random);
        const std::vector<double> law = stationary_law(truth);
        RunScores scores{};
        auto& [right, pcs, halving, doubled] = scores;
        for (int i = 0; i < halvings; ++i) {
          halving += is_top_set(successive_halving(truth, given.top, budget, random), law)
                         ? 1.0 / halvings
                         : 0;
          doubled += is_top_set(successive_halving(truth, given.top, 2 * budget, random), law)
                         ? 1.0 / halvings
                         : 0;
        }
        Results results{std::vector<std::string>(truth.size())};
        const RankSummary summary = rank(
            results, [&](Pair pair) { return random.uniform() < truth[pair.a][pair.b]; }, options);
        right = is_top_set(top_of(summary.nodes, given.top), law) ? 1 : 0;
        pcs = summary.pcs.value_or(Probability()).value;
        return scores;
      });
  fmt::print(
      "{:<28} top {:<3}{:>6}:  right {:.3f}  pcs {:.3f}  halving {:.3f}  with twice {:.3f}  {:.0f} "
      "s\n",
      given.name, given.top, budget, means[0], means[1], means[2], means[3], watch.seconds());
  std::fflush(stdout);
}

// Chatbot Arena's odds among some of its models, in random order. A pair has its own share of wins,
// with 20 more games at the odds of a fit to all the results.
class Arena {
 public:
  explicit Arena(const std::filesystem::path& file) : beats_(0) {
    constexpr double imagined = 20;
    TextSource source(file);
    const Results results =
        read_results(source,
                     {.columns = {"model_a", "model_b", "wins_a", "wins_b"}, .tallies = true})
            .results;
    RankOptions options;
    options.samples = 1;
    std::vector<RankedNode> nodes = rank(results, options).nodes;
    Square wins(static_cast<int>(nodes.size()));
    for (const Outcome& game : results.outcomes)
      wins[game.winner][game.loser] += game.is_draw ? 0 : game.weight;
    beats_ = wins;
    for (const RankedNode& a : nodes) {
      strongest_.push_back(a.node);
      for (const RankedNode& b : nodes) {
        const double centre = logistic(a.strength.value_or(0) - b.strength.value_or(0));
        beats_[a.node][b.node] = (wins[a.node][b.node] + imagined * centre) /
                                 (wins[a.node][b.node] + wins[b.node][a.node] + imagined);
      }
    }
    std::ranges::stable_sort(nodes, std::greater(), &RankedNode::games);
    busiest_ = top_of(nodes, beats_.size());
  }

  [[nodiscard]] DrawTruth strongest(int models) const { return among(strongest_, models, models); }
  [[nodiscard]] DrawTruth busiest(int models) const { return among(busiest_, models, models); }
  [[nodiscard]] DrawTruth any(int models) const { return among(busiest_, beats_.size(), models); }

 private:
  [[nodiscard]] DrawTruth among(std::vector<int> pool, int first, int models) const {
    pool.resize(first);
    return [pool, models, all = beats_](Random& random) {
      std::vector<int> chosen = pool;
      random.shuffle(chosen);
      Square beats(models);
      for (int a = 0; a < models; ++a) {
        for (int b = 0; b < models; ++b) beats[a][b] = a == b ? 0 : all[chosen[a]][chosen[b]];
      }
      return beats;
    };
  }

  Square beats_;
  std::vector<int> strongest_, busiest_;
};

std::vector<Case> all_cases() {
  std::vector<Case> cases;
  if (const auto file = pairwise_file("arena_tallies.csv")) {
    const Arena arena(*file);
    cases = {{"arena, busiest 40", arena.busiest(40), 3, {1000, 2000, 8000}},
             {"arena, strongest 40", arena.strongest(40), 3, {2000, 8000}},
             {"arena, any 40", arena.any(40), 3, {500, 2000}},
             {"arena, any 12", arena.any(12), 1, {100, 600}},
             {"arena, any 100", arena.any(100), 10, {5000}}};
  }
  const auto add = [&](const char* kind, League league, int top, std::vector<int> budgets) {
    cases.push_back({fmt::format("{}, {} teams", kind, league.teams),
                     [league](Random& random) { return league.draw(random); }, top,
                     std::move(budgets)});
  };
  add("no cycles", {10, 1, 0}, 1, {50, 300});
  add("no cycles", {40, 1, 0}, 3, {500, 2000});
  add("no cycles", {200, 1, 0}, 5, {4000});
  add("close", {20, 0.3, 0}, 3, {2000});
  add("some cycles", {10, 1, 0.7}, 1, {50, 300});
  add("some cycles", {40, 1, 0.7}, 3, {500, 2000});
  add("some cycles", {200, 1, 0.7}, 5, {4000});
  add("only cycles", {20, 0, 1.5}, 3, {600, 3000});
  return cases;
}

}  // namespace
}  // namespace reckon

int main(int argc, char** argv) try {
  for (const reckon::Case& given : reckon::all_cases()) {
    if (argc > 1 && given.name.find(argv[1]) == std::string::npos) continue;
    for (const int budget : given.budgets)
      run_case(given, budget, argc > 2 ? std::stoul(argv[2]) : 500);
  }
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
