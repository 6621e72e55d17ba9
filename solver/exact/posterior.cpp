#include "exact/posterior.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <utility>

#include "core/vector_math.hpp"
#include "exact/contract.hpp"

namespace reckon {
namespace {

// The rows' products. Returns false if underflow may have spoilt their shares of the sum.
bool multiply_shares(const std::array<std::vector<double>, 2>& rows, std::span<double> shares) {
  constexpr double least_sum = 1e-200;
  double sum = 0;
  for (std::size_t t = 0; t < shares.size(); ++t) sum += shares[t] = rows[0][t] * rows[1][t];
  return sum >= least_sum && sum != infinity;
}

}  // namespace

LogMarginals empty_marginals(std::span<const int> sizes) {
  LogMarginals marginals;
  for (const int size : sizes) marginals.emplace_back(size, log_zero);
  return marginals;
}

Posterior::Posterior(const ConditionedSum& sum, int variables, ConditionedSum::OnStep on_step)
    : sum_(sum),
      on_step_(std::move(on_step)),
      reported_by_(sum.leaves_.size()),
      nodes_(sum.leaves_.size() + sum.steps_.size()) {
  std::vector<std::pair<std::size_t, std::size_t>> by_size;
  for (std::size_t i = 0; i < sum.leaves_.size(); ++i) {
    by_size.emplace_back(entry_count(sum.leaves_[i].free_axes()), i);
  }
  std::ranges::sort(by_size);
  std::vector<bool> taken(variables, false);
  for (const auto& [entries, leaf] : by_size) {
    for (const Axis& axis : sum.leaves_[leaf].free_axes()) {
      if (!taken[axis.variable]) reported_by_[leaf].push_back(axis);
      taken[axis.variable] = true;
    }
  }
}

void Posterior::lay_out(int lanes) {
  const std::size_t leaves = sum_.leaves_.size();
  lanes_ = {ConditionedSum::assignment_axis, lanes};
  std::size_t entries = 0;
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    const auto axes = i < leaves ? sum_.leaves_[i].free_axes() : sum_.steps_[i - leaves].shape;
    nodes_[i].shape.reserve(axes.size() + 1);
    nodes_[i].shape.assign(axes.begin(), axes.end());
    nodes_[i].shape.push_back(lanes_);
    if (i < leaves) nodes_[i].scale = sum_.leaves_[i].table.scale;
    entries += ConditionedSum::padded(entry_count(nodes_[i].shape));
  }
  reset(arena_, entries);
  double* next = arena_.data();
  for (Node& node : nodes_)
    node.data = std::exchange(next, next + ConditionedSum::padded(entry_count(node.shape)));
  starts_.clear();
}

void Posterior::run_step(std::size_t step, const Deadline& deadline) {
  if (step % 64 == 0) deadline.check();
  const auto [a, b] = sum_.steps_[step].inputs;
  Node& node = nodes_[sum_.leaves_.size() + step];
  node.scale = sum_.join(nodes_[node_of(a)].view(), nodes_[node_of(b)].view(), node.shape,
                         node.data, deadline);
  if (on_step_) on_step_(sum_.steps_[step].work);
}

std::vector<double> Posterior::forward(std::span<const Assignment> assignments,
                                       const Deadline& deadline) {
  lay_out(static_cast<int>(assignments.size()));
  std::vector<std::uint64_t> starts(assignments.size());
  for (std::size_t i = 0; i < sum_.leaves_.size(); ++i) {
    if (i % 64 == 0) deadline.check();
    const ConditionedSum::Leaf& leaf = sum_.leaves_[i];
    std::ranges::transform(assignments, starts.begin(),
                           [&](const auto& a) { return leaf.start(a); });
    ConditionedSum::gather(leaf, starts, nodes_[i].data);
  }
  for (std::size_t step = 0; step < sum_.steps_.size(); ++step) run_step(step, deadline);
  std::vector<double> logs(assignments.size());
  sum_.finish(nodes_.back().view(), logs, deadline);
  return logs;
}

// A node stays stale until its parent is redone, so a call that runs out of time spoils nothing.
double Posterior::update(std::span<const int> values, const Deadline& deadline) {
  deadline.check();
  const std::size_t leaves = sum_.leaves_.size();
  if (starts_.empty()) {
    lay_out(1);
    starts_.assign(leaves, UINT64_MAX);
    is_stale_.assign(nodes_.size(), 0);
  }
  for (std::size_t i = 0; i < leaves; ++i) {
    const ConditionedSum::Leaf& leaf = sum_.leaves_[i];
    const std::uint64_t start = leaf.start(values);
    if (std::exchange(starts_[i], start) == start) continue;
    ConditionedSum::gather(leaf, {&start, 1}, nodes_[i].data);
    is_stale_[i] = 1;
  }
  for (std::size_t step = 0; step < sum_.steps_.size(); ++step) {
    char& a = is_stale_[node_of(sum_.steps_[step].inputs[0])];
    char& b = is_stale_[node_of(sum_.steps_[step].inputs[1])];
    if (a == 0 && b == 0) continue;
    run_step(step, deadline);
    a = b = 0;
    is_stale_[leaves + step] = 1;
    work_done_ += sum_.steps_[step].work;
  }
  double log = 0;
  sum_.finish(nodes_.back().view(), {&log, 1}, deadline);
  return log;
}

void Posterior::complete(std::span<Assignment> assignments, Random& random,
                         const Deadline& deadline) const {
  assert(lanes_.size == 1 || lanes_.size == std::ssize(assignments));
  draw(std::array{&nodes_.back()}, {lanes_}, assignments, random);
  for (std::size_t i = sum_.steps_.size(); i-- > 0;) {
    if (i % 16 == 0) deadline.check();
    const auto [a, b] = sum_.steps_[i].inputs;
    draw(std::array{&nodes_[node_of(a)], &nodes_[node_of(b)]},
         nodes_[sum_.leaves_.size() + i].shape, assignments, random);
  }
}

// Draws the variables that a step summed out, given those of its result.
void Posterior::draw(std::span<const Node* const> inputs, const Shape& result,
                     std::span<Assignment> assignments, Random& random) const {
  Shape summed;
  for (const Node* input : inputs) {
    for (const Axis& axis : input->shape) {
      if (!has_axis(result, axis.variable) && !has_axis(summed, axis.variable))
        summed.push_back(axis);
    }
  }
  if (summed.empty()) return;
  std::vector<std::vector<std::size_t>> terms(inputs.size(), {0});
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const Shape& shape = inputs[i]->shape;
    for (const Axis& axis : summed)
      append_axis(terms[i], axis.size, stride_in(shape, axis.variable));
  }

  const std::size_t count = terms[0].size();
  const std::array is_logarithmic{inputs.front()->scale.logarithmic,
                                  inputs.back()->scale.logarithmic};
  // The assignments that read the same rows share their running sums.
  constexpr std::size_t few_terms = 16;
  using Starts = std::array<std::size_t, 2>;
  std::vector<std::pair<Starts, std::size_t>> lanes(assignments.size());
  for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
    Assignment& values = assignments[lane];
    for (const Axis& axis : summed) values[axis.variable] = 0;
    lanes[lane].second = lane;
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      std::size_t& start = lanes[lane].first[i];
      for (const Axis& axis : inputs[i]->shape)
        start = start * axis.size + (axis.variable < 0 ? lane % axis.size : values[axis.variable]);
    }
  }
  if (count > few_terms) std::ranges::sort(lanes);

  std::vector<double> shares(count);
  std::array rows{std::vector(count, 1.0), std::vector(count, 1.0)};
  const auto accumulate = [&](const Starts& starts) {
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      for (std::size_t t = 0; t < count; ++t) rows[i][t] = inputs[i]->data[starts[i] + terms[i][t]];
    }
    if (is_logarithmic[0] || is_logarithmic[1] || !multiply_shares(rows, shares)) {
      std::ranges::fill(shares, 0);
      for (std::size_t i = 0; i < inputs.size(); ++i) {
        if (!is_logarithmic[i]) log_shifted(rows[i], 0, rows[i].data());
        for (std::size_t t = 0; t < count; ++t) shares[t] += rows[i][t];
      }
      exp_shifted(shares, log_sum(shares), shares.data());
    }
    std::partial_sum(shares.begin(), shares.end(), shares.begin());
  };
  for (std::size_t i = 0; i < lanes.size(); ++i) {
    if (i == 0 || lanes[i].first != lanes[i - 1].first) accumulate(lanes[i].first);
    Assignment& values = assignments[lanes[i].second];
    int term = quantile_of(shares, random.uniform());
    for (auto axis = summed.rbegin(); axis != summed.rend(); term /= axis->size, ++axis) {
      values[axis->variable] = term % axis->size;
    }
  }
}

// From the derivative above a node to its own.
void Posterior::descend(std::size_t node, const TableView& above, const TableView& sibling,
                        Node& into, const AtLeaf& at_leaf, const Deadline& deadline) const {
  Scope kept;
  for (const Axis& axis : nodes_[node].shape) kept.push_back(axis.variable);
  std::ranges::sort(kept);
  Shape shape = fastest_shape(above.shape, sibling.shape, kept);
  if (node < sum_.leaves_.size()) {
    const Table derivative = contract(above, sibling, std::move(shape), deadline);
    return at_leaf(node, nodes_[node].view(), derivative.view());
  }
  into.scale = contract(above, sibling, shape, into.data, deadline);
  into.shape = std::move(shape);
}

void Posterior::backward(std::span<const double> log_factors, LogMarginals& marginals,
                         const Deadline& deadline) {
  std::vector<bool> wanted;
  for (const Shape& axes : reported_by_) wanted.push_back(!axes.empty());
  const auto add = [&](std::size_t leaf, const TableView& table, const TableView& derivative) {
    for (const Axis& axis : reported_by_[leaf]) {
      const Buffer<double> logs = contract(table, derivative, {axis}, deadline).logs();
      std::vector<double>& total = marginals[axis.variable];
      std::ranges::transform(total, logs, total.begin(), log_add);
    }
  };
  backward(log_factors, std::move(wanted), add, deadline);
}

void Posterior::backward(std::span<const double> log_factors, std::vector<bool> wanted,
                         const AtLeaf& at_leaf, const Deadline& deadline) {
  assert(wanted.size() == sum_.leaves_.size());
  starts_.clear();
  for (const ConditionedSum::Step& step : sum_.steps_)
    wanted.push_back(wanted[node_of(step.inputs[0])] || wanted[node_of(step.inputs[1])]);
  if (!wanted.back()) return;
  const Table factors = Table::from_logs({lanes_}, {log_factors.begin(), log_factors.end()});
  descend(nodes_.size() - 1, factors.view(), unit_table(), nodes_.back(), at_leaf, deadline);
  for (std::size_t i = sum_.steps_.size(); i-- > 0;) {
    if (i % 16 == 0) deadline.check();
    const ConditionedSum::Step& step = sum_.steps_[i];
    const TableView above = nodes_[sum_.leaves_.size() + i].view();
    // Each derivative needs the other input, so the first waits aside. A leaf needs no place.
    const auto place_needed = [&](int input) {
      return input >= 0 ? 0 : entry_count(nodes_[node_of(input)].shape);
    };
    auto [first, second] = step.inputs;
    if (place_needed(first) > place_needed(second)) std::swap(first, second);
    Node& a = nodes_[node_of(first)];
    Node& b = nodes_[node_of(second)];
    reset(spare_, place_needed(first));
    Node aside{{}, spare_.data(), {}};
    if (wanted[node_of(first)]) descend(node_of(first), above, b.view(), aside, at_leaf, deadline);
    if (wanted[node_of(second)]) descend(node_of(second), above, a.view(), b, at_leaf, deadline);
    if (first < 0 && wanted[node_of(first)]) {
      assert(entry_count(aside.shape) <= entry_count(a.shape));
      std::copy_n(aside.data, entry_count(aside.shape), a.data);
      a = {std::move(aside.shape), a.data, aside.scale};
    }
    if (on_step_) on_step_(2 * step.work);
  }
}

}  // namespace reckon
