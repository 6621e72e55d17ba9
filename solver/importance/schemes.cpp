#include "importance/schemes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>

#include "engine/batch_loop.hpp"
#include "importance/importance_selector.hpp"
#include "importance/sampled_marginals.hpp"
#include "importance/search_selector.hpp"
#include "structure/w_cutset.hpp"

namespace reckon {
namespace {

// The paper's settings.
constexpr int default_w = 5;
constexpr int default_ibound = 5;
constexpr int scheme_iterations = 10;

// Small batches give an early answer. Large ones share more, and hold more memory.
constexpr std::uint64_t first_batch = 8;
constexpr double largest_batch = 1 << 16;
constexpr double ample_batch_bytes = 256 << 20;

bool has_cutset(Method scheme) {
  return scheme == Method::or_wc_tree || scheme == Method::ao_wc_tree ||
         scheme == Method::ao_wc_graph;
}

Sharing sharing_of(Method scheme) {
  if (scheme == Method::or_tree || scheme == Method::or_wc_tree) return Sharing::nothing;
  if (scheme == Method::ao_tree || scheme == Method::ao_wc_tree) return Sharing::paths;
  return Sharing::contexts;
}

class SchemeRun {
 public:
  SchemeRun(const FactorGraph& graph, Method scheme, const SamplerOptions& options,
            const Budget& budget, const Progress& progress, Findings& found)
      : graph_(graph),
        scheme_(scheme),
        options_(options),
        budget_(budget),
        progress_(progress),
        found_(found),
        settings_(found.settings.emplace(Settings{scheme})),
        bytes_(budget.bytes) {}

  void run() {
    if (!has_cutset(scheme_) && options_.w)
      found_.warnings.emplace_back("this scheme has no cutset, so w is ignored");
    if (graph_.sizes.empty()) {
      found_.decisions.emplace_back("the evidence and the zeros leave nothing to sample");
      found_.exact = {graph_.log_constant};
      return;
    }
    choose_cutset();
    if (std::ranges::count(in_cutset_, true) == 0) return eliminate_all();
    if (!fits_remainder() || !find_solution() || !build_space()) return;
    sample();
  }

 private:
  void choose_cutset() {
    const int w = has_cutset(scheme_) ? options_.w.value_or(default_w) : 0;
    if (has_cutset(scheme_)) settings_.w = w;
    Random random(budget_.seed_for(Purpose::order), 0);
    const PrimalGraph primal(graph_);
    const PseudoTree tree(primal, min_fill_order(primal, random, budget_.deadline),
                          budget_.deadline);
    in_cutset_ = greedy_w_cutset(tree, w, budget_.deadline);
    tree_ = with_cutset_on_top(primal, tree, in_cutset_, random, budget_.deadline);
    found_.decisions.emplace_back(
        fmt::format("induced width {}; sampling {} of {} variables", tree.induced_width(),
                    std::ranges::count(in_cutset_, true), in_cutset_.size()));
  }

  bool fits(std::string_view what, double needed) {
    if (needed > bytes_)
      found_.run_out_of_memory(what, needed + budget_.bytes - bytes_ + budget_.reserved_bytes);
    return needed <= bytes_;
  }

  bool fits_remainder() {
    const TreeCost cost = remainder_plan(graph_, tree_->position, in_cutset_).cost;
    return fits("the remainder at this w",
                sizeof(double) *
                    (options_.task == Task::marginals ? 2 * cost.all_entries : cost.peak_entries));
  }

  void eliminate_all() {
    found_.decisions.emplace_back("the cutset is empty, so the remainder is the whole model");
    if (!fits_remainder()) return;
    const Plan plan = remainder_plan(graph_, tree_->position, in_cutset_);
    found_.exact = eliminate(graph_, plan, options_.task, budget_.deadline);
  }

  bool find_solution() {
    if (!graph_.has_zeros()) return true;
    solution_ = find_witness(clauses_.emplace(graph_, budget_.deadline), budget_.deadline);
    found_.decisions.emplace_back(
        solution_ ? "the model has zeros, so SampleSearch keeps samples out of dead ends"
                  : "no assignment satisfies the hard constraints");
    if (!solution_) found_.exact = Counted();
    return solution_.has_value();
  }

  bool build_space() {
    const Proposal proposal =
        options_.proposal == Proposal::automatic ? Proposal::ijgp : options_.proposal;
    settings_.proposal = proposal;
    const int ibound = options_.ibound.value_or(default_ibound);
    const MiniBuckets buckets(graph_, *tree_, {.variables = 1.0 * ibound}, budget_.deadline);
    if (!fits("the proposal at this i-bound", message_bytes(graph_, buckets))) return false;
    bytes_ -= message_bytes(graph_, buckets);

    // Weighted mini-buckets give the upper bound, whatever the proposal.
    constexpr int bound_iterations = 2;  // the second gains most of what more would
    const int iterations = options_.iterations.value_or(scheme_iterations);
    const std::vector<bool> none(in_cutset_.size(), false);
    Messages messages = pass_messages(
        graph_, *tree_, buckets, proposal == Proposal::wmb ? in_cutset_ : none,
        {true, proposal == Proposal::wmb ? iterations : bound_iterations}, budget_.deadline);
    found_.limit_above(messages.log_upper_bound);
    if (progress_) progress_(found_);
    if (proposal == Proposal::ijgp) {
      messages =
          pass_messages(graph_, *tree_, buckets, in_cutset_, {false, iterations}, budget_.deadline);
    }
    if (messages.saturated) found_.batches.emplace().doubts.emplace_back(saturation_doubt);
    if (proposal != Proposal::uniform) settings_.ibound = ibound;
    space_ =
        weighted_space(graph_, *tree_, in_cutset_, std::move(messages.tables), budget_.deadline);
    return true;
  }

  void sample() {
    std::optional<SampledMarginals> marginals;
    if (options_.task == Task::marginals)
      marginals.emplace(graph_, *tree_, in_cutset_, budget_.deadline);
    const double per_sample = space_.bytes_per_sample(marginals.has_value()) +
                              (solution_ ? SearchSelector::bytes_per_sample(space_) : 0);
    const double per_batch =
        space_.bytes_per_batch() + (marginals ? marginals->bytes() : 0) +
        (clauses_ ? WitnessSolver::bytes(clauses_->boolean_count(), literal_count(clauses_->all()))
                  : 0);
    if (!fits("one sample", per_batch + per_sample)) return;
    BatchSizes sizes = fit_batches(budget_.threads, bytes_, per_batch, per_sample,
                                   std::min(largest_batch, ample_batch_bytes / per_sample));
    sizes.first = std::min(sizes.first, first_batch);

    PerWorker<SampleMean> means(sizes.workers, [&] {
      return SampleMean(space_, sharing_of(scheme_), marginals.has_value());
    });
    PerWorker<SampleSearch> searches(sizes.workers,
                                     [&] { return SampleSearch(*clauses_, *solution_); });
    const auto draw = [&](std::uint64_t samples, Batch& batch) {
      RandomDraws draws(batch.random);
      SampleMean& mean = means[batch];
      const auto estimate = [&](auto selector) {
        return mean.estimate(selector, samples, budget_.deadline);
      };
      Counted counted{
          solution_ ? estimate(SearchSelector(space_, searches[batch], draws, budget_.deadline))
                    : estimate(ImportanceSelector(draws, budget_.deadline))};
      if (marginals && counted.log_z != log_zero) {
        const double work = space_.work_per_sample() * static_cast<double>(samples);
        counted.marginals = marginals->estimate(mean, work, batch.random, budget_.deadline);
      }
      return Draw{std::move(counted)};
    };
    spend_budget(budget_, sizes, draw, found_, progress_);
  }

  const FactorGraph& graph_;
  Method scheme_;
  const SamplerOptions& options_;
  const Budget& budget_;
  const Progress& progress_;
  Findings& found_;
  Settings& settings_;
  double bytes_;  // not yet taken
  std::vector<bool> in_cutset_;
  std::optional<PseudoTree> tree_;
  std::optional<Clauses> clauses_;
  std::optional<Witness> solution_;
  SampleSpace space_;
};

}  // namespace

bool is_scheme(Method method) { return method >= Method::or_tree && method <= Method::ao_wc_graph; }

Simplification simplification_for(const FactorGraph& pruned, Method scheme,
                                  const SamplerOptions& options) {
  // A small model is sampled quickly as it is, and often nothing would be left of it.
  constexpr int few_variables = 200;
  if (pruned.variable_count() <= few_variables || !pruned.has_zeros()) return Simplification::prune;
  const bool sums = has_cutset(scheme) && options.w.value_or(default_w) >= default_w;
  return sums && options.task == Task::probability ? Simplification::full
                                                   : Simplification::reversible;
}

Findings sample_by_scheme(const FactorGraph& graph, Method scheme, const SamplerOptions& options,
                          const Budget& budget, const Progress& progress) {
  assert(is_scheme(scheme));
  return find_until_stopped(
      [&](Findings& found) { SchemeRun(graph, scheme, options, budget, progress, found).run(); });
}

}  // namespace reckon
