#include "importance/look_ahead.hpp"

namespace reckon {
namespace {

constexpr int default_iterations = 3;  // more tighten the messages less than larger tables would

}  // namespace

// The default is not IJGP, though its look-ahead is often as good: it can lock onto one of several
// regions of weight, and every pass then agrees on a wrong answer.
LookAhead::LookAhead(const FactorGraph& graph, const PseudoTree& tree, const MiniBuckets& buckets,
                     const SamplerOptions& options, const Deadline& deadline)
    : proposal_(options.proposal == Proposal::automatic ? Proposal::wmb : options.proposal),
      table_bytes_(message_bytes(graph, buckets)) {
  std::vector<bool> in_cutset = buckets.inexact;
  if (proposal_ == Proposal::uniform) {
    in_cutset.assign(in_cutset.size(), true);
    space_ = weighted_space(graph, tree, in_cutset, {}, deadline);
  } else {
    const MessageOptions how{proposal_ == Proposal::wmb,
                             options.iterations.value_or(default_iterations)};
    Messages messages = pass_messages(graph, tree, buckets, in_cutset, how, deadline);
    log_upper_bound_ = messages.log_upper_bound;
    saturated_ = messages.saturated;
    space_ = look_ahead_space(graph, tree, in_cutset, std::move(messages));
    for (const MiniBucket& part : buckets.parts) {
      ibound_ = std::max(ibound_, static_cast<int>(part.scope.size()));
    }
  }
  if (options.task == Task::marginals) marginals_.emplace(graph, tree, in_cutset, deadline);
}

double LookAhead::building_work(const MiniBuckets& buckets, const SamplerOptions& options) {
  constexpr double work_per_entry = 200;  // measured, for a round forwards and back
  constexpr double work_per_mini_bucket = 1e5;
  return options.iterations.value_or(default_iterations) *
         (work_per_entry * buckets.entries +
          work_per_mini_bucket * static_cast<double>(buckets.parts.size()));
}

Draw LookAhead::pass(Worker& worker, Task task, std::uint64_t particles, Random& random,
                     const Deadline& deadline) const {
  if (log_upper_bound_ == log_zero) return {{}, true};
  RandomDraws draws(random);
  worker.selector.use(draws);
  Counted counted{worker.mean.estimate(worker.selector, particles, deadline)};
  const bool is_zero = counted.log_z == log_zero;
  if (task == Task::marginals && !is_zero) {
    const double work = space_.work_per_sample() * static_cast<double>(particles);
    counted.marginals = marginals_->estimate(worker.mean, work, random, deadline);
  }
  // Marginals come from paths drawn at random, even out of a whole graph.
  return {std::move(counted), !worker.selector.dropped_any() && (!marginals_ || is_zero)};
}

WeightedDraw LookAhead::draw(Worker& worker, std::uint64_t particles, Random& random,
                             const Deadline& deadline) const {
  const double log_z = pass(worker, Task::probability, particles, random, deadline).counted.log_z;
  if (log_z == log_zero) return {};
  return {log_z, marginals_.value().draw(worker.mean, worker.remainder, random, deadline)};
}

double LookAhead::floor(Worker& worker, std::uint64_t particles, Random& random,
                        const Deadline& deadline) const {
  RandomDraws draws(random);
  worker.selector.use(draws, ResamplingSelector::Weights::true_ones);
  return worker.mean.estimate(worker.selector, particles, deadline);
}

BatchSizes LookAhead::fit(int threads, double bytes, Task task, double wanted) const {
  const bool marginals = task == Task::marginals;
  double widest = 1;
  for (const Level& level : space_.levels) widest = std::max<double>(widest, level.size);
  constexpr double most_candidates = 1 << 30;  // they are numbered in 31 bits
  return fit_batches(threads, bytes - table_bytes_, marginals ? marginals_->bytes() : 0,
                     space_.bytes_per_sample(marginals),
                     std::min(wanted, most_candidates / widest));
}

// By Hoelder's inequality the arcs out of a node weigh no more than the node, so only resampling
// can raise a level's total mass, and by at most one threshold: a share of 1 / particles.
double LookAhead::log_cap(std::uint64_t particles) const {
  if (proposal_ != Proposal::wmb) return infinity;
  const auto levels = static_cast<double>(space_.levels.size());
  constexpr double rounding = 1e-9;
  return space_.log_constant + levels * (std::log1p(1 / static_cast<double>(particles)) + rounding);
}

}  // namespace reckon
