#include "exact/case_elimination.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/batch_loop.hpp"
#include "exact/contract.hpp"
#include "exact/elimination.hpp"
#include "model/validation.hpp"

namespace reckon {
namespace {

// Makes each lane sum to 1, unless it is all zero. The lanes are the last axis.
void normalise_lanes(Table& table) {
  const std::size_t lanes = table.shape.back().size;
  const auto for_rows = [&](auto body) {
    for (std::size_t first = 0; first < table.data.size(); first += lanes) {
      double* row = &table.data[first];
      for (std::size_t lane = 0; lane < lanes; ++lane) body(row[lane], lane);
    }
  };
  if (table.scale.logarithmic) {
    std::vector<double> highest(lanes, std::numeric_limits<double>::lowest());
    for_rows([&](double x, std::size_t lane) { highest[lane] = std::max(highest[lane], x); });
    for_rows([&](double& x, std::size_t lane) { x = std::exp(x - highest[lane]); });
  }
  std::vector<double> totals(lanes, 0);
  for_rows([&](double x, std::size_t lane) { totals[lane] += x; });
  std::ranges::replace(totals, 0, 1);
  for_rows([&](double& x, std::size_t lane) { x /= totals[lane]; });
  table.scale = {};
}

}  // namespace

// One thread's tables.
class CaseElimination::Worker {
 public:
  Worker(const CaseElimination& engine, const ConditionedSum& sum)
      : engine_(engine),
        graph_(engine.cases_graph_),
        question_(engine.question_),
        deadline_(engine.budget_.deadline),
        posterior_(sum, graph_.graph().variable_count()),
        marginals_(graph_.graph().sizes.size()),
        is_asked_(marginals_.size(), false),
        wanted_leaves_(sum.leaves().size(), false) {
    if (question_.task != Task::marginals) return;
    for (const int v : question_.variables) {
      if (const int source = graph_.link(v).variable; source != none) is_asked_[source] = true;
    }
    for (std::size_t leaf = 0; leaf < wanted_leaves_.size(); ++leaf) {
      for (const Axis& axis : posterior_.reported_by()[leaf])
        wanted_leaves_[leaf] = wanted_leaves_[leaf] || is_asked_[axis.variable];
    }
    if (question_.joint) wanted_leaves_.back() = true;
  }

  void solve(std::size_t first, std::size_t count, const Take& take) {
    values_.resize(count);
    for (std::size_t lane = 0; lane < count; ++lane)
      graph_.assign(engine_.cases_[first + lane], values_[lane]);
    const std::vector<double> logs = posterior_.forward(values_, deadline_);
    if (question_.task == Task::marginals) pass_back(logs);
    for (std::size_t lane = 0; lane < count; ++lane) {
      Solved solved{graph_.graph().log_constant + logs[lane]};
      if (logs[lane] != log_zero) read_lane(lane, solved);
      take(first + lane, solved);
    }
  }

 private:
  static constexpr int none = CaseGraph::Link::none;

  void pass_back(std::vector<double> logs) {
    for (double& x : logs) x = x == log_zero ? x : -x;  // so that all lanes have one scale
    const auto read = [&](std::size_t leaf, const TableView& table, const TableView& derivative) {
      const auto posterior_over = [&](Shape shape) {
        Table weights = contract(table, derivative, std::move(shape), deadline_);
        normalise_lanes(weights);
        return weights;
      };
      for (const Axis& axis : posterior_.reported_by()[leaf]) {
        if (is_asked_[axis.variable])
          marginals_[axis.variable] = posterior_over({axis, posterior_.lanes()});
      }
      if (question_.joint && leaf + 1 == wanted_leaves_.size())
        joint_ = posterior_over({table.shape.begin(), table.shape.end()});
    };
    posterior_.backward(logs, wanted_leaves_, read, deadline_);
  }

  void read_lane(std::size_t lane, Solved& solved) {
    if (seeks_assignment(question_.task)) {
      posterior_.choose(values_[lane], lane);
      const std::vector<int> all = graph_.extend(values_[lane]);
      solved.assignment = question_.variables;
      for (int& v : solved.assignment) v = all[v];
    } else if (question_.task == Task::marginals) {
      solved.marginals.reserve(question_.variables.size());
      for (const int v : question_.variables) solved.marginals.push_back(marginal_of(v, lane));
      if (question_.joint) solved.joint = joint_of(lane);
    }
  }

  [[nodiscard]] std::vector<double> marginal_of(int variable, std::size_t lane) const {
    const auto& [source, value_for] = graph_.link(variable);
    std::vector<double> marginal(engine_.model_.variables()[variable].size, 0);
    if (source == none || marginals_[source].data.empty()) {
      marginal[value_for[source == none ? 0 : values_[lane][source]]] = 1;
      return marginal;
    }
    for (std::size_t x = 0; x < value_for.size(); ++x)
      marginal[value_for[x]] = marginals_[source].data[x * values_.size() + lane];
    return marginal;
  }

  [[nodiscard]] std::vector<double> joint_of(std::size_t lane) const {
    const std::span<const Variable> variables = engine_.model_.variables();
    std::vector<double> joint(
        static_cast<std::size_t>(table_entries(variables, question_.variables)), 0);
    const std::vector<int>& scope = graph_.graph().factors.back().scope;
    const std::vector<int> fastest_first(scope.rbegin(), scope.rend());
    std::vector<int> values = values_[lane];
    std::size_t entry = lane;
    do {
      std::size_t place = 0;
      for (const int v : question_.variables) {
        const auto& [source, value_for] = graph_.link(v);
        place = place * variables[v].size + value_for[source == none ? 0 : values[source]];
      }
      joint[place] = joint_.data[std::exchange(entry, entry + values_.size())];
    } while (next_assignment(values, fastest_first, graph_.graph().sizes));
    return joint;
  }

  const CaseElimination& engine_;
  const CaseGraph& graph_;
  const Question& question_;
  const Deadline& deadline_;
  Posterior posterior_;
  std::vector<Posterior::Assignment> values_;  // by lane
  std::vector<Table> marginals_;               // by variable of the graph; empty if it is given
  Table joint_;
  std::vector<bool> is_asked_, wanted_leaves_;
};

CaseElimination::CaseElimination(const Model& model, std::span<const Evidence> cases,
                                 Question question, const Budget& budget)
    : model_(model),
      cases_(cases),
      question_(std::move(question)),
      budget_(budget),
      cases_graph_(model, cases, question_, budget.deadline) {
  if (cases_graph_.is_too_large()) return;
  const FactorGraph& graph = cases_graph_.graph();
  free_scopes_.sizes = graph.sizes;
  free_scopes_.maximised = graph.maximised;
  for (Scope& scope : network_without(graph, cases_graph_.given()).scopes) {
    leaf_entries_ += assignment_count(scope, graph.sizes);
    free_scopes_.factors.push_back({std::move(scope), {}});
  }
  // A cutset would repeat the plan for every case, which each can do as well by itself.
  const PlanGoal goal{.marginals = question_.task == Task::marginals,
                      .highest_price = 0,
                      .keeps_tables = true,
                      .runs = static_cast<double>(cases.size())};
  planner_.emplace(free_scopes_, goal, budget.seed_for(Purpose::plan), budget.deadline);
}

void CaseElimination::plan_within(Allowance allowance) {
  if (!planner_) return;
  // The lanes share the set-up, which is most of a small plan's price.
  allowance.runs =
      static_cast<double>(cases_.size()) * std::min(1.0, work_per_case() / planner_->price());
  plan_while_it_pays(*planner_, allowance, budget_);
}

double CaseElimination::bytes_per_case() const {
  if (!planner_) return infinity;
  // A leaf is also held in the graph and in the plan, and has a derivative.
  constexpr double copies_of_leaves = 4;
  return sizeof(double) *
         (planner_->entries_of(planner_->uncut()) + copies_of_leaves * leaf_entries_);
}

std::size_t CaseElimination::lanes() const {
  // More lanes share the set-up of each join, and push the tables out of the cache.
  constexpr double most_lanes = 256;
  constexpr double ample_bytes = 16 << 20;
  constexpr std::size_t lanes_in_vector = 8;
  const auto fitting = static_cast<std::size_t>(
      std::clamp(std::min(ample_bytes, budget_.bytes) / bytes_per_case(), 1.0, most_lanes));
  return std::min(cases_.size(),
                  fitting < lanes_in_vector ? 1 : fitting - fitting % lanes_in_vector);
}

double CaseElimination::work_per_case() const {
  if (bytes_per_case() > budget_.bytes) return infinity;
  const Plan& plan = planner_->uncut();
  const double set_up = cost_per_join * static_cast<double>(plan.tree.joins.size());
  const double passes = question_.task == Task::marginals ? 3 : 1;
  return passes * (plan.work() - set_up + set_up / static_cast<double>(lanes()) +
                   cost_per_entry * leaf_entries_);
}

std::string CaseElimination::report() const {
  const Plan& plan = planner_->uncut();
  const std::string what = cases_.size() == 1
                               ? "eliminated all but the targets: work"
                               : fmt::format("one plan for {} cases: work for each", cases_.size());
  return fmt::format("{} {:.2g}, largest table {:.0f} entries", what, work_per_case(),
                     plan.cost.largest);
}

void CaseElimination::run(const Take& take,
                          const std::function<void(std::size_t)>& progress) const {
  const FactorGraph& graph = cases_graph_.graph();
  if (graph.log_constant == log_zero) {
    Solved impossible;
    for (std::size_t i = 0; i < cases_.size(); ++i) take(i, impossible);
    return;
  }
  const ConditionedSum sum = planned_sum(
      graph, make_plan(graph, planner_->uncut().tree, cases_graph_.given()), budget_.deadline);
  const std::size_t width = lanes();
  const std::size_t batches = (cases_.size() - 1) / width + 1;
  // A single batch has all the threads for its joins.
  const double bytes = batches == 1 ? 0 : bytes_per_case() * static_cast<double>(width);
  const int threads = fit_batches(budget_.threads, budget_.bytes, bytes, 1, 1).workers;
  PerWorker<Worker> workers(threads, [&] { return Worker(*this, sum); });
  run_batches({budget_.seed, threads, budget_.deadline, batches}, [&](Batch& batch) -> MergeBatch {
    const std::size_t first = batch.index * width;
    const std::size_t count = std::min(width, cases_.size() - first);
    workers[batch].solve(first, count, take);
    return [&progress, done = first + count] {
      if (progress) progress(done);
      return true;
    };
  });
}

}  // namespace reckon
