#include "exact/compiled/plan_maker.hpp"

#include <fmt/format.h>

#include "exact/compiled/plan_runner.hpp"
#include "model/validation.hpp"
#include "system/machine.hpp"
#include "system/pool.hpp"

namespace reckon {
namespace {

// What a plan's price rests on.
struct PlanSize {
  PlanSize(const Wiring& wiring, const TreeCost& cost)
      : tree(cost), joins(static_cast<double>(wiring.shapes().size()) - 1) {
    for (int leaf = 0; leaf < std::ssize(wiring.shapes()); ++leaf) {
      const auto entries = static_cast<double>(entry_count(wiring.shapes()[leaf]));
      const bool is_indicator = leaf >= wiring.first_indicator() && leaf < wiring.first_own();
      largest_leaf = std::max(largest_leaf, entries);
      if (is_indicator)
        leaf_entries += wiring.size(wiring.indicated()[leaf - wiring.first_indicator()]);
      if (!wiring.is_whole(leaf)) leaf_entries += entries;
    }
  }

  [[nodiscard]] Price price(const Inquiry& inquiry, double bytes) const {
    // More lanes share the set-up of each join, and push the tables out of the cache.
    constexpr double most_lanes = 256;
    constexpr double ample_bytes = 16 << 20;
    constexpr std::size_t lanes_in_vector = 8;
    constexpr double bytes_per_join = 200;
    constexpr double copies_of_leaf = 3;           // its derivative, its counts, and its offsets
    constexpr double least_shared_work = 1 << 17;  // in one join
    const Question& question = inquiry.question;
    const double bytes_per_case =
        sizeof(double) * ((question.needs_pass_back() ? tree.kept_entries() : tree.peak_entries) +
                          leaf_entries + copies_of_leaf * largest_leaf);
    bytes -= bytes_per_join * joins;
    if (bytes_per_case > bytes) return {};
    const auto fitting = static_cast<std::size_t>(
        std::clamp(std::min(ample_bytes, bytes) / bytes_per_case, 1.0, most_lanes));
    const std::size_t lanes = std::min(
        inquiry.cases.size(), fitting < lanes_in_vector ? 1 : fitting - fitting % lanes_in_vector);
    const auto width = static_cast<double>(lanes);
    const double set_up = cost_per_join * joins;
    const double passes = question.task == Task::marginals || question.expected_counts ? 3 : 1;
    return {passes * (tree.work - set_up + set_up / width + cost_per_entry * leaf_entries), lanes,
            bytes_per_case * width + bytes_per_join * joins,
            (tree.work - set_up + largest_leaf) * width > least_shared_work};
  }

  TreeCost tree;
  double joins, leaf_entries = 0, largest_leaf = 0;
};

class CompiledPlan final : public Compiled {
 public:
  CompiledPlan(const Model& model, std::unique_ptr<const Wiring> wiring,
               const TensorNetwork& network, const JoinTree& tree, const Deadline& deadline)
      : Compiled(model),
        wired_(model, std::move(wiring), network, tree, deadline),
        size_(*wired_.wiring, wired_.program.cost()) {}

  [[nodiscard]] Method method() const override { return Method::exact; }
  [[nodiscard]] Price price(const Inquiry& inquiry, double bytes) const override {
    return size_.price(inquiry, bytes);
  }
  [[nodiscard]] std::string report(const Inquiry& inquiry, const Price& price) const override {
    const std::size_t cases = inquiry.cases.size();
    return fmt::format("{} {:.2g}, largest table {:.0f} entries",
                       cases > 1 ? fmt::format("one plan for {} cases: work for each", cases)
                                 : "eliminated by one plan: work",
                       price.work_per_case, size_.tree.largest);
  }

  [[nodiscard]] Drawable drawable(const Inquiry& inquiry, const Budget& budget) const override {
    const auto numbers = bound(inquiry);
    const auto runner = std::make_shared<PlanRunner>(wired_);
    const double log_z =
        wired_.wiring->log_constant() + runner->forward(*numbers, 0, 1, budget.deadline)[0];
    if (log_z == log_zero) return {log_z};
    const auto draw = [self = shared_from_this(), numbers, runner, deadline = budget.deadline](
                          std::size_t count, Batch& batch) {
      return runner->draw(count, batch.random, deadline);
    };
    return {log_z, ExactDraws{draw, budget.threads, cost_per_join * size_.joins}};
  }

 private:
  [[nodiscard]] std::shared_ptr<const BoundNumbers> bound(const Inquiry& inquiry) const {
    return std::make_shared<BoundNumbers>(model_, *wired_.wiring, wired_.tables, inquiry);
  }

  [[nodiscard]] SolveBatch bind(const Inquiry& inquiry, const Deadline& deadline) const override {
    return [this, numbers = bound(inquiry), &deadline](std::size_t first, std::size_t count,
                                                       const Take& take, ExpectedCounts& counts) {
      runners_.lend(
          [&](PlanRunner& runner) { runner.solve(*numbers, first, count, take, counts, deadline); },
          wired_);
    };
  }

  WiredProgram wired_;
  PlanSize size_;
  mutable Pool<PlanRunner> runners_;
};

}  // namespace

PlanMaker::PlanMaker(const Model& model, const Openings& openings, bool simplifies,
                     const Budget& budget)
    : model_(model),
      budget_(budget),
      wants_marginals_(openings.question.task == Task::marginals ||
                       openings.question.expected_counts),
      wiring_(std::make_unique<Wiring>(model, openings, simplifies, budget.deadline)),
      network_(wiring_->network()) {
  if (wiring_->log_constant() != log_zero) easy_ = easy_joins(network_, budget.deadline);
}

// Its variables are numbered afresh, since they may be a few of very many.
Planner* PlanMaker::planner() {
  if (planner_ || tables_left() < 2) return planner_ ? &*planner_ : nullptr;
  Scope used(easy_.scopes.items().begin(), easy_.scopes.items().end());
  std::ranges::sort(used);
  used.erase(std::unique(used.begin(), used.end()), used.end());
  for (const int v : used) {
    left_.sizes.push_back(network_.sizes[v]);
    if (network_.maximised != nullptr) left_.maximised.push_back(network_.is_maximised(v));
  }
  for (std::size_t i = 0; i < tables_left(); ++i) {
    Scope& scope = left_.factors.emplace_back().scope;
    for (const int v : easy_.scopes[i])
      scope.push_back(static_cast<int>(std::ranges::lower_bound(used, v) - used.begin()));
  }
  // Its memory is used again and again, so it has no price.
  const PlanGoal goal{.marginals = wants_marginals_, .highest_price = 0, .runs = infinity};
  return &planner_.emplace(left_, goal, budget_.seed_for(Purpose::plan), budget_.deadline);
}

double PlanMaker::work_per_case(const Inquiry& inquiry, double bytes) {
  if (wiring_->log_constant() == log_zero) return 0;
  TreeCost cost = easy_.cost;
  if (const Planner* rest = planner()) {
    const TreeCost& more = rest->uncut().cost;
    cost = {cost.work + more.work, std::max(cost.largest, more.largest),
            cost.peak_entries + more.peak_entries, cost.all_entries + more.all_entries};
  }
  return PlanSize(*wiring_, cost).price(inquiry, bytes).work_per_case;
}

void PlanMaker::plan_within(Allowance allowance) {
  Planner* rest = planner();
  if (rest == nullptr) return;
  // No planning shortens the set-up, which is most of a small plan's price.
  const Plan& plan = rest->uncut();
  allowance.runs *= 1 - cost_per_join * static_cast<double>(plan.tree.joins.size()) / plan.work();
  plan_while_it_pays(*rest, allowance, budget_);
}

std::shared_ptr<const Compiled> PlanMaker::finish() {
  if (wiring_->log_constant() == log_zero) return without_weight(model_, Method::exact);
  JoinTree tree = std::move(easy_.tree);
  if (const Planner* rest = planner()) {
    std::vector<int>& nodes = easy_.left;
    for (const auto [a, b] : rest->uncut().tree.joins)
      nodes.push_back(tree.join(nodes[a], nodes[b]));
  }
  planner_.reset();
  return std::make_shared<CompiledPlan>(model_, std::move(wiring_), network_, tree,
                                        budget_.deadline);
}

}  // namespace reckon
