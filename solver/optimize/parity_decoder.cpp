#include "optimize/parity_decoder.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>

namespace reckon {
namespace {

// Entry s becomes the sum of all, each negated where it has an odd number of the bits of s.
void walsh_hadamard(std::span<double> values) {
  for (std::size_t half = 1; half < values.size(); half *= 2) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      if ((i & half) != 0) continue;
      std::tie(values[i], values[i + half]) =
          std::pair(values[i] + values[i + half], values[i] - values[i + half]);
    }
  }
}

// By their variables. A positive coefficient favours an even sum.
using Coefficients = std::map<std::vector<int>, double>;

void add_parities(const LogFactor& factor, Coefficients& all) {
  constexpr std::size_t most_hard = 64;
  constexpr double negligible = 1e-9;
  const std::size_t size = factor.logs.size();
  std::vector<double> support(size);
  std::vector<double> logs(size);
  for (std::size_t i = 0; i < size; ++i) {
    if (factor.logs[i] != log_zero) std::tie(support[i], logs[i]) = std::pair(1, factor.logs[i]);
  }
  walsh_hadamard(support);
  walsh_hadamard(logs);
  if (support[0] == 0) return;
  const auto add = [&](std::size_t bits, double coefficient) {
    std::vector<int> variables;
    for (std::size_t i = 0; i < factor.scope.size(); ++i) {
      if ((bits >> (factor.scope.size() - 1 - i) & 1) != 0) variables.push_back(factor.scope[i]);
    }
    if (double& held = all[variables]; std::isfinite(held)) held += coefficient;
  };
  std::vector<std::size_t> hard;
  for (std::size_t bits = 1; bits < size && hard.size() < most_hard; ++bits) {
    if (std::abs(support[bits]) != support[0]) continue;
    hard.push_back(bits);
    add(bits, support[bits] * infinity);
  }
  // Parities that differ by a hard one are the same, and the shortest stands for them.
  std::vector<std::pair<double, std::size_t>> soft;
  for (std::size_t bits = 1; bits < size; ++bits) {
    const auto is_shorter = [&](std::size_t check) {
      return std::pair(std::popcount(bits ^ check), bits ^ check) <
             std::pair(std::popcount(bits), bits);
    };
    const double coefficient = (logs[bits] - logs[0] * support[bits] / support[0]) / support[0];
    if (std::abs(coefficient) > negligible && std::ranges::none_of(hard, is_shorter))
      soft.emplace_back(coefficient, bits);
  }
  std::ranges::stable_sort(soft, std::greater(), [](auto term) { return std::abs(term.first); });
  soft.resize(std::min(soft.size(), 2 * factor.scope.size()));
  for (const auto& [coefficient, bits] : soft) add(bits, coefficient);
}

}  // namespace

std::optional<ParityDecoder> ParityDecoder::for_graph(const FactorGraph& graph, double bytes) {
  constexpr double least_share = 0.1;  // of the variables, in number
  Coefficients coefficients;
  const auto is_binary = [&](int v) { return graph.sizes[v] == 2; };
  if (std::ranges::none_of(graph.factors, [](const LogFactor& f) { return f.scope.size() > 2; }))
    return std::nullopt;
  for (const LogFactor& factor : graph.factors) {
    if (std::ranges::all_of(factor.scope, is_binary)) add_parities(factor, coefficients);
  }
  ParityDecoder decoder;
  double wide = 0;
  for (const auto& [variables, coefficient] : coefficients) {
    decoder.parities_.push_back({variables, coefficient < 0, 2 * std::abs(coefficient)});
    wide += variables.size() > 2 ? 1 : 0;
  }
  const std::size_t bits = coefficients.size() + graph.sizes.size();
  if (wide < least_share * graph.variable_count() ||
      static_cast<double>(bits) * graph.variable_count() / 4 > bytes)
    return std::nullopt;
  std::vector flips(graph.sizes.size(), Bits(bits));
  for (std::size_t i = 0; i < decoder.parities_.size(); ++i) {
    for (const int v : decoder.parities_[i].variables) flips[v].set(i).set(coefficients.size() + v);
  }
  std::erase_if(flips, [](const Bits& flip) { return flip.none(); });
  decoder.flips_ = std::move(flips);
  return decoder;
}

double ParityDecoder::work_per_decoding() const {
  constexpr double per_pair = 40;
  constexpr double per_word = 2;
  constexpr double per_bit = 30;
  const auto moves = static_cast<double>(flips_.size());
  const auto bits = static_cast<double>(flips_.front().size());
  return moves * (moves * (per_pair + per_word * bits / 64) + per_bit * bits);
}

double ParityDecoder::loss_of(const Bits& move, const Bits& state) const {
  double loss = 0;
  for (std::size_t i = move.find_first(); i < parities_.size(); i = move.find_next(i))
    loss += state[i] ? -parities_[i].strength : parities_[i].strength;
  return loss;
}

std::vector<std::vector<int>> ParityDecoder::decode(std::span<const int> start, double noise,
                                                    Random& random,
                                                    const Deadline& deadline) const {
  constexpr double near = 8;  // in log weight
  constexpr std::size_t most_neighbours = 8;
  const std::size_t count = parities_.size();
  Bits state(count + start.size());
  std::vector<std::pair<double, std::size_t>> order;
  for (std::size_t i = 0; i < count; ++i) {
    state[i] = parities_[i].is_odd;
    for (const int v : parities_[i].variables) state[i] ^= start[v] == 1;
    order.emplace_back(parities_[i].strength * std::exp(noise * random.uniform()), i);
  }
  std::ranges::sort(order, std::greater());

  // Each of the first `chosen` moves flips one chosen parity, and no other that is chosen.
  std::vector<Bits> moves = flips_;
  std::size_t chosen = 0;
  for (std::size_t k = 0; k < count && chosen < moves.size(); ++k) {
    const std::size_t i = order[k].second;
    const auto pivot = std::ranges::find_if(std::span(moves).subspan(chosen),
                                            [&](const Bits& move) { return move[i]; });
    if (std::to_address(pivot) == moves.data() + moves.size()) continue;
    deadline.check();
    Bits& move = moves[chosen];
    move.swap(*pivot);
    if (state[i]) state ^= move;
    for (Bits& other : moves) {
      if (&other != &move && other[i]) other ^= move;
    }
    if (parities_[i].strength < infinity) {
      ++chosen;
    } else {
      move.swap(moves.back());
      moves.pop_back();
    }
  }

  std::vector<std::pair<double, const Bits*>> neighbours;
  for (bool has_gained = true; std::exchange(has_gained, false);) {
    neighbours.clear();
    for (const Bits& move : moves) {
      const double loss = loss_of(move, state);
      if (loss < near) neighbours.emplace_back(loss, &move);
      if (loss > -1e-9) continue;
      state ^= move;
      has_gained = true;
    }
  }
  std::ranges::sort(neighbours);
  neighbours.resize(std::min(neighbours.size(), most_neighbours));
  std::vector<std::vector<int>> all;
  const auto add = [&](const Bits& flipped) {
    std::vector<int>& values = all.emplace_back(start.begin(), start.end());
    for (std::size_t v = 0; v < values.size(); ++v) values[v] ^= flipped[count + v] ? 1 : 0;
  };
  add(state);
  for (const auto& [loss, move] : neighbours) add(state ^ *move);
  return all;
}

}  // namespace reckon
