#include "structure/annealer.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <numeric>

#include "system/processor.hpp"

namespace reckon {
namespace {

using Word = std::uint64_t;

constexpr std::size_t most_movable = 1500;    // joins: a sweep's time against what it can improve
constexpr float log_cost_per_entry = 4.585F;  // log2(cost_per_entry)

// log2(2^a + 2^b), to 0.01, by a fitted polynomial.
float soft_max(float a, float b) {
  const float near = std::max(0.0F, 1 - std::abs(a - b) / 8);
  return std::max(a, b) + near * near * near * (0.55F + 0.45F * near * near);
}

struct Rotated {
  float inner_products = 0, inner_entries = 0, outer_products = 0;
};

// The sizes after (a b) c -> (a c) b, where the outer join yields `result`.
RECKON_WITH_POPCOUNT Rotated rotated(const Word* a, const Word* b, const Word* c,
                                     const Word* result, std::span<const float> log_size) {
  Rotated sizes;
  for (std::size_t w = 0; w < log_size.size(); ++w) {
    const Word joined = a[w] | c[w];
    const Word inner = joined & (b[w] | result[w]);
    sizes.inner_products += log_size[w] * static_cast<float>(std::popcount(joined));
    sizes.inner_entries += log_size[w] * static_cast<float>(std::popcount(inner));
    sizes.outer_products += log_size[w] * static_cast<float>(std::popcount(inner | b[w]));
  }
  return sizes;
}

// The root and the joins with most work at or below them.
std::vector<bool> costliest_joins(const JoinTree& tree, const Scopes& scopes,
                                  std::span<const int> sizes) {
  std::vector<double> below(scopes.size(), 0);
  for (int node = tree.leaves; node <= tree.root(); ++node) {
    const auto [a, b] = tree.joins[node - tree.leaves];
    below[node] = below[a] + below[b] + assignment_count(scopes[node], sizes);
  }
  std::vector<int> joins(tree.joins.size());
  std::iota(joins.rbegin(), joins.rend(), tree.leaves);
  std::ranges::stable_sort(joins, std::greater(), [&](int node) { return below[node]; });
  joins.resize(std::min(joins.size(), most_movable));
  std::vector<bool> chosen(scopes.size(), false);
  for (const int node : joins) chosen[node] = true;
  return chosen;
}

template <class Body>
void for_bits(Word word, std::size_t first, Body body) {
  for (; word != 0; word &= word - 1) body(first + std::countr_zero(word));
}

}  // namespace

Annealer::Annealer(const FactorGraph& graph, const Plan& plan, double memory_entries)
    : graph_(graph),
      given_(plan.tree),
      cutset_(plan.cutset),
      log_memory_(static_cast<float>(std::log2(memory_entries))) {
  const Scopes all = node_scopes(network_without(graph, cutset_), given_);
  movable_ = costliest_joins(given_, all, graph.sizes);
  std::vector<int> index_of(all.size(), -1);
  std::vector<Scope> scopes;
  for (const bool leaves : {true, false}) {
    for (int node = given_.leaves; node <= given_.root(); ++node) {
      if (!movable_[node]) continue;
      const auto [a, b] = given_.joins[node - given_.leaves];
      const auto add = [&](int original, std::array<int, 2> inputs) {
        index_of[original] = static_cast<int>(nodes_.size());
        nodes_.push_back({.inputs = inputs, .original = original});
        scopes.emplace_back(all[original].begin(), all[original].end());
      };
      if (!leaves) add(node, {index_of[a], index_of[b]});
      if (leaves && !movable_[a]) add(a, {-1, -1});
      if (leaves && !movable_[b]) add(b, {-1, -1});
    }
    if (leaves) leaves_ = static_cast<int>(nodes_.size());
  }
  number_variables(scopes);
  measure();
}

void Annealer::number_variables(std::span<const Scope> scopes) {
  std::vector<int> used;
  for (const Scope& scope : scopes.first(leaves_))
    used.insert(used.end(), scope.begin(), scope.end());
  std::ranges::sort(used, {}, [&](int v) { return std::pair(graph_.sizes[v], v); });
  used.erase(std::unique(used.begin(), used.end()), used.end());
  std::vector<std::size_t> bit_of(graph_.sizes.size());
  int size = 0;
  for (const int v : used) {
    if (graph_.sizes[v] != size || variable_at_.size() % 64 == 0) {
      size = graph_.sizes[v];
      variable_at_.resize(log_size_.size() * 64, -1);
      log_size_.push_back(std::log2(static_cast<float>(size)));
    }
    bit_of[v] = variable_at_.size();
    variable_at_.push_back(v);
  }
  words_ = log_size_.size();
  bits_.assign(nodes_.size() * words_ + 1, 0);
  for (int node = 0; node < std::ssize(nodes_); ++node) {
    for (const int v : scopes[node]) bits(node)[bit_of[v] / 64] |= Word{1} << bit_of[v] % 64;
  }
}

void Annealer::measure() {
  for (int index = leaves_; index < std::ssize(nodes_); ++index) {
    Node& node = nodes_[index];
    const Rotated sizes =
        rotated(bits(node.inputs[0]), bits(index), bits(node.inputs[1]), bits(index), log_size_);
    node.log_entries = sizes.inner_entries;
    node.log_products = sizes.inner_products;
  }
}

void Annealer::sweep(float inverse_temperature, Random& random) {
  constexpr int hopeless_rise = 16;  // so seldom accepted that the exponential is not worth taking
  // A table past the memory costs more than its writing, since it will force a cutset.
  const auto writing = [&](float log_entries) {
    return log_entries + log_cost_per_entry + std::max(0.0F, log_entries - log_memory_) / 2;
  };
  for (int index = leaves_; index < std::ssize(nodes_); ++index) {
    Node& outer = nodes_[index];
    const std::uint64_t draw = random.next();
    int side = static_cast<int>(draw & 1);
    if (outer.inputs[side] < leaves_) side = 1 - side;
    if (outer.inputs[side] < leaves_) continue;
    Node& inner = nodes_[outer.inputs[side]];
    const auto stays = static_cast<int>(draw >> 1 & 1);
    const Word* a = bits(inner.inputs[stays]);
    const Word* b = bits(inner.inputs[1 - stays]);
    const Word* c = bits(outer.inputs[1 - side]);
    const Word* result = bits(index);
    const Rotated sizes = rotated(a, b, c, result, log_size_);

    const float before =
        soft_max(soft_max(inner.log_products, outer.log_products), writing(inner.log_entries));
    const float after = soft_max(soft_max(sizes.inner_products, sizes.outer_products),
                                 writing(sizes.inner_entries));
    const float chance = static_cast<float>(draw >> 40) * 0x1p-24F;
    const float rise = inverse_temperature * (after - before);
    if (rise > 0 && (rise > hopeless_rise || chance >= std::exp(-rise))) continue;

    Word* scope = bits(outer.inputs[side]);
    for (std::size_t w = 0; w < words_; ++w) scope[w] = (a[w] | c[w]) & (b[w] | result[w]);
    std::swap(inner.inputs[1 - stays], outer.inputs[1 - side]);
    inner.log_products = sizes.inner_products;
    inner.log_entries = sizes.inner_entries;
    outer.log_products = sizes.outer_products;
  }
}

void Annealer::anneal(Cooling cooling, Random& random, const Deadline& deadline) {
  constexpr int sweeps_per_look = 16;  // the time to cost a tree against a good one missed
  // A move's time, in the units of a plan's work.
  constexpr int move_work = 300;
  constexpr int move_work_per_word = 20;
  std::vector<Node> best_nodes = nodes_;
  std::vector<Word> best_bits = bits_;
  double best_work = work();
  for (int step = 1; step <= cooling.sweeps; ++step) {
    if (step % sweeps_per_look == 0) deadline.check();
    const double progress = static_cast<double>(step) / cooling.sweeps;
    sweep(static_cast<float>(1 / std::lerp(1 / cooling.first, 1 / cooling.last, progress)), random);
    if (step % sweeps_per_look != 0 && step != cooling.sweeps) continue;
    if (const double now = work(); now < best_work) {
      best_work = now;
      best_nodes = nodes_;
      best_bits = bits_;
    }
  }
  nodes_ = std::move(best_nodes);
  bits_ = std::move(best_bits);
  const double per_move = move_work + move_work_per_word * static_cast<double>(words_);
  effort_ += per_move * cooling.sweeps * static_cast<double>(std::ssize(nodes_) - leaves_);
}

bool Annealer::cut_variable() {
  // For each variable: the share of the work, and of the large tables, that cutting it divides.
  std::vector<double> work_with(variable_at_.size(), 0);
  std::vector<double> bulk_with(variable_at_.size(), 0);
  double all_work = 0;
  double all_bulk = 0;
  const double top = std::log2(largest());
  for (int index = leaves_; index < std::ssize(nodes_); ++index) {
    const Node& node = nodes_[index];
    const double products = std::exp2(node.log_products - top);
    const double entries = std::exp2(node.log_entries - top);
    const double bulk = entries * entries;
    all_work += products + cost_per_entry * entries;
    all_bulk += bulk;
    for (std::size_t w = 0; w < words_; ++w) {
      for_bits(bits(node.inputs[0])[w] | bits(node.inputs[1])[w], w * 64,
               [&](std::size_t bit) { work_with[bit] += products; });
      for_bits(bits(index)[w], w * 64, [&](std::size_t bit) {
        work_with[bit] += cost_per_entry * entries;
        bulk_with[bit] += bulk;
      });
    }
  }
  // Added to each cut's cost, or one that is free would win however little it shrinks.
  constexpr double least_more_work = 0.1;
  std::size_t best = 0;
  double best_gain = 0;
  for (std::size_t bit = 0; bit < variable_at_.size(); ++bit) {
    if (bulk_with[bit] == 0) continue;
    if (!graph_.maximised.empty() && !graph_.maximised[variable_at_[bit]]) continue;
    const double size = graph_.sizes[variable_at_[bit]];
    const double more_work = std::log(size - (size - 1) * work_with[bit] / all_work);
    const double less_bulk = -std::log1p(-(1 - 1 / (size * size)) * bulk_with[bit] / all_bulk);
    const double gain = less_bulk / (more_work + least_more_work);
    if (gain > best_gain) {
      best_gain = gain;
      best = bit;
    }
  }
  if (best_gain == 0) return false;
  assert(!std::ranges::binary_search(cutset_, variable_at_[best]));
  cutset_.insert(std::ranges::lower_bound(cutset_, variable_at_[best]), variable_at_[best]);
  for (int node = 0; node < std::ssize(nodes_); ++node)
    bits(node)[best / 64] &= ~(Word{1} << best % 64);
  measure();
  return true;
}

double Annealer::work() const {
  double total = 0;
  for (const Node& node : std::span(nodes_).subspan(leaves_)) {
    total +=
        std::exp2(double{node.log_products}) + cost_per_entry * std::exp2(double{node.log_entries});
  }
  return (total + cost_per_join * static_cast<double>(given_.joins.size())) *
         assignment_count(cutset_, graph_.sizes);
}

double Annealer::largest() const {
  float log_entries = 0;
  for (const Node& node : nodes_) log_entries = std::max(log_entries, node.log_entries);
  return std::exp2(double{log_entries});
}

Plan Annealer::plan() const {
  JoinTree tree{given_.leaves, {}};
  std::vector<int> renamed(movable_.size());
  std::iota(renamed.begin(), renamed.end(), 0);
  for (int node = given_.leaves; node <= given_.root(); ++node) {
    const auto [a, b] = given_.joins[node - given_.leaves];
    if (!movable_[node]) renamed[node] = tree.join(renamed[a], renamed[b]);
  }
  std::vector<int> top_down;
  if (!nodes_.empty()) top_down.push_back(static_cast<int>(nodes_.size()) - 1);
  for (std::size_t i = 0; i < top_down.size(); ++i) {
    if (top_down[i] < leaves_) continue;
    for (const int input : nodes_[top_down[i]].inputs) top_down.push_back(input);
  }
  std::vector<int> built(nodes_.size());
  for (auto index = top_down.rbegin(); index != top_down.rend(); ++index) {
    const Node& node = nodes_[*index];
    built[*index] = *index < leaves_ ? renamed[node.original]
                                     : tree.join(built[node.inputs[0]], built[node.inputs[1]]);
  }
  assert(tree.joins.size() == given_.joins.size());
  return make_plan(graph_, std::move(tree), cutset_);
}

}  // namespace reckon
