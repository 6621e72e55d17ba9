#include "importance/ceiling.hpp"

#include "proposal/messages.hpp"
#include "structure/orders.hpp"

namespace reckon {
namespace {

constexpr std::array turn_shares{0.05, 0.17, 0.78};
constexpr double usual_work_per_entry = 50;
constexpr double second_round_cost = 4;  // against one round

// With one round, a message is freed once it has been used.
double bytes_for(const FactorGraph& graph, const MiniBuckets& buckets, int rounds) {
  constexpr double copies_of_largest = 8;
  if (rounds > 1) return message_bytes(graph, buckets);
  const auto message_of = [&](const MiniBucket& part) {
    return assignment_count(part.scope, graph.sizes) / graph.sizes[part.variable];
  };
  double held = 0;
  double peak = 0;
  for (const auto& [first, last] : buckets.of_variable) peak = std::max<double>(peak, last - first);
  const double in_hand = (copies_of_largest + 2 * peak) * buckets.largest;
  for (const MiniBucket& part : buckets.parts) {
    peak = std::max(peak, held += message_of(part));
    for (const int child : part.children) held -= message_of(buckets.parts[child]);
  }
  return sizeof(double) * (peak + in_hand) + 2 * graph.bytes();
}

}  // namespace

Ceiling::Ceiling(const FactorGraph& graph, Order planned, Budget budget)
    : graph_(graph), primal_(graph), budget_(std::move(budget)) {
  const auto greedy = [&graph](Splitting rule) {
    return [&graph, rule](double entries, const Deadline& until) {
      return order_for_splits(graph, entries, rule, until);
    };
  };
  // The contexts of such orders can hold most of the variables, each of them at every level.
  const double variables = graph.variable_count();
  if (variables * variables * sizeof(int) <= budget_.bytes) {
    recipes_ = {{greedy(Splitting::largest)}, {greedy(Splitting::least_growth)}};
    recipes_.push_back({[this](double, const Deadline&) {
      const Order sweep = plain_sweep(primal_, Sweep::most_linked);
      return Order(sweep.rbegin(), sweep.rend());
    }});
  }
  if (!planned.empty())
    recipes_.push_back({[order = std::move(planned)](double, const Deadline&) { return order; }});
}

double Ceiling::set_up_work() const {
  constexpr double per_factor = 1.5e5;
  return per_factor * static_cast<double>(graph_.factors.size());
}

// Choosing is left out where ordering the variables for each recipe would take too much.
std::size_t Ceiling::next_turn(const Standing& standing) const {
  const double for_each =
      turn_shares[0] * work_in_all(standing) / static_cast<double>(recipes_.size());
  return turns_ == 0 && for_each < set_up_work() / 2 ? turn_shares.size() - 1 : turns_;
}

double Ceiling::work_in_all(const Standing& standing) const {
  return standing.total *
         (budget_.runs > 0 ? tunable::ceiling_for_bound : tunable::ceiling_for_solve);
}

Bid Ceiling::bid(const Standing& standing) const {
  if (recipes_.empty() || turns_ == turn_shares.size()) return {};
  const double share = next_turn(standing) == turns_ ? turn_shares[turns_] : 1;
  const double wanted = share * work_in_all(standing);
  const double work = std::min(wanted, standing.room);
  if (budget_.runs == 0) return {work < set_up_work() ? 0 : tunable::promise::slight, work, 0, 1};
  if (wanted < set_up_work()) return {};
  if (share < turn_shares.back()) return {tunable::promise::high, wanted};
  // The last turn takes what the samplers' trials leave, and a part in any case.
  constexpr double least_share = 0.3;
  const double least = least_share * wanted;
  return {tunable::promise::last, std::max(work, least), least};
}

// Returns the work that it took.
double Ceiling::run(Recipe& recipe, double work, double most_entries) const {
  constexpr double time_margin = 1.6;
  constexpr double least_step = 1.5;
  const Deadline until = budget_.until(time_margin * work + 3 * set_up_work());
  const double price = recipe.work_per_entry > 0 ? recipe.work_per_entry : usual_work_per_entry;
  const double entries = work / price;
  // Large mini-buckets are fewer, so the guess errs high.
  double limit =
      2 * entries / (recipe.fullness > 0 ? recipe.fullness : graph_.variable_count() / 4.0);
  limit = std::min(limit, most_entries);
  const Stopwatch whole;
  for (;;) {
    const PseudoTree tree(primal_, recipe.order(limit, until), until);
    const MiniBuckets buckets(graph_, tree, {.entries = limit}, until);
    const double shortage = bytes_for(graph_, buckets, recipe.rounds) / budget_.bytes;
    const double excess = std::max(buckets.entries / entries, shortage);
    if (excess > 1 && limit >= buckets.largest) {
      limit = buckets.largest / std::max(excess / least_step, least_step);
      continue;
    }
    if (shortage > 1) return work;
    const Stopwatch watch;
    recipe.log_bound = weighted_ceiling(graph_, tree, buckets, recipe.rounds, until);
    recipe.fullness = buckets.entries / (recipe.largest = buckets.largest);
    const double taken = watch.seconds() * nominal_work_rate / buckets.entries;
    recipe.work_per_entry = budget_.counts_work() ? price : std::min(taken, 3 * price);
    return budget_.counts_work() ? price * buckets.entries + set_up_work()
                                 : whole.seconds() * nominal_work_rate;
  }
}

Findings Ceiling::advance(double work, const Standing& standing, const Progress& progress) {
  constexpr std::size_t finalists = 2;
  turns_ = next_turn(standing) + 1;
  const double before = recipes_.front().log_bound;
  return find_until_stopped([&](Findings& found) {
    const auto try_out = [&](Recipe& recipe, double own, double most_entries) {
      try {
        own = run(recipe, own, most_entries);
      } catch (const Expired&) {
        budget_.deadline.check();
      }
      found.limit_above(recipe.log_bound);
      if (progress) progress(found);
      return own;
    };
    if (turns_ == turn_shares.size()) {
      // Sizes go in steps, and the next smaller often splits better by luck. So it gets the rest.
      constexpr double first_share = 0.8;
      constexpr int smaller_tries = 3;
      Recipe& best = recipes_.front();
      work -= try_out(best, first_share * work, infinity);
      for (int i = 0; i < smaller_tries && work > 2 * set_up_work(); ++i)
        work -= try_out(best, first_share * work, best.largest - 1);
      return;
    }
    for (Recipe& recipe : recipes_)
      try_out(recipe, work / static_cast<double>(recipes_.size()), infinity);
    // Two rounds keep every table, so they grow worse than one. They must win clearly.
    const double handicap = std::max(0.0, before - found.log_ceiling) / 4;
    std::ranges::stable_sort(recipes_, {}, [&](const Recipe& recipe) {
      return recipe.log_bound + (recipe.rounds > 1 ? handicap : 0);
    });
    if (turns_ > 1) return;
    recipes_.resize(std::min(recipes_.size(), finalists));
    Recipe twice = recipes_.front();
    twice.rounds = 2;
    twice.work_per_entry = second_round_cost * std::max(twice.work_per_entry, 1.0);
    recipes_.push_back(std::move(twice));
  });
}

}  // namespace reckon
