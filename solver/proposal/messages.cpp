#include "proposal/messages.hpp"

#include <algorithm>
#include <cassert>

#include "core/vector_math.hpp"
#include "exact/contract.hpp"

namespace reckon {
namespace {

// The share of its old shift that IJGP keeps: slower to settle, but less apt to oscillate.
constexpr double loopy_damping = 0.5;
// Floors on the logarithm of a belief. IJGP's gives up sharpness so as not to lock onto one region;
// the other only keeps the shifts in range.
constexpr double lowest_loopy_belief = -10;
constexpr double lowest_weighted_belief = -1e4;

Table one() { return {{}, Buffer<double>(1, 1.0), {}}; }

Scope variables_of(std::span<const Axis> shape) {
  Scope scope;
  for (const Axis& axis : shape) scope.push_back(axis.variable);
  std::ranges::sort(scope);
  return scope;
}

class MessagePassing {
 public:
  MessagePassing(const FactorGraph& graph, const PseudoTree& tree, const MiniBuckets& buckets,
                 bool weighted, const Deadline& deadline)
      : graph_(graph),
        tree_(tree),
        buckets_(buckets),
        weighted_(weighted),
        deadline_(deadline),
        states_(buckets.parts.size()) {
    for (const LogFactor& factor : graph.factors) {
      factors_.push_back(Table::from_factor(factor, graph.sizes));
    }
  }

  /// Leaves to roots. The last pass is given `result`, and writes its tables.
  void forward(bool first_pass, Messages* result, const std::vector<bool>& sampled) {
    saturated_ = false;
    for (const int v : tree_.order) {
      const bool wanted = result != nullptr && sampled[v];
      if (!first_pass && !buckets_.inexact[v] && !wanted) continue;  // exact from the first pass
      deadline_.check();
      const auto [first, last] = buckets_.of_variable[v];
      std::vector<Table> products;
      std::vector<Table> powers;
      for (int i = first; i < last; ++i) {
        products.push_back(product(i));
        if (weight(v) != 1) powers.push_back(products.back().power(1 / weight(v)));
      }
      const std::vector<Table>& raised = weight(v) == 1 ? products : powers;
      if (last - first > 1) match_moments(v, raised);
      for (int i = first; i < last; ++i) {
        State& state = states_[i];
        Scope separator = buckets_.parts[i].scope;
        std::erase(separator, v);
        // A power sum, which bounds the bucket's sum by Hoelder's inequality if weights add to 1.
        state.message = multiply(raised[i - first], state.shift, separator);
        if (weight(v) != 1) state.message = state.message.power(weight(v));
        if (wanted) result->tables[v].push_back(conditional(i, products[i - first]));
        if (result != nullptr) release_inputs(i);
      }
    }
  }

  /// Roots to leaves: each mini-bucket learns what the rest of the model makes of its message.
  void backward() {
    for (auto i = static_cast<int>(states_.size()); i-- > 0;) {
      const MiniBucket& part = buckets_.parts[i];
      const auto is_inexact = [&](int c) { return buckets_.inexact[buckets_.parts[c].variable]; };
      if (std::ranges::none_of(part.children, is_inexact)) continue;
      deadline_.check();
      Table raised = product(i);
      if (weight(part.variable) != 1) raised = raised.power(1 / weight(part.variable));
      const Table belief =
          multiply(multiply(raised, states_[i].shift, part.scope), states_[i].outside, part.scope);
      for (const int child : part.children) {
        if (!is_inexact(child)) continue;
        State& state = states_[child];
        const Table divisor = state.message.power(-1 / weight(buckets_.parts[child].variable));
        state.outside = contract(belief.view(), divisor.view(), divisor.shape, deadline_);
        if (!state.outside.scale.logarithmic)
          state.outside.scale.exponent = 0;  // only ratios count
      }
    }
  }

  [[nodiscard]] bool saturated() const { return saturated_ && !weighted_; }

  [[nodiscard]] double log_constant() const {
    long double sum = graph_.log_constant;
    for (std::size_t i = 0; i < states_.size(); ++i) {
      if (buckets_.parts[i].is_root) sum += states_[i].message.logs()[0];
    }
    return static_cast<double>(sum);
  }

 private:
  struct State {
    Table message;          // to its parent
    Table outside = one();  // from its parent
    Table shift = one();    // from the other mini-buckets of its variable
  };

  [[nodiscard]] double weight(int v) const {
    return weighted_ ? 1.0 / (buckets_.of_variable[v].second - buckets_.of_variable[v].first) : 1;
  }

  [[nodiscard]] Table multiply(const Table& a, const Table& b, const Scope& kept) const {
    return contract(a.view(), b.view(), fastest_shape(a.shape, b.shape, kept), deadline_);
  }

  [[nodiscard]] Table product(int i) const {
    const MiniBucket& part = buckets_.parts[i];
    std::vector<const Table*> inputs;
    for (const int factor : part.factors) inputs.push_back(&factors_[factor]);
    for (const int child : part.children) inputs.push_back(&states_[child].message);
    std::ranges::stable_sort(inputs, {}, [](const Table* table) { return table->data.size(); });
    assert(!inputs.empty());
    Table result = *inputs.front();
    for (std::size_t k = 1; k < inputs.size(); ++k)
      result = multiply(result, *inputs[k], part.scope);
    return result;
  }

  // Shifts weight between the mini-buckets of v until they agree on its marginal (Liu and Ihler
  // 2011).
  void match_moments(int v, const std::vector<Table>& raised) {
    const Shape shape{{v, graph_.sizes[v]}};
    const int first = buckets_.of_variable[v].first;
    std::vector<Buffer<double>> marginals;
    Buffer<double> agreed(graph_.sizes[v], 0.0);
    for (int k = 0; k < std::ssize(raised); ++k) {
      Buffer<double>& marginal = marginals.emplace_back(
          contract(raised[k].view(), states_[first + k].outside.view(), shape, deadline_).logs());
      const double total = log_sum(marginal);
      for (std::size_t x = 0; x < marginal.size(); ++x) {
        // Loopy propagation can drive a belief to zero ever faster. Any positive shifts are valid.
        if (marginal[x] != log_zero) marginal[x] = std::max(marginal[x] - total, lowest_belief());
        agreed[x] += weight(v) * marginal[x];
      }
    }
    const double likeliest = std::ranges::max(agreed);
    for (const double x : agreed)
      saturated_ |= x != log_zero && x - likeliest < lowest_belief() / 2;
    for (int k = 0; k < std::ssize(raised); ++k) {
      Buffer<double>& shift = marginals[k];
      Buffer<double> old = states_[first + k].shift.logs();
      old.resize(shift.size(), 0.0);
      const double damping = weighted_ ? 0 : loopy_damping;
      for (std::size_t x = 0; x < shift.size(); ++x) {
        const bool impossible = agreed[x] == log_zero || old[x] == log_zero;
        shift[x] = impossible ? log_zero : std::lerp(agreed[x] - shift[x], old[x], damping);
      }
      states_[first + k].shift = Table::from_logs(shape, std::move(shift));
    }
  }

  [[nodiscard]] double lowest_belief() const {
    return weighted_ ? lowest_weighted_belief : lowest_loopy_belief;
  }

  [[nodiscard]] LogTable conditional(int i, const Table& product) const {
    Scope axes = variables_of(product.shape);
    std::ranges::sort(axes, std::greater(), [&](int v) { return tree_.position[v]; });
    assert(axes.back() == buckets_.parts[i].variable);
    Table table = contract(product.view(), states_[i].message.power(-1).view(),
                           shape_of(axes, graph_.sizes), deadline_);
    write_logs(table.data, table.scale, table.data.data());
    const Buffer<double> shift = states_[i].shift.logs();
    for (std::size_t x = 0; x < shift.size(); ++x) {
      if (shift[x] != log_zero) continue;
      for (std::size_t at = x; at < table.data.size(); at += shift.size())
        table.data[at] = log_zero;
    }
    return {std::move(table.shape), std::move(table.data)};
  }

  void release_inputs(int i) {
    states_[i].outside = {};
    for (const int child : buckets_.parts[i].children) states_[child].message = {};
  }

  const FactorGraph& graph_;
  const PseudoTree& tree_;
  const MiniBuckets& buckets_;
  bool weighted_;
  const Deadline& deadline_;
  std::vector<Table> factors_;
  std::vector<State> states_;
  bool saturated_ = false;
};

}  // namespace

Messages pass_messages(const FactorGraph& graph, const PseudoTree& tree, const MiniBuckets& buckets,
                       const std::vector<bool>& sampled, MessageOptions options,
                       const Deadline& deadline) {
  assert(sampled.size() == graph.sizes.size());
  const bool split = std::ranges::find(buckets.inexact, true) != buckets.inexact.end();
  const int iterations = split ? options.iterations : 1;
  MessagePassing passing(graph, tree, buckets, options.weighted, deadline);
  Messages messages;
  messages.tables.resize(graph.sizes.size());
  for (int round = 1; round <= iterations; ++round) {
    if (round > 1) passing.backward();
    passing.forward(round == 1, round == iterations ? &messages : nullptr, sampled);
    messages.log_constant = passing.log_constant();
    messages.saturated = passing.saturated();
    if (options.weighted || !split || messages.log_constant == log_zero) {
      messages.log_upper_bound = std::min(messages.log_upper_bound, messages.log_constant);
    }
  }
  return messages;
}

double message_bytes(const FactorGraph& graph, const MiniBuckets& buckets) {
  // Two messages are never larger than the mini-bucket's table, which takes their place. The heap
  // does not always reuse their space for it.
  constexpr double copies_of_all = 1.5;
  constexpr int copies_of_largest = 12;  // while one variable's mini-buckets are in hand
  constexpr double bytes_per_part = 1024;
  return sizeof(double) * (copies_of_all * buckets.entries + copies_of_largest * buckets.largest) +
         graph.bytes() + bytes_per_part * static_cast<double>(buckets.parts.size());
}

}  // namespace reckon
