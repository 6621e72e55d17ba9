#include "exact/conditioned_sum.hpp"

#include <algorithm>
#include <cassert>

#include "exact/contract.hpp"

namespace reckon {
namespace {

ConditionedSum::Leaf make_leaf(const LogFactor& factor, std::span<const int> free,
                               std::span<const int> sizes, bool in_logs, const Deadline& deadline) {
  assert(std::ranges::includes(factor.scope, free));
  Table table = in_logs ? Table::in_logs(factor, sizes) : Table::from_factor(factor, sizes);
  Shape shape = table.shape;
  std::stable_partition(shape.begin(), shape.end(), [&](const Axis& axis) {
    return !std::ranges::binary_search(free, axis.variable);
  });
  if (shape != table.shape) {
    table = in_logs ? contract_max(table.view(), log_unit_table(), shape, deadline)
                    : contract(table.view(), unit_table(), shape, deadline);
  }
  return {std::move(table), shape.size() - free.size()};
}

std::vector<ConditionedSum::Leaf> make_leaves(std::span<const LogFactor* const> factors,
                                              const TensorNetwork& network,
                                              const Deadline& deadline) {
  assert(factors.size() == network.scopes.size());
  const bool in_logs = network.has_maxima() && !network.has_sums();
  std::vector<ConditionedSum::Leaf> leaves;
  leaves.reserve(factors.size());
  for (std::size_t i = 0; i < factors.size(); ++i) {
    if (i % 256 == 0) deadline.check();
    leaves.push_back(make_leaf(*factors[i], network.scopes[i], network.sizes, in_logs, deadline));
  }
  return leaves;
}

Ragged<Axis> free_shapes(std::span<const ConditionedSum::Leaf> leaves) {
  Ragged<Axis> shapes;
  for (const ConditionedSum::Leaf& leaf : leaves) shapes.push_back(leaf.free_axes());
  return shapes;
}

}  // namespace

std::uint64_t ConditionedSum::Leaf::start(std::span<const int> values) const {
  if (given == 0) return 0;
  std::uint64_t slice = 0;
  for (const Axis& axis : std::span(table.shape).first(given)) {
    slice = slice * axis.size + values[axis.variable];
  }
  return slice * entry_count(free_axes());
}

Operand ConditionedSum::slices(const Leaf& leaf, std::span<const std::uint64_t> starts,
                               double* room) {
  const double* data = leaf.table.data.data();
  if (leaf.given == 0) return {data, leaf.table.scale};
  if (starts.size() == 1) return {data + starts[0], leaf.table.scale};
  double* to = room;
  for (std::size_t i = 0, entries = entry_count(leaf.free_axes()); i < entries; ++i) {
    for (const std::uint64_t start : starts) *to++ = data[start + i];
  }
  return {room, leaf.table.scale, true};
}

ConditionedSum::ConditionedSum(std::span<const LogFactor* const> factors,
                               const TensorNetwork& network, const JoinTree& tree,
                               const Deadline& deadline)
    : leaves_(make_leaves(factors, network, deadline)),
      program_(free_shapes(leaves_), network, tree, deadline) {
  for (const Leaf& leaf : leaves_) {
    if (leaf.given > 0) largest_slice_ = std::max(largest_slice_, entry_count(leaf.free_axes()));
  }
}

void ConditionedSum::evaluate(const Locate& locate, std::span<double> logs, Buffer<double>& arena,
                              const Deadline& deadline, const Program::OnStep& on_step) const {
  const std::size_t slice = logs.size() == 1 ? 0 : Program::padded(largest_slice_ * logs.size());
  reset(arena, 2 * slice + program_.arena_entries(logs.size()));
  std::vector<std::uint64_t> starts(logs.size());
  const auto fetch = [&](int leaf, int side) {
    if (leaves_[leaf].given > 0) locate(leaf, starts);
    return slices(leaves_[leaf], starts, arena.data() + side * slice);
  };
  program_.evaluate(std::cref(fetch), logs, arena.data() + 2 * slice, deadline, on_step);
}

}  // namespace reckon
