// Walks a space of its own, too large to list: the orders of 30 cards, where a step swaps two that
// lie side by side. On average, 14.5 of the 29 such pairs descend.
#include <iomanip>
#include <iostream>
#include <numeric>
#include <reckon/reckon.hpp>

struct Shuffles {
  using State = std::vector<int>;

  [[nodiscard]] std::size_t degree(const State& cards) const { return cards.size() - 1; }
  [[nodiscard]] State neighbor(State cards, std::size_t index) const {
    std::swap(cards[index], cards[index + 1]);
    return cards;
  }
};

double descents(const Shuffles::State& cards) {
  double count = 0;
  for (std::size_t i = 1; i < cards.size(); ++i) count += cards[i - 1] > cards[i] ? 1 : 0;
  return count;
}

int main() try {
  Shuffles::State sorted(30);
  std::iota(sorted.begin(), sorted.end(), 0);
  reckon::WalkOptions options;
  options.features = {};
  options.steps = 2000000;
  const reckon::WalkSummary summary =
      reckon::walk_space(Shuffles(), {sorted}, {{"descents", descents}}, options);
  const reckon::Estimate& estimate = summary.estimates.at("descents");
  std::cout << std::fixed << std::setprecision(2) << estimate.value.value_or(0)
            << " descents, from " << estimate.low.value_or(0) << " to " << estimate.high.value_or(0)
            << '\n';
  for (const std::string& warning : summary.warnings) std::cerr << warning << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
