#include "exact/posterior.hpp"

#include <utility>

#include "exact/contract.hpp"

namespace reckon {

LogMarginals empty_marginals(std::span<const int> sizes) {
  LogMarginals marginals;
  for (const int size : sizes) marginals.emplace_back(size, log_zero);
  return marginals;
}

Posterior::Posterior(const ConditionedSum& sum, Program::OnStep on_step)
    : Passes(sum.program(), std::move(on_step)), sum_(sum) {}

std::vector<double> Posterior::forward(std::span<const Assignment> assignments,
                                       const Deadline& deadline) {
  const auto room_of = [&](const ConditionedSum::Leaf& own) {
    return own.given == 0 || assignments.size() == 1
               ? 0
               : Program::padded(entry_count(own.free_axes()) * assignments.size());
  };
  std::size_t entries = 0;
  for (const ConditionedSum::Leaf& own : sum_.leaves()) entries += room_of(own);
  reset(slices_, entries);
  double* room = slices_.data();
  std::vector<std::uint64_t> starts(assignments.size());
  for (int i = 0; i < sum_.program().leaves(); ++i) {
    if (i % 64 == 0) deadline.check();
    const ConditionedSum::Leaf& own = sum_.leaves()[i];
    std::ranges::transform(assignments, starts.begin(),
                           [&](const auto& a) { return own.start(a); });
    leaf(i) = ConditionedSum::slices(own, starts, std::exchange(room, room + room_of(own)));
  }
  std::vector<double> logs(assignments.size());
  Passes::forward(logs, deadline);
  return logs;
}

double Posterior::update(std::span<const int> values, const Deadline& deadline) {
  for (int i = 0; i < sum_.program().leaves(); ++i) {
    const ConditionedSum::Leaf& own = sum_.leaves()[i];
    const Operand slice{own.table.data.data() + own.start(values), own.table.scale};
    if (std::exchange(leaf(i), slice).data != slice.data) mark_changed(i);
  }
  return Passes::update(deadline);
}

void Posterior::backward(std::span<const double> log_factors, LogMarginals& marginals,
                         const Deadline& deadline) {
  const std::vector<int> reader_of = smallest_leaves(sum_.program(), marginals.size());
  std::vector<bool> reads(sum_.leaves().size(), false);
  for (const int reader : reader_of) {
    if (reader >= 0) reads[reader] = true;
  }
  for (int i = 0; i < sum_.program().leaves(); ++i) want(i) = reads[i] ? Want::sum : Want::nothing;
  const auto add = [&](int index, const TableView& table, const TableView& derivative) {
    for (const Axis& axis : sum_.program().shape(index)) {
      if (reader_of[axis.variable] != index) continue;
      const Buffer<double> logs = contract(table, derivative, {axis}, deadline).logs();
      std::vector<double>& total = marginals[axis.variable];
      std::ranges::transform(total, logs, total.begin(), log_add);
    }
  };
  Passes::backward(log_factors, add, deadline);
}

}  // namespace reckon
