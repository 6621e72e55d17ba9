#include "model/inquiry.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "model/factors.hpp"
#include "model/validation.hpp"
#include "system/buffer.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

// How the cases observe one variable.
struct Sightings {
  std::uint32_t cases = 0, last_case = UINT32_MAX;
  int value = 0;
  bool varies = false, has_likelihood = false;
};

std::vector<Sightings> sightings_in(const Inquiry& inquiry, std::size_t variables) {
  std::vector<Sightings> all(variables);
  for (std::uint32_t i = 0; i < inquiry.cases.size(); ++i) {
    for (const auto [variable, value] : inquiry.cases[i]) {
      Sightings& seen = all[variable];
      if (seen.last_case == i) continue;
      seen = {seen.cases + 1, i, value, seen.varies || (seen.cases > 0 && seen.value != value)};
    }
  }
  for (const Likelihood& likelihood : inquiry.likelihoods)
    all[likelihood.variable].has_likelihood = true;
  return all;
}

}  // namespace

Inquiry inquiry_for(const Model& model, std::span<const Evidence> cases, const Options& options) {
  check_cases(model, cases);
  for (const Likelihood& likelihood : options.likelihoods) {
    if (const Fault fault = likelihood_fault(model, likelihood, cases.size()))
      throw UsageError(*fault);
  }
  if (!options.weights.empty()) {
    require(options.expected_counts, "weights are for the sum of the expected counts");
    require(options.weights.size() == cases.size(),
            fmt::format("{} need as many weights, not {}", counted(cases.size(), "case"),
                        options.weights.size()));
    require(!values_fault(options.weights, false), "a case's weight is negative or not finite");
  }
  return {{options.task, answered_variables(model, options.task, options.targets), options.joint,
           options.expected_counts},
          cases,
          options.likelihoods,
          options.weights};
}

Openings openings_for(const Model& model, const Inquiry& inquiry, Generality generality,
                      std::vector<bool> varies) {
  varies.resize(model.tables().size(), false);
  Openings openings{inquiry.question, std::move(varies)};
  Question& question = openings.question;
  if (std::ranges::count(openings.varies, false) == 0 && !seeks_assignment(question.task))
    question.expected_counts = !openings.varies.empty();
  const bool is_general = generality == Generality::any_evidence;
  if (is_general && !seeks_assignment(question.task) && !question.joint) {
    question = {Task::marginals, answered_variables(model, Task::marginals, {}), false,
                question.expected_counts, true};
  }
  const bool observes = is_general || !inquiry.likelihoods.empty() ||
                        !std::ranges::all_of(inquiry.cases, &Evidence::empty);
  const std::vector<Sightings> seen =
      sightings_in(inquiry, observes ? model.variables().size() : 0);
  for (int v = 0; v < std::ssize(seen); ++v) {
    const bool is_always_seen = !is_general && seen[v].cases == inquiry.cases.size();
    if (is_always_seen && !seen[v].varies && generality == Generality::same_values) {
      openings.alike.push_back({v, seen[v].value});
    } else if (is_always_seen) {
      openings.given.push_back(v);
    }
    if (seen[v].has_likelihood || (seen[v].cases > 0 && !is_always_seen) ||
        (is_general && !model.variables()[v].auxiliary && !model.variables()[v].hidden))
      openings.weighed.push_back(v);
  }
  return openings;
}

ExpectedCounts no_counts(const Model& model) {
  ExpectedCounts counts(model.table_count());
  for (const Model::Table& table : model.tables()) {
    reserve_at_once(counts[table.number], table.values.size());
    counts[table.number].resize(table.values.size());
  }
  return counts;
}

void add_counts(const ExpectedCounts& counts, double weight, ExpectedCounts& sum) {
  for (std::size_t t = 0; t < std::min(counts.size(), sum.size()); ++t) {
    for (std::size_t i = 0; i < counts[t].size(); ++i) sum[t][i] += weight * counts[t][i];
  }
}

Model with_tables(Model model, std::span<const NewTable> tables) {
  for (const auto& [table, values, has_logs] : tables)
    model.set_values(table, {values.begin(), values.end()}, has_logs);
  return model;
}

int add_entry_variable(Model& model, std::span<const int> scope) {
  const auto entries = static_cast<std::size_t>(table_entries(model.variables(), scope));
  const int added = model.add_variable({static_cast<int>(entries)});
  std::size_t stride = entries;
  for (const int v : scope) {
    const std::size_t size = model.variables()[v].size;
    stride /= size;
    Factor agreement{{added, v}, std::vector(entries * size, 0.0)};
    for (std::size_t i = 0; i < entries; ++i) agreement.values[i * size + i / stride % size] = 1;
    model.add_factor(std::move(agreement));
  }
  return added;
}

}  // namespace reckon
