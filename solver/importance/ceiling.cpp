#include "importance/ceiling.hpp"

#include "proposal/messages.hpp"
#include "structure/orders.hpp"

namespace reckon {
namespace {

constexpr std::array turn_shares{0.07, 0.23, 0.7};
constexpr double work_per_entry = 50;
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
  const double work = std::min(share * work_in_all(standing), standing.room);
  if (work < set_up_work()) return {};
  return {budget_.runs > 0 ? tunable::promise::high : tunable::promise::slight, work, 0, 1};
}

void Ceiling::run(Recipe& recipe, double work) const {
  constexpr double time_margin = 1.6;
  constexpr double least_step = 1.5;
  const Deadline until = budget_.until(time_margin * work + 3 * set_up_work());
  const double price = recipe.work_per_entry > 0 ? recipe.work_per_entry : work_per_entry;
  const double entries = work / price;
  // Large mini-buckets are fewer, so the guess errs high.
  double limit =
      2 * entries / (recipe.fullness > 0 ? recipe.fullness : graph_.variable_count() / 4.0);
  for (;;) {
    const PseudoTree tree(primal_, recipe.order(limit, until), until);
    const MiniBuckets buckets(graph_, tree, {.entries = limit}, until);
    const double shortage = bytes_for(graph_, buckets, recipe.rounds) / budget_.bytes;
    const double excess = std::max(buckets.entries / entries, shortage);
    if (excess > 1 && limit >= buckets.largest) {
      limit = buckets.largest / std::max(excess / least_step, least_step);
      continue;
    }
    if (shortage > 1) return;
    const Stopwatch watch;
    recipe.log_bound = weighted_ceiling(graph_, tree, buckets, recipe.rounds, until);
    recipe.fullness = buckets.entries / buckets.largest;
    const double taken = watch.seconds() * nominal_work_rate / buckets.entries;
    recipe.work_per_entry = budget_.counts_work() ? price : std::min(taken, 3 * price);
    return;
  }
}

Findings Ceiling::advance(double work, const Standing& standing, const Progress& progress) {
  constexpr std::size_t finalists = 2;
  turns_ = next_turn(standing) + 1;
  const std::size_t count = turns_ == turn_shares.size() ? 1 : recipes_.size();
  return find_until_stopped([&](Findings& found) {
    for (Recipe& recipe : std::span(recipes_).first(count)) {
      try {
        run(recipe, work / static_cast<double>(count));
      } catch (const Expired&) {
        budget_.deadline.check();
      }
      found.limit_above(recipe.log_bound);
      if (progress) progress(found);
    }
    std::ranges::stable_sort(recipes_, {}, &Recipe::log_bound);
    if (turns_ > 1) return;
    recipes_.resize(std::min(recipes_.size(), finalists));
    Recipe twice = recipes_.front();
    twice.rounds = 2;
    twice.work_per_entry = second_round_cost * std::max(twice.work_per_entry, 1.0);
    recipes_.push_back(std::move(twice));
  });
}

}  // namespace reckon
