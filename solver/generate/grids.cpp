#include <cmath>

#include "generate/instances.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

void check_side(int side) { require(side >= 1 && side <= 2000, "the size must be from 1 to 2000"); }

std::vector<int> above_and_left(int node, int side) {
  std::vector<int> others;
  if (node >= side) others.push_back(node - side);
  if (node % side > 0) others.push_back(node - 1);
  return others;
}

// Four decimals keep files small, and the same on every machine.
double rounded(double value) { return std::round(value * 1e4) / 1e4; }

}  // namespace

Instance grid_instance(int side, double deterministic_share, Random& random) {
  check_side(side);
  require(deterministic_share >= 0 && deterministic_share <= 1,
          "the deterministic share must be from 0 to 1");
  Instance instance;
  std::vector<int> drawn;
  for (int node = 0; node < side * side; ++node) {
    Factor table{above_and_left(node, side), {}};
    const bool is_deterministic = random.uniform() < deterministic_share && node > 0;
    for (int row = 0; row < 1 << table.scope.size(); ++row) {
      const double chance = is_deterministic ? random.below(2) : (1 + random.below(9999)) / 1e4;
      table.values.insert(table.values.end(), {rounded(1 - chance), chance});
    }
    std::size_t row = 0;
    for (const int parent : table.scope) row = 2 * row + drawn[parent];
    drawn.push_back(random.pick(std::span(table.values).subspan(2 * row, 2)));
    table.scope.push_back(instance.model.add_variable({2}));
    instance.model.add_factor(std::move(table));
  }
  instance.evidence = {{side * side - 1, drawn.back()}};
  return instance;
}

Model ising_model(int side, double coupling, double field, Random& random) {
  check_side(side);
  require(coupling >= 0 && coupling <= 100 && field >= 0 && field <= 100,
          "the coupling and the field must be from 0 to 100");
  const auto weight = [&](double most) {
    return std::exp(rounded(most * (2 * random.uniform() - 1)));
  };
  Model model;
  for (int node = 0; node < side * side; ++node) {
    model.add_variable({2});
    if (const double up = weight(field); field > 0) model.add_factor({{node}, {1 / up, up}});
    for (const int other : above_and_left(node, side)) {
      const double same = weight(coupling);
      model.add_factor({{other, node}, {same, 1 / same, 1 / same, same}});
    }
  }
  return model;
}

}  // namespace reckon
