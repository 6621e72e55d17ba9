#include "count/answer.hpp"

#include "count/doubts.hpp"
#include "count/summarise.hpp"

namespace reckon {
namespace {

using Restore = std::function<Marginals(Marginals)>;

// A value that no sample had may yet be possible, so it gets half a sample's share. Only the tape
// makes a probability 0 or 1.
void allow_for_unseen(Marginals& marginals, Marginals* errors, std::uint64_t samples) {
  constexpr std::uint64_t rough_samples = 1000;  // for an estimate that does not say
  constexpr double least_chance = 1e-12;         // so that no other rounds to 1
  const double unseen = 0.5 / static_cast<double>(samples == 0 ? rough_samples : samples + 1);
  for (std::size_t v = 0; v < marginals.size(); ++v) {
    std::vector<double>& marginal = marginals[v];
    if (std::ranges::min(marginal) >= least_chance) continue;
    const auto zeros = static_cast<double>(std::ranges::count(marginal, 0.0));
    double total = 0;
    for (double& x : marginal) total += x = std::max(x == 0 ? unseen / zeros : x, least_chance);
    for (double& x : marginal) x /= total;
    if (errors == nullptr || errors->empty() || zeros == 0) continue;
    for (double& error : (*errors)[v]) error = std::max(error, unseen / zeros);
  }
}

// Restoring also sets the values that are certain, whose error is none.
Marginals restore_errors(Marginals errors, const Restore& restore) {
  Marginals none = errors;
  for (std::vector<double>& marginal : none) std::ranges::fill(marginal, 0);
  none = restore(std::move(none));
  errors = restore(std::move(errors));
  for (std::size_t v = 0; v < errors.size(); ++v) {
    std::ranges::transform(errors[v], none[v], errors[v].begin(), std::minus());
    // A value that stands for several gets the sum of their errors, though they partly cancel.
    if (errors[v].size() == 2) std::ranges::fill(errors[v], std::ranges::min(errors[v]));
  }
  return errors;
}

Marginals only_of(std::span<const int> targets, Marginals all) {
  if (targets.empty()) return all;
  Marginals some;
  for (const int v : targets) some.push_back(std::move(all[v]));
  return some;
}

void restore_marginals(Findings& found, const Restore& restore) {
  const auto in_place = [&](Marginals& marginals, Marginals* errors, std::uint64_t samples) {
    if (marginals.empty()) return;
    allow_for_unseen(marginals, errors, samples);
    marginals = restore(std::move(marginals));
    if (errors != nullptr && !errors->empty())
      *errors = restore_errors(std::move(*errors), restore);
  };
  // An exact answer may be about a graph with no variable left.
  if (found.exact && found.exact->log_z != log_zero)
    found.exact->marginals = restore(std::move(found.exact->marginals));
  if (found.batches)
    in_place(found.batches->marginals, &found.batches->std_errors, found.batches->tally.samples());
  in_place(found.rough.marginals, nullptr, 0);
  if (!found.chains) return;
  auto& [means, errors, steps, batches, ess] = *found.chains;
  allow_for_unseen(means, &errors, steps);
  means = restore(std::move(means));
  errors = restore_errors(std::move(errors), restore);
}

template <class Value>
void replace_if_set(std::optional<Value>& held, std::optional<Value>& newer) {
  if (newer) held = std::move(newer);
}

template <class Item>
void append(std::vector<Item>& items, const std::vector<Item>& more) {
  items.insert(items.end(), more.begin(), more.end());
}

}  // namespace

void Answer::merge(Findings found, const Tape& tape, Findings& all) const {
  if (options_.task == Task::marginals) {
    restore_marginals(found, [&](Marginals marginals) {
      return only_of(options_.targets, tape.marginals(std::move(marginals)));
    });
  }
  // Rough estimates err low, so the highest stands, with the settings that gave it.
  if (found.rough.log_z != log_zero && found.rough.log_z < all.rough.log_z) {
    if (all.rough.marginals.empty()) all.rough.marginals = std::move(found.rough.marginals);
    found.rough = {};
    if (!found.exact && !found.batches && options_.method == Method::automatic)
      found.settings.reset();
  }
  replace_if_set(all.exact, found.exact);
  replace_if_set(all.exact_log_z, found.exact_log_z);
  replace_if_set(all.digits, found.digits);
  replace_if_set(all.batches, found.batches);
  replace_if_set(all.chains, found.chains);
  replace_if_set(all.settings, found.settings);
  replace_if_set(all.stop, found.stop);
  all.offer(std::move(found.rough));
  all.tighten(found);
  append(all.decisions, found.decisions);
  append(all.warnings, found.warnings);
}

void Answer::add(Findings found, const Tape& tape) {
  const Kinds kinds = kinds_in(found);
  merge(std::move(found), tape, all_);
  publish(kinds, [&] { return all_; });
}

Progress Answer::progress(const Tape& tape) {
  if (!options_.progress) return {};
  return [this, &tape](const Findings& so_far) {
    publish(kinds_in(so_far), [&] {
      Findings all = all_;
      merge(so_far, tape, all);
      return all;
    });
  };
}

Answer::Kinds Answer::kinds_in(const Findings& found) {
  return Kinds()
      .set(0, found.exact.has_value())
      .set(1, found.batches && found.batches->tally.has_weight())
      .set(2, found.chains.has_value())
      .set(3, found.rough.log_z != log_zero)
      .set(4, found.log_ceiling != infinity)
      .set(5, found.batches.has_value())
      .set(6, found.log_floor != log_zero);
}

// The first finding of each kind is shown at once.
void Answer::publish(Kinds kinds, const std::function<Findings()>& gather) {
  // Others are spaced out with the run's age, and so that showing them takes a twentieth of it.
  constexpr double spacing = 1.02;
  constexpr double pause_per_second_spent = 20;
  const Deadline& deadline = budget_.deadline;
  if (!options_.progress || kinds.none()) return;
  if ((kinds & ~published_).none() && deadline.elapsed() < next_publication_) return;
  published_ |= kinds;
  const Stopwatch watch;
  Summary summary = summarise(gather(), options_, budget_.runs);
  summary.seconds = deadline.elapsed();
  options_.progress(summary);
  next_publication_ = deadline.elapsed() * spacing + pause_per_second_spent * watch.seconds();
}

Summary Answer::finish() const {
  Summary summary = summarise(all_, options_, budget_.runs);
  summary.seconds = budget_.deadline.elapsed();
  if (summary.stop == Stop::time && budget_.deadline.interrupted())
    summary.stop = Stop::interrupted;
  append(summary.warnings, doubts_about(summary, all_));
  if (budget_.runs > 0 && !summary.bounds) summary.bounds.emplace().runs.resize(budget_.runs);
  return summary;
}

}  // namespace reckon
