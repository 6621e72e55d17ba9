#include "proposal/messages.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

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

enum class Passing : std::uint8_t { loopy, weighted, maximum };

class MessagePassing {
 public:
  MessagePassing(const FactorGraph& graph, const PseudoTree& tree, const MiniBuckets& buckets,
                 Passing kind, const Deadline& deadline)
      : graph_(graph), tree_(tree), buckets_(buckets), kind_(kind), deadline_(deadline) {
    states_.resize(buckets.parts.size(), {{}, one(), one()});
    for (const LogFactor& factor : graph.factors) {
      factors_.push_back(kind == Passing::maximum
                             ? multiply(Table::in_logs(factor, graph.sizes), one(), factor.scope)
                             : Table::from_factor(factor, graph.sizes));
    }
  }

  /// Leaves to roots. The last pass is given `result`, writes its tables, and frees the messages.
  void forward(bool first_pass, Messages* result, const std::vector<bool>& sampled) {
    saturated_ = false;
    for (const int v : tree_.order) {
      const bool wanted = result != nullptr && sampled[v];
      if (!first_pass && !buckets_.inexact[v] && !wanted) continue;  // exact from the first pass
      deadline_.check();
      const auto [first, last] = buckets_.of_variable[v];
      std::vector<Halves> raised;
      for (int i = first; i < last; ++i) raised.push_back(raised_halves(i));
      if (last - first > 1) match_moments(v, raised);
      for (int i = first; i < last; ++i) {
        State& state = states_[i];
        Halves& halves = raised[i - first];
        Scope separator = buckets_.parts[i].scope;
        std::erase(separator, v);
        // A power sum, which bounds the bucket's sum by Hoelder's inequality if weights add to 1.
        state.message = multiply(halves.largest(), halves.others, separator);
        halves = {};
        if (weight(v) != 1) state.message = state.message.power(weight(v));
        if (wanted) result->tables[v].push_back(conditional(i));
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
      const Halves raised = raised_halves(i);
      const Table belief =
          multiply(multiply(raised.largest(), multiply(raised.others, states_[i].shift, part.scope),
                            part.scope),
                   states_[i].outside, part.scope);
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

  [[nodiscard]] bool saturated() const { return saturated_; }

  [[nodiscard]] double log_constant() const {
    long double sum = graph_.log_constant;
    for (std::size_t i = 0; i < states_.size(); ++i) {
      if (buckets_.parts[i].is_root) sum += states_[i].message.logs()[0];
    }
    return static_cast<double>(sum);
  }

  MaxMessages take_tables() {
    MaxMessages all{std::move(factors_), {}, log_constant()};
    for (State& state : states_) all.messages.push_back(std::move(state.message));
    return all;
  }

 private:
  struct State {
    Table message;  // to its parent
    Table outside;  // from its parent
    Table shift;    // from the other mini-buckets of its variable
  };
  // A mini-bucket as two tables, whose product is seldom written.
  struct Halves {
    const Table* input = nullptr;
    std::optional<Table> power{};  // in its place
    Table others{};

    [[nodiscard]] const Table& largest() const { return power ? *power : *input; }
  };

  [[nodiscard]] Table one() const {
    return kind_ == Passing::maximum ? Table{{}, Buffer<double>(1, 0.0), plain_logs}
                                     : Table{{}, Buffer<double>(1, 1.0), {}};
  }

  // For the maximum, the operation stands for the weight.
  [[nodiscard]] double weight(int v) const {
    const auto [first, last] = buckets_.of_variable[v];
    return kind_ == Passing::weighted ? 1.0 / (last - first) : 1;
  }

  [[nodiscard]] Table multiply(const Table& a, const Table& b, const Scope& kept) const {
    Shape shape = fastest_shape(a.shape, b.shape, kept);
    if (kind_ != Passing::maximum) return contract(a.view(), b.view(), std::move(shape), deadline_);
    std::ranges::sort(shape, std::greater(),
                      [&](const Axis& axis) { return tree_.position[axis.variable]; });
    return contract_max(a.view(), b.view(), std::move(shape), deadline_);
  }

  [[nodiscard]] Halves halves_of(int i) const {
    const MiniBucket& part = buckets_.parts[i];
    std::vector<const Table*> inputs;
    for (const int factor : part.factors) inputs.push_back(&factors_[factor]);
    for (const int child : part.children) inputs.push_back(&states_[child].message);
    std::ranges::stable_sort(inputs, {}, [](const Table* table) { return table->data.size(); });
    Halves halves{inputs.back(), {}, inputs.size() > 1 ? *inputs.front() : one()};
    for (std::size_t k = 1; k + 1 < inputs.size(); ++k)
      halves.others = multiply(halves.others, *inputs[k], part.scope);
    return halves;
  }

  [[nodiscard]] Halves raised_halves(int i) const {
    Halves halves = halves_of(i);
    if (const double own = weight(buckets_.parts[i].variable); own != 1) {
      halves.power = halves.input->power(1 / own);
      halves.others = halves.others.power(1 / own);
    }
    return halves;
  }

  // Shifts weight between the mini-buckets of v until they agree on what they share (Liu and Ihler
  // 2011): first all of them, and then pairs that share more. IJGP's share only v.
  void match_moments(int v, std::span<Halves> raised) {
    constexpr int most_paired = 4;  // the largest; the cost grows with the square
    const auto [first, last] = buckets_.of_variable[v];
    const auto shared_by = [&](std::span<const int> members) {
      Scope shared = buckets_.parts[members[0]].scope;
      for (const int i : members) {
        std::erase_if(
            shared, [&](int u) { return !std::ranges::binary_search(buckets_.parts[i].scope, u); });
      }
      return shared;
    };
    const auto agree = [&, &start = first](std::span<const int> members, const Scope& shared,
                                           bool is_first) {
      std::vector<Table> marginals;
      for (const int i : members) marginals.push_back(marginal(i, raised[i - start], shared));
      turn_into_shifts(marginals, members);
      for (std::size_t k = 0; k < members.size(); ++k) {
        const Scope& scope = buckets_.parts[members[k]].scope;
        Table& others = raised[members[k] - start].others;
        Table& shift = states_[members[k]].shift;
        others = multiply(others, marginals[k], scope);
        shift = is_first ? std::move(marginals[k]) : multiply(shift, marginals[k], scope);
      }
    };
    std::vector<int> all(last - first);
    std::iota(all.begin(), all.end(), first);
    if (kind_ == Passing::loopy) return agree(all, {v}, true);
    const Scope common = shared_by(all);
    agree(all, common, true);
    for (int a = std::min(last, first + most_paired); a-- > first;) {
      for (int b = a; b-- > first;) {
        const std::array pair{a, b};
        if (const Scope shared = shared_by(pair); shared != common) agree(pair, shared, false);
      }
    }
  }

  // In logarithms, and with the same axes for every mini-bucket.
  [[nodiscard]] Table marginal(int i, const Halves& raised, const Scope& scope) const {
    const Table rest = multiply(raised.others, states_[i].outside, buckets_.parts[i].scope);
    Table table = multiply(raised.largest(), rest, scope);
    if (kind_ == Passing::maximum) return table;
    if (const Shape shape = shape_of(scope, graph_.sizes); table.shape != shape)
      table = contract(table.view(), unit_table(), shape, deadline_);
    Buffer<double> logs = table.logs();
    const double total = log_sum(logs);
    // Loopy propagation can drive a belief to zero ever faster. Any positive shifts are valid.
    for (double& x : logs) x = x == log_zero ? x : std::max(x - total, lowest_belief());
    return {std::move(table.shape), std::move(logs), plain_logs};
  }

  // Their product is 1, except where a mini-bucket has no weight.
  void turn_into_shifts(std::span<Table> marginals, std::span<const int> members) {
    const bool is_loopy = kind_ == Passing::loopy;
    const double share = is_loopy ? 1 : 1 / static_cast<double>(marginals.size());
    Buffer<double> agreed(marginals[0].data.size(), 0.0);
    for (const Table& marginal : marginals) {
      for (std::size_t x = 0; x < agreed.size(); ++x) agreed[x] += share * marginal.data[x];
    }
    for (std::size_t k = 0; k < marginals.size(); ++k) {
      Buffer<double>& shift = marginals[k].data;
      for (std::size_t x = 0; x < shift.size(); ++x)
        shift[x] = agreed[x] == log_zero ? log_zero : agreed[x] - shift[x];
      if (is_loopy) damp(shift, states_[members[k]].shift.logs());
      if (kind_ != Passing::maximum) marginals[k].scale = narrow(shift, 0);
    }
    if (is_loopy) saturated_ |= finite_range(agreed).width() > -lowest_loopy_belief / 2;
  }

  static void damp(std::span<double> shift, Buffer<double> old) {
    old.resize(shift.size(), 0.0);
    for (std::size_t x = 0; x < shift.size(); ++x) {
      const bool is_impossible = shift[x] == log_zero || old[x] == log_zero;
      shift[x] = is_impossible ? log_zero : std::lerp(shift[x], old[x], loopy_damping);
    }
  }

  [[nodiscard]] double lowest_belief() const {
    return kind_ == Passing::loopy ? lowest_loopy_belief : lowest_weighted_belief;
  }

  [[nodiscard]] LogTable conditional(int i) const {
    Scope axes = buckets_.parts[i].scope;
    Halves halves = halves_of(i);
    // The power 0 is 1 wherever the shift leaves any weight.
    halves.others = multiply(halves.others, states_[i].shift.power(0), axes);
    const Table product = multiply(halves.largest(), halves.others, axes);
    std::ranges::sort(axes, std::greater(), [&](int v) { return tree_.position[v]; });
    assert(axes.back() == buckets_.parts[i].variable);
    Table table = contract(product.view(), states_[i].message.power(-1).view(),
                           shape_of(axes, graph_.sizes), deadline_);
    write_logs(table.data, table.scale, table.data.data());
    return {std::move(table.shape), std::move(table.data)};
  }

  void release_inputs(int i) {
    states_[i].outside = states_[i].shift = {};
    for (const int child : buckets_.parts[i].children) states_[child].message = {};
  }

  const FactorGraph& graph_;
  const PseudoTree& tree_;
  const MiniBuckets& buckets_;
  Passing kind_;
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
  MessagePassing passing(graph, tree, buckets,
                         options.weighted ? Passing::weighted : Passing::loopy, deadline);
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

double weighted_ceiling(const FactorGraph& graph, const PseudoTree& tree,
                        const MiniBuckets& buckets, int rounds, const Deadline& deadline) {
  const std::vector<bool> none(graph.sizes.size(), false);
  return pass_messages(graph, tree, buckets, none, {true, rounds}, deadline).log_upper_bound;
}

MaxMessages pass_max_messages(const FactorGraph& graph, const PseudoTree& tree,
                              const MiniBuckets& buckets, const Deadline& deadline) {
  MessagePassing passing(graph, tree, buckets, Passing::maximum, deadline);
  passing.forward(true, nullptr, {});
  return passing.take_tables();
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

MiniBuckets mini_buckets_within(const FactorGraph& graph, const PseudoTree& tree, double work,
                                double bytes, const Deadline& deadline) {
  constexpr double work_per_entry = 40;  // as measured, with the fresh memory
  const auto excess_of = [&](const MiniBuckets& buckets) {
    // The messages stay. One variable's mini-buckets may be written out beside them.
    double kept = 0;
    double widest = 0;
    for (const auto& [first, last] : buckets.of_variable) {
      double entries = 0;
      for (int i = first; i < last; ++i)
        entries += assignment_count(buckets.parts[i].scope, graph.sizes);
      if (first < last) kept += entries / graph.sizes[buckets.parts[first].variable];
      widest = std::max(widest, entries);
    }
    return std::max(work_per_entry * buckets.entries / work,
                    sizeof(double) * (kept + widest + buckets.largest) / bytes);
  };
  // The excess grows about as the limit does.
  for (double limit = std::min(work / work_per_entry, bytes / sizeof(double)) / 8;;) {
    MiniBuckets buckets(graph, tree, {.entries = limit}, deadline);
    const double excess = excess_of(buckets);
    if (excess <= 1 || limit < 1) return buckets;
    limit = std::min(limit, buckets.largest) / std::max(excess, 1.5);
  }
}

}  // namespace reckon
