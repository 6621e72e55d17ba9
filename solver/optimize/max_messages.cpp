#include "optimize/max_messages.hpp"

#include <algorithm>

#include "exact/contract.hpp"

namespace reckon {
namespace {

class MaxPass {
 public:
  MaxPass(const FactorGraph& graph, const PseudoTree& tree, const MiniBuckets& buckets,
          const Deadline& deadline)
      : graph_(graph), tree_(tree), buckets_(buckets), deadline_(deadline) {}

  MaxMessages run() {
    for (const LogFactor& factor : graph_.factors) {
      const Table table = Table::in_logs(factor, graph_.sizes);
      result_.factors.push_back(product(table.view(), log_unit_table()));
    }
    result_.log_ceiling = graph_.log_constant;
    result_.messages.reserve(buckets_.parts.size());  // so that views of them stay valid
    for (const int v : tree_.order) eliminate(v);
    return std::move(result_);
  }

 private:
  // A mini-bucket as two tables, whose product is never written.
  struct Halves {
    TableView largest;
    Table others;
  };

  [[nodiscard]] Shape joint_shape(const TableView& a, const TableView& b) const {
    Shape shape(a.shape.begin(), a.shape.end());
    shape.insert(shape.end(), b.shape.begin(), b.shape.end());
    std::ranges::sort(shape, std::greater(),
                      [&](const Axis& axis) { return tree_.position[axis.variable]; });
    shape.erase(std::unique(shape.begin(), shape.end()), shape.end());
    return shape;
  }

  [[nodiscard]] Table product(const TableView& a, const TableView& b) const {
    return contract_max(a, b, joint_shape(a, b), deadline_);
  }

  [[nodiscard]] Halves halves_of(const MiniBucket& part, const Axis& axis) const {
    std::vector<TableView> tables;
    for (const int factor : part.factors) tables.push_back(result_.factors[factor].view());
    for (const int child : part.children) tables.push_back(result_.messages[child].view());
    std::ranges::stable_sort(tables, {}, [](const TableView& t) { return entry_count(t.shape); });
    Halves halves{tables.back(), {{axis}, Buffer<double>(axis.size, 0.0), plain_logs}};
    tables.pop_back();
    for (const TableView& table : tables) halves.others = product(halves.others.view(), table);
    return halves;
  }

  // The shifts add up to nothing, except for a value that has no weight.
  void match(std::span<Halves> parts, const Axis& axis) const {
    const std::size_t size = axis.size;
    std::vector<Table> marginals;
    std::vector<double> mean(size, 0);
    for (const auto& [largest, others] : parts) {
      marginals.push_back(contract_max(largest, others.view(), {axis}, deadline_));
      for (std::size_t x = 0; x < size; ++x)
        mean[x] += marginals.back().data[x] / static_cast<double>(parts.size());
    }
    for (std::size_t i = 0; i < parts.size(); ++i) {
      Buffer<double>& shifts = marginals[i].data;
      for (std::size_t x = 0; x < size; ++x)
        shifts[x] = mean[x] == log_zero ? log_zero : mean[x] - shifts[x];
      Buffer<double>& logs = parts[i].others.data;
      for (std::size_t row = 0; row < logs.size(); row += size) {
        for (std::size_t x = 0; x < size; ++x) logs[row + x] += shifts[x];
      }
    }
  }

  void eliminate(int v) {
    deadline_.check();
    const Axis axis{v, graph_.sizes[v]};
    const auto [first, last] = buckets_.of_variable[v];
    std::vector<Halves> parts;
    for (int i = first; i < last; ++i) parts.push_back(halves_of(buckets_.parts[i], axis));
    if (parts.size() > 1) match(parts, axis);
    for (const auto& [largest, others] : parts) {
      Shape shape = joint_shape(largest, others.view());
      shape.pop_back();
      const Table& message = result_.messages.emplace_back(
          contract_max(largest, others.view(), std::move(shape), deadline_));
      if (message.shape.empty()) result_.log_ceiling += message.data[0];
    }
  }

  const FactorGraph& graph_;
  const PseudoTree& tree_;
  const MiniBuckets& buckets_;
  const Deadline& deadline_;
  MaxMessages result_;
};

}  // namespace

MaxMessages pass_max_messages(const FactorGraph& graph, const PseudoTree& tree,
                              const MiniBuckets& buckets, const Deadline& deadline) {
  return MaxPass(graph, tree, buckets, deadline).run();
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
