#include "exact/compiled/plan_runner.hpp"

#include "core/vector_math.hpp"
#include "exact/contract.hpp"
#include "exact/small_product.hpp"
#include "model/validation.hpp"

namespace reckon {
namespace {

constexpr int widest_exponent = 1000;  // of a normal double

// Whether their entries can be multiplied one by one. A product that underflows is then as small
// after scaling, so it counts for nothing.
bool has_plain_products(const TableView& a, const TableView& b) {
  const std::int64_t exponent = a.scale.exponent + b.scale.exponent;
  return !a.scale.logarithmic && !b.scale.logarithmic && exponent <= 0 &&
         exponent > -widest_exponent && a.scale.peak * b.scale.peak < infinity &&
         std::ranges::equal(a.shape, b.shape);
}

// Makes each lane sum to 1, unless it is all zero. The lanes are the last axis.
void normalise_lanes(std::span<double> entries, bool are_logs, std::span<double> totals) {
  const auto for_rows = [&](auto body) {
    for (std::size_t first = 0; first < entries.size(); first += totals.size()) {
      double* row = &entries[first];
      for (std::size_t lane = 0; lane < totals.size(); ++lane) body(row[lane], totals[lane]);
    }
  };
  if (are_logs) {
    std::ranges::fill(totals, std::numeric_limits<double>::lowest());
    for_rows([](double x, double& highest) { highest = std::max(highest, x); });
    for_rows([](double& x, double highest) { x = std::exp(x - highest); });
  }
  std::ranges::fill(totals, 0);
  for_rows([](double x, double& total) { total += x; });
  std::ranges::replace(totals, 0, 1);
  for_rows([](double& x, double total) { x /= total; });
}

// Returns the factor that the entries still lack to be the numbers that they stand for.
double make_plain(std::span<double> entries, Scale scale) {
  if (!scale.logarithmic && std::abs(scale.exponent) < widest_exponent)
    return power_of_two(scale.exponent);
  write_logs(entries, scale, entries.data());
  for (double& x : entries) x = std::exp(x);
  return 1;
}

}  // namespace

WiredProgram::WiredProgram(const Model& given, std::unique_ptr<const Wiring> wired,
                           const TensorNetwork& network, const JoinTree& tree,
                           const Deadline& deadline)
    : model(given),
      wiring(std::move(wired)),
      program(wiring->shapes(), network, tree, deadline),
      reader_of(smallest_leaves(program, model.variables().size())) {
  tables.reserve(wiring->kept().size());
  for (const Wiring::Kept& kept : wiring->kept()) {
    const Model::Table& table = model.tables()[kept.place];
    tables.emplace_back(table.values, table.has_logs, table.is_stacked ? table.factors : 1,
                        wiring->is_in_logs());
  }
}

PlanRunner::PlanRunner(const WiredProgram& wired)
    : wired_(wired),
      wiring_(*wired.wiring),
      binder_(wired.model, *wired.wiring),
      passes_(wired.program) {}

void PlanRunner::mark_wanted(const Question& question) {
  const int counted = question.expected_counts ? wiring_.first_indicator() : 0;
  for (int leaf = 0; leaf < wired_.program.leaves(); ++leaf)
    passes_.want(leaf) = leaf < counted ? Want::sum : Want::nothing;
  marginal_at_.clear();
  if (question.task != Task::marginals) return;
  marginal_at_.assign(wired_.reader_of.size(), unasked);
  std::size_t entries = 0;
  for (const int v : question.variables) {
    const int source = wiring_.source(v);
    if (!is_free(source) || marginal_at_[source] != unasked) continue;
    passes_.want(wired_.reader_of[source]) = Want::each;
    marginal_at_[source] =
        std::exchange(entries, entries + wiring_.source_size(source) * logs_.size());
  }
  reset(marginals_, entries);
  if (question.joint) passes_.want(joint_leaf()) = Want::each;
}

std::span<const double> PlanRunner::forward(const BoundNumbers& numbers, std::size_t first,
                                            std::size_t lanes, const Deadline& deadline) {
  const Question& question = numbers.inquiry.question;
  logs_.resize(lanes);
  binder_.bind(numbers, first, lanes, passes_, deadline);
  mark_wanted(question);
  question.needs_pass_back() ? passes_.forward(logs_, deadline) : passes_.evaluate(logs_, deadline);
  return logs_;
}

void PlanRunner::read_posterior(const TableView& table, const TableView& derivative,
                                std::span<const Axis> axes, double* out, const Deadline& deadline) {
  if (logs_.size() == 1 && axes.size() == table.shape.size() &&
      has_plain_products(table, derivative)) {
    constexpr double least_total = 0x1p-100;  // against what may have underflowed
    const std::span entries(out, entry_count(axes));
    double total = 0;
    for (std::size_t i = 0; i < entries.size(); ++i)
      total += out[i] = table.data[i] * derivative.data[i];
    for (double& x : entries) x /= total;
    if (total > least_total && total < infinity) return;
  }
  shape_.assign(axes.begin(), axes.end());
  if (logs_.size() > 1) shape_.push_back({Program::lane_axis, static_cast<int>(logs_.size())});
  const Scale scale = contract(table, derivative, shape_, out, deadline);
  totals_.resize(logs_.size());
  normalise_lanes({out, entry_count(shape_)}, scale.logarithmic, totals_);
}

void PlanRunner::count(int leaf, const TableView& table, const TableView& derivative,
                       ExpectedCounts& counts, const Deadline& deadline) {
  const Wiring::Kept& kept =
      std::ranges::upper_bound(wiring_.kept(), leaf, {}, &Wiring::Kept::first_leaf)[-1];
  const Model::Table& own = wired_.model.tables()[kept.place];
  const FactorView factor = factor_of(own, leaf - kept.first_leaf);
  double* sums = counts[own.number].data() + (factor.values.data() - own.values.data());
  if (wiring_.is_whole(leaf) && has_plain_products(table, derivative)) {
    return add_products({table.data, factor.values.size()}, derivative.data,
                        power_of_two(table.scale.exponent + derivative.scale.exponent), sums);
  }
  reset(weights_, entry_count(table.shape));
  const double scale =
      make_plain(weights_, contract(table, derivative, table.shape, weights_.data(), deadline));
  if (wiring_.is_whole(leaf)) {
    for (std::size_t i = 0; i < weights_.size(); ++i) sums[i] += scale * weights_[i];
    return;
  }
  const auto& [offsets, starts] = binder_.locate(leaf, factor.scope);
  const double* weight = weights_.data();
  for (const std::size_t offset : offsets) {
    for (const std::size_t start : starts) sums[start + offset] += scale * *weight++;
  }
}

void PlanRunner::pass_back(const Inquiry& inquiry, std::size_t first, ExpectedCounts& counts,
                           const Deadline& deadline) {
  const Question& question = inquiry.question;
  // A case of no weight still has marginals. This is too little to count for anything.
  const double log_no_weight = question.task == Task::marginals ? -800 : log_zero;
  log_weights_.resize(logs_.size());
  for (std::size_t lane = 0; lane < logs_.size(); ++lane) {
    const double weight = inquiry.weight_of(first + lane);
    log_weights_[lane] = weight == 0 ? log_no_weight : std::log(weight);
  }
  const auto read = [&](int leaf, const TableView& table, const TableView& derivative) {
    if (question.expected_counts && leaf < wiring_.first_indicator())
      count(leaf, table, derivative, counts, deadline);
    if (marginal_at_.empty()) return;
    const std::span<const Axis> axes = wired_.program.shape(leaf);
    for (const Axis& axis : axes) {
      const std::size_t at = marginal_at_[axis.variable];
      if (at != unasked && wired_.reader_of[axis.variable] == leaf)
        read_posterior(table, derivative, {&axis, 1}, &marginals_[at], deadline);
    }
    if (!question.joint || leaf != joint_leaf()) return;
    reset(joint_, entry_count(axes) * logs_.size());
    read_posterior(table, derivative, axes, joint_.data(), deadline);
  };
  passes_.backward_of_logs(log_weights_, std::cref(read), deadline);
}

void PlanRunner::solve(const BoundNumbers& numbers, std::size_t first, std::size_t lanes,
                       const Compiled::Take& take, ExpectedCounts& counts,
                       const Deadline& deadline) {
  const Question& question = numbers.inquiry.question;
  forward(numbers, first, lanes, deadline);
  if (question.task == Task::marginals || question.expected_counts)
    pass_back(numbers.inquiry, first, counts, deadline);
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    Solved solved{wiring_.log_constant() + logs_[lane]};
    if (logs_[lane] != log_zero && seeks_assignment(question.task)) {
      std::vector<int> values = given_values(lane);
      passes_.choose(values, lane);
      values = wiring_.extend(std::move(values), nullptr);
      for (const int v : question.variables) solved.assignment.push_back(values[v]);
    } else if (logs_[lane] != log_zero && question.task == Task::marginals) {
      solved.marginals.reserve(question.variables.size());
      for (const int v : question.variables) solved.marginals.push_back(marginal_of(v, lane));
      if (question.joint) solved.joint = joint_of(question.variables, lane);
    }
    take(first + lane, solved);
  }
}

Assignments PlanRunner::draw(std::size_t count, Random& random, const Deadline& deadline) const {
  Assignments all(count, given_values(0));
  passes_.complete(all, random, deadline);
  for (std::vector<int>& values : all) values = wiring_.extend(std::move(values), &random);
  return all;
}

std::vector<int> PlanRunner::given_values(std::size_t lane) const {
  std::vector<int> values(wired_.reader_of.size(), 0);
  for (const int v : wiring_.given())
    values[wiring_.source(v)] = binder_.given_value(wiring_.source(v), lane);
  return values;
}

std::vector<double> PlanRunner::marginal_of(int variable, std::size_t lane) const {
  const int source = wiring_.source(variable);
  std::vector<double> marginal(wiring_.size(variable), 0);
  if (!is_free(source)) {
    const int value = source == Wiring::none ? 0 : binder_.given_value(source, lane);
    marginal[wiring_.value_for(variable, value)] = 1;
    return marginal;
  }
  const double* chances = &marginals_[marginal_at_[source] + lane];
  for (int x = 0; x < wiring_.source_size(source); ++x)
    marginal[wiring_.value_for(variable, x)] = chances[x * logs_.size()];
  return marginal;
}

std::vector<double> PlanRunner::joint_of(std::span<const int> variables, std::size_t lane) const {
  std::vector<double> joint(
      static_cast<std::size_t>(table_entries(wired_.model.variables(), variables)), 0);
  const std::span<const Axis> axes = wired_.program.shape(joint_leaf());
  std::vector<int> values = given_values(lane);
  for (std::size_t entry = lane; entry < joint_.size(); entry += logs_.size()) {
    std::size_t place = 0;
    for (const int v : variables) {
      const int source = wiring_.source(v);
      place = place * wiring_.size(v) +
              wiring_.value_for(v, source == Wiring::none ? 0 : values[source]);
    }
    joint[place] = joint_[entry];
    for (auto axis = axes.rbegin(); axis != axes.rend() && ++values[axis->variable] == axis->size;
         ++axis)
      values[axis->variable] = 0;
  }
  return joint;
}

}  // namespace reckon
