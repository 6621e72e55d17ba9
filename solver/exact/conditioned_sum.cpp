#include "exact/conditioned_sum.hpp"

#include <algorithm>
#include <cassert>

#include "core/vector_math.hpp"
#include "exact/contract.hpp"

namespace reckon {
namespace {

ConditionedSum::Leaf make_leaf(const LogFactor& factor, const Scope& free,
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

}  // namespace

std::uint64_t ConditionedSum::Leaf::start(std::span<const int> values) const {
  if (given == 0) return 0;
  std::uint64_t slice = 0;
  for (const Axis& axis : std::span(table.shape).first(given)) {
    slice = slice * axis.size + values[axis.variable];
  }
  return slice * entry_count(free_axes());
}

void ConditionedSum::gather(const Leaf& leaf, std::span<const std::uint64_t> starts, double* to) {
  if (leaf.given == 0 && starts.size() > 1) return fill_rows(leaf.table.data, starts.size(), to);
  const double* data = leaf.table.data.data();
  for (std::size_t i = 0, entries = entry_count(leaf.free_axes()); i < entries; ++i) {
    for (const std::uint64_t start : starts) *to++ = data[start + i];
  }
}

ConditionedSum::ConditionedSum(std::span<const LogFactor* const> factors,
                               const TensorNetwork& network, const JoinTree& tree,
                               const Deadline& deadline) {
  assert(factors.size() == network.scopes.size() && std::ssize(factors) == tree.leaves);
  if (network.has_maxima()) maximised_ = *network.maximised;
  only_maxima_ = !maximised_.empty() && !network.has_sums();
  leaves_.reserve(factors.size());
  for (std::size_t i = 0; i < factors.size(); ++i) {
    if (i % 256 == 0) deadline.check();
    leaves_.push_back(
        make_leaf(*factors[i], network.scopes[i], network.sizes, only_maxima_, deadline));
    if (leaves_[i].given > 0) {
      largest_slice_ = std::max(largest_slice_, entry_count(leaves_[i].free_axes()));
    }
  }
  const std::vector<Scope> scopes = node_scopes(network, tree);
  const Schedule order = schedule(network, tree, scopes);
  cost_ = order.cost;

  std::vector<int> step_of(tree.joins.size());
  std::size_t stacked = 0;
  steps_.reserve(tree.joins.size());
  for (const int node : order.nodes) {
    if (node % 256 == 0) deadline.check();
    Step step{tree.joins[node - tree.leaves], {}};
    std::array<std::span<const Axis>, 2> shapes;
    deepest_stack_ = std::max(deepest_stack_, ++stacked);
    for (int side = 0; side < 2; ++side) {
      int& input = step.inputs[side];
      if (input >= tree.leaves) {
        input = -1 - step_of[input - tree.leaves];
        --stacked;
      }
      shapes[side] = input >= 0 ? leaves_[input].free_axes() : steps_[-1 - input].shape;
    }
    step.shape = fastest_shape(shapes[0], shapes[1], scopes[node]);
    step.work = order.work[node - tree.leaves];
    step_of[node - tree.leaves] = static_cast<int>(steps_.size());
    steps_.push_back(std::move(step));
  }
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    for (const int input : step->inputs) {
      if (input < 0) steps_[-1 - input].on_top = !step->on_top;
    }
  }
}

Scale ConditionedSum::join(const TableView& a, const TableView& b, std::span<const Axis> shape,
                           double* out, const Deadline& deadline) const {
  if (maximised_.empty()) return contract(a, b, shape, out, deadline);
  if (only_maxima_) return contract_max(a, b, shape, out, deadline);
  Shape summed(shape.begin(), shape.end());
  for (const std::span<const Axis> axes : {a.shape, b.shape}) {
    for (const Axis& axis : axes) {
      if (is_maximised(axis) && !has_axis(summed, axis.variable))
        summed.insert(summed.end() - std::ssize(shape), axis);
    }
  }
  if (summed.size() == shape.size()) return contract(a, b, shape, out, deadline);
  const Table sums = contract(a, b, std::move(summed), deadline);
  return contract_max(sums.view(), log_unit_table(), shape, out, deadline);
}

void ConditionedSum::finish(const TableView& root, std::span<double> logs,
                            const Deadline& deadline) const {
  const Axis axis{assignment_axis, static_cast<int>(logs.size())};
  write_logs(logs, join(root, unit(), {&axis, 1}, logs.data(), deadline), logs.data());
}

// The arena is two stacks that grow towards each other. A step's inputs are the last on one and
// its result goes on the other, so a table is freed on use and no gap is ever left.
class ConditionedSum::Evaluation {
 public:
  Evaluation(const ConditionedSum& sum, const Locate& locate, std::size_t count,
             Buffer<double>& arena)
      : sum_(sum), locate_(locate), starts_(count) {
    const std::size_t slice = count == 1 ? 0 : padded(sum.largest_slice_ * count);
    const std::size_t stacks = padded(static_cast<std::size_t>(sum.cost_.peak_entries) * count) +
                               sum.deepest_stack_ * line;
    reset(arena, 2 * slice + stacks);
    slices_ = {arena.data(), arena.data() + slice};
    bottom_ = arena.data() + 2 * slice;
    top_ = bottom_ + stacks;
  }

  void run(std::span<double> logs, const Deadline& deadline, const OnStep& on_step) {
    for (int index = 0; index < std::ssize(sum_.steps_); ++index) {
      if (index % 64 == 63) deadline.check();
      const Step& step = sum_.steps_[index];
      const Operand a = take(step.inputs[0], 0);
      const Operand b = take(step.inputs[1], 1);
      Operand result{-1 - index, nullptr, {}, a.varies || b.varies};
      const std::span<const Axis> shape = shape_for(result, 2);
      result.held = padded(entry_count(shape));
      double* out = step.on_top ? (top_ -= result.held) : (bottom_ += result.held) - result.held;
      assert(bottom_ <= top_);
      result.data = out;
      result.scale = sum_.join(view(a, 0), view(b, 1), shape, out, deadline);
      if (step.on_top) {
        bottom_ -= a.held + b.held;
      } else {
        top_ += a.held + b.held;
      }
      results_.push_back(result);
      if (on_step) on_step(step.work);
    }
    const Operand root = take(sum_.steps_.empty() ? 0 : -static_cast<int>(sum_.steps_.size()), 0);
    sum_.finish(view(root, 0), logs, deadline);
  }

 private:
  struct Operand {
    int source;
    const double* data;
    Scale scale;
    bool varies = false;  // with the assignment
    std::size_t held = 0;
  };

  Operand take(int source, int side) {
    if (source < 0) {
      const auto found = results_.back().source == source ? results_.end() - 1 : results_.end() - 2;
      assert(found->source == source);
      const Operand result = *found;
      results_.erase(found);
      return result;
    }
    const Leaf& leaf = sum_.leaves_[source];
    const double* data = leaf.table.data.data();
    if (leaf.given == 0) return {source, data, leaf.table.scale};
    locate_(source, starts_);
    if (starts_.size() == 1) return {source, data + starts_[0], leaf.table.scale};
    gather(leaf, starts_, slices_[side]);
    return {source, slices_[side], leaf.table.scale, true};
  }

  std::span<const Axis> shape_for(const Operand& operand, int slot) {
    const std::span<const Axis> axes = operand.source >= 0
                                           ? sum_.leaves_[operand.source].free_axes()
                                           : sum_.steps_[-1 - operand.source].shape;
    if (!operand.varies) return axes;
    shapes_[slot].assign(axes.begin(), axes.end());
    shapes_[slot].push_back({assignment_axis, static_cast<int>(starts_.size())});
    return shapes_[slot];
  }

  TableView view(const Operand& operand, int slot) {
    return {shape_for(operand, slot), operand.data, operand.scale};
  }

  const ConditionedSum& sum_;
  const Locate& locate_;
  std::vector<std::uint64_t> starts_;
  std::array<double*, 2> slices_{};
  double* bottom_;
  double* top_;
  std::vector<Operand> results_;
  std::array<Shape, 3> shapes_;
};

void ConditionedSum::evaluate(const Locate& locate, std::span<double> logs, Buffer<double>& arena,
                              const Deadline& deadline, const OnStep& on_step) const {
  Evaluation(*this, locate, logs.size(), arena).run(logs, deadline, on_step);
}

}  // namespace reckon
