#include "exact/passes.hpp"

#include <cassert>
#include <utility>

#include "exact/contract.hpp"

namespace reckon {

std::vector<int> smallest_leaves(const Program& program, std::size_t variables) {
  std::vector<int> leaves(variables, -1);
  for (int leaf = 0; leaf < program.leaves(); ++leaf) {
    const std::size_t entries = entry_count(program.shape(leaf));
    for (const Axis& axis : program.shape(leaf)) {
      int& best = leaves[axis.variable];
      if (best < 0 || entries < entry_count(program.shape(best))) best = leaf;
    }
  }
  return leaves;
}

Passes::Passes(const Program& program, Program::OnStep on_step)
    : program_(program),
      on_step_(std::move(on_step)),
      tables_(program.nodes()),
      wants_(program.nodes(), Want::nothing) {}

void Passes::spread_wants() {
  for (int node = program_.leaves(); node < program_.nodes(); ++node) {
    const auto [a, b] = program_.step(node).inputs;
    wants_[node] = std::max(wants_[a], wants_[b]);
  }
}

void Passes::lay_out(int lanes) {
  lanes_ = lanes;
  if (lanes > 1) spread_wants();
  is_stale_.clear();
  const auto room_of = [&](int node) {
    return Program::padded(entry_count(program_.shape(node)) *
                           (derivative_has_lanes(node) ? lanes : 1));
  };
  std::size_t entries = 0;
  for (int node = program_.leaves(); node < program_.nodes(); ++node) {
    const auto [a, b] = program_.step(node).inputs;
    tables_[node].has_lanes = tables_[a].has_lanes || tables_[b].has_lanes;
    entries += room_of(node);
  }
  reset(arena_, entries);
  const double* next = arena_.data();
  for (int node = program_.leaves(); node < program_.nodes(); ++node)
    tables_[node].data = std::exchange(next, next + room_of(node));
}

void Passes::run_step(int node, const Deadline& deadline) {
  if (node % 64 == 0) deadline.check();
  const Program::Step& step = program_.step(node);
  program_.run(node, tables_[step.inputs[0]], tables_[step.inputs[1]], place_of(node),
               tables_[node], lanes_, rooms_, deadline);
  if (on_step_) on_step_(step.work);
}

void Passes::forward(std::span<double> logs, const Deadline& deadline) {
  lay_out(static_cast<int>(logs.size()));
  for (int node = program_.leaves(); node < program_.nodes(); ++node) run_step(node, deadline);
  program_.finish(view(program_.nodes() - 1, rooms_[0]), logs, deadline);
}

void Passes::evaluate(std::span<double> logs, const Deadline& deadline) {
  is_stale_.clear();
  reset(arena_, program_.arena_entries(logs.size()));
  program_.evaluate([this](int leaf, int /*side*/) { return tables_[leaf]; }, logs, arena_.data(),
                    deadline, on_step_);
}

void Passes::mark_changed(int leaf) {
  if (!is_stale_.empty()) is_stale_[leaf] = 1;
}

// A node stays stale until its parent is redone, so a call that runs out of time spoils nothing.
double Passes::update(const Deadline& deadline) {
  deadline.check();
  if (is_stale_.empty()) {
    lay_out(1);
    is_stale_.assign(program_.nodes(), 1);
  }
  for (int node = program_.leaves(); node < program_.nodes(); ++node) {
    const auto [a, b] = program_.step(node).inputs;
    if (is_stale_[a] == 0 && is_stale_[b] == 0) continue;
    run_step(node, deadline);
    is_stale_[a] = is_stale_[b] = 0;
    is_stale_[node] = 1;
    work_done_ += program_.step(node).work;
  }
  double log = 0;
  program_.finish(view(program_.nodes() - 1, rooms_[0]), {&log, 1}, deadline);
  return log;
}

// It lacks the axes that only the node itself has, along which it is constant.
void Passes::shape_derivative(int node, const TableView& above, const TableView& sibling,
                              Shape& shape) const {
  shape.clear();
  add_fastest_axes(
      above.shape, sibling.shape, [own = program_.shape(node)](int v) { return has_axis(own, v); },
      shape);
  if (derivative_has_lanes(node)) shape.push_back({Program::lane_axis, lanes_});
}

void Passes::read_leaf(int leaf, const TableView& above, const TableView& sibling,
                       const AtLeaf& at_leaf, const Deadline& deadline) {
  Shape& shape = derived_[0];
  shape_derivative(leaf, above, sibling, shape);
  reset(spare_, entry_count(shape));
  const Scale scale = contract(above, sibling, shape, spare_.data(), deadline);
  at_leaf(leaf, view(leaf, rooms_[2]), {shape, spare_.data(), scale});
}

void Passes::hold(int node, std::span<const Axis> shape, Scale scale) {
  tables_[node].scale = scale;
  if (std::ranges::equal(shape, program_.shape(node))) return;
  if (pending_count_ == pending_.size()) pending_.emplace_back();
  pending_[pending_count_].first = node;
  pending_[pending_count_++].second.assign(shape.begin(), shape.end());
}

// As `descend`. Returns false, having changed nothing, where that is needed.
bool Passes::descend_in_two_loops(int node, const AtLeaf& at_leaf) {
  const Program::Step& step = program_.step(node);
  if (!step.loops || derivative_has_lanes(node) ||
      (pending_count_ > 0 && pending_[pending_count_ - 1].first == node))
    return false;
  const Operand& above = tables_[node];
  std::array<Scale, 2> scales;
  const auto aside = [&](int side) {
    return small_.data() + side * TwoLoops::most_multiplications;
  };
  for (const int side : {0, 1}) {
    const Operand& sibling = tables_[step.inputs[1 - side]];
    if (wants_[step.inputs[side]] != Want::nothing &&
        !step.loops.derivative(side).multiply(above.data, above.scale, sibling.data, sibling.scale,
                                              aside(side), scales[side]))
      return false;
  }
  for (const int side : {0, 1}) {
    const int input = step.inputs[side];
    if (wants_[input] == Want::nothing) continue;
    const std::span<const Axis> shape = program_.shape(input);
    if (input < program_.leaves()) {
      at_leaf(input, {shape, tables_[input].data, tables_[input].scale},
              {shape, aside(side), scales[side]});
    } else {
      std::copy_n(aside(side), entry_count(shape), place_of(input));
      tables_[input].scale = scales[side];
    }
  }
  return true;
}

// From a step's derivative to those of its inputs. The later input is left on top.
void Passes::descend(int node, const AtLeaf& at_leaf, const Deadline& deadline) {
  TableView above{program_.shape(node), tables_[node].data, tables_[node].scale};
  if (pending_count_ > 0 && pending_[pending_count_ - 1].first == node) {
    std::swap(above_, pending_[--pending_count_].second);
    above.shape = above_;
  }
  const auto [first, second] = program_.step(node).inputs;
  const std::array inputs{std::min(first, second), std::max(first, second)};
  const std::array tables{view(inputs[0], rooms_[0]), view(inputs[1], rooms_[1])};
  std::array<bool, 2> goes_on{};
  for (const int side : {0, 1}) {
    if (wants_[inputs[side]] == Want::nothing) continue;
    goes_on[side] = inputs[side] >= program_.leaves();
    if (!goes_on[side]) read_leaf(inputs[side], above, tables[1 - side], at_leaf, deadline);
  }
  std::array<double*, 2> places{};
  for (const int side : {0, 1}) {
    if (!goes_on[side]) continue;
    shape_derivative(inputs[side], above, tables[1 - side], derived_[side]);
    places[side] = place_of(inputs[side]);
  }
  // Each derivative needs the other input, so the smaller waits aside.
  const bool has_both = goes_on[0] && goes_on[1];
  const int aside = has_both && entry_count(derived_[1]) < entry_count(derived_[0]) ? 1 : 0;
  if (has_both) reset(spare_, entry_count(derived_[aside]));
  std::array<Scale, 2> scales;
  for (const int side : {aside, 1 - aside}) {
    if (!goes_on[side]) continue;
    scales[side] = contract(above, tables[1 - side], derived_[side],
                            has_both && side == aside ? spare_.data() : places[side], deadline);
  }
  if (has_both) std::ranges::copy(spare_, places[aside]);
  for (const int side : {0, 1}) {
    if (goes_on[side]) hold(inputs[side], derived_[side], scales[side]);
  }
}

void Passes::pass_back(const Table& factors, const AtLeaf& at_leaf, const Deadline& deadline) {
  is_stale_.clear();
  spread_wants();
  const int root = program_.nodes() - 1;
  if (wants_[root] == Want::nothing) return;
  if (root < program_.leaves())
    return read_leaf(root, factors.view(), unit_table(), at_leaf, deadline);
  pending_count_ = 0;
  small_.resize(2 * TwoLoops::most_multiplications);
  shape_derivative(root, factors.view(), unit_table(), above_);
  hold(root, above_, contract(factors.view(), unit_table(), above_, place_of(root), deadline));
  for (int node = root; node >= program_.leaves(); --node) {
    if (node % 64 == 0) deadline.check();
    if (wants_[node] == Want::nothing) continue;
    if (!descend_in_two_loops(node, at_leaf)) descend(node, at_leaf, deadline);
    if (on_step_) on_step_(2.0 * program_.step(node).work);
  }
}

void Passes::backward(std::span<const double> log_factors, const AtLeaf& at_leaf,
                      const Deadline& deadline) {
  assert(std::ssize(log_factors) == lanes_);
  pass_back(
      Table::from_logs({{Program::lane_axis, lanes_}}, {log_factors.begin(), log_factors.end()}),
      at_leaf, deadline);
}

// The exponent stays out of the logarithms, where a large one would cost digits.
void Passes::backward_of_logs(std::span<const double> log_weights, const AtLeaf& at_leaf,
                              const Deadline& deadline) {
  Table sums = contract(view(program_.nodes() - 1, rooms_[0]), unit_table(),
                        {{Program::lane_axis, lanes_}}, deadline);
  const std::int64_t headroom =
      sums.scale.logarithmic || sums.scale.peak == 0 ? 0 : std::ilogb(sums.scale.peak);
  const std::int64_t exponent = std::exchange(sums.scale.exponent, -headroom) + headroom;
  Buffer<double> logs = sums.logs();
  for (int lane = 0; lane < lanes_; ++lane)
    logs[lane] = logs[lane] == log_zero ? log_zero : log_weights[lane] - logs[lane];
  Table factors = Table::from_logs(std::move(sums.shape), std::move(logs));
  factors.scale.exponent -= exponent;
  pass_back(factors, at_leaf, deadline);
}

}  // namespace reckon
