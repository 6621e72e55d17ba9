#include "model/case_graph.hpp"

#include <algorithm>
#include <numeric>

#include "model/validation.hpp"

namespace reckon {
namespace {

// How the cases observe one variable.
struct Sightings {
  std::size_t cases = 0, last_case = SIZE_MAX;
  int value = 0;
  bool varies = false;
};

std::vector<Sightings> sightings_in(std::span<const Evidence> cases, std::size_t variables) {
  std::vector<Sightings> all(variables);
  for (std::size_t i = 0; i < cases.size(); ++i) {
    for (const auto [variable, value] : cases[i]) {
      Sightings& seen = all[variable];
      if (seen.last_case == i) continue;
      seen = {seen.cases + 1, i, value, seen.varies || (seen.cases > 0 && seen.value != value)};
    }
  }
  return all;
}

}  // namespace

CommonEvidence::CommonEvidence(std::span<const Evidence> cases, std::size_t variables) {
  const std::vector<Sightings> seen = sightings_in(cases, variables);
  for (int v = 0; v < std::ssize(seen); ++v) {
    is_always_observed.push_back(seen[v].cases == cases.size());
    if (is_always_observed[v] && !seen[v].varies) {
      alike.push_back({v, seen[v].value});
    } else if (seen[v].cases > 0) {
      varying.push_back(v);
    }
  }
}

CaseGraph::CaseGraph(const Model& model, std::span<const Evidence> cases, const Question& question,
                     const Deadline& deadline)
    : common_(cases, model.variables().size()), slots_(model.variables().size()) {
  FactorGraph whole = apply_evidence(model, common_.alike, deadline);
  std::vector<int> needed = common_.varying;
  const bool maximises = seeks_assignment(question.task);
  if (maximises) {
    whole.maximised.assign(whole.sizes.size(), false);
    for (const int v : question.variables) whole.maximised[v] = true;
  } else {
    needed.insert(needed.end(), question.variables.begin(), question.variables.end());
  }
  simple_ = simplify(std::move(whole), maximises ? Simplification::drawable : Simplification::full,
                     deadline, needed);
  FactorGraph& graph = simple_.graph;
  if (graph.log_constant != log_zero) {
    std::vector<bool> is_needed(slots_.size(), false);
    for (const int v : needed) is_needed[v] = true;
    std::vector<int> place(slots_.size(), Link::none);
    for (int i = 0; i < graph.variable_count(); ++i) place[simple_.kept[i]] = i;
    for (auto& [source, value_for] : simple_.sources(std::move(is_needed)))
      links_.push_back({place[source], std::move(value_for)});
    for (const auto [variable, value] : common_.alike) links_[variable].value_for = {value};
    unobserved_.assign(graph.sizes.size(), 0);
    for (const int v : common_.varying)
      give(v, model.variables()[v].size, common_.is_always_observed[v]);
    std::ranges::sort(given_);
    if (question.joint) add_joint_factor(question.variables);
  }
  if (graph.factors.empty()) graph.factors.push_back({{}, {0}});
}

void CaseGraph::give(int variable, int size, bool is_always_observed) {
  constexpr int most_values = 2048;  // the indicators take their square
  constexpr int taken = -1;          // in `unobserved_`: every case gives it a value
  FactorGraph& graph = simple_.graph;
  const auto& [source, value_for] = links_[variable];
  const bool has_source = source != Link::none;
  Slot& slot = slots_[variable];
  slot.value_of.resize(size);
  if (is_always_observed && has_source && std::ssize(value_for) == size &&
      unobserved_[source] != taken) {
    for (int x = 0; x < size; ++x) slot.value_of[value_for[x]] = x;
    unobserved_[source] = taken;
    return given_.push_back(slot.variable = source);
  }
  is_too_large_ |= size > most_values;
  if (is_too_large_) return;
  // The selector's last value is for a case that does not observe the variable.
  std::iota(slot.value_of.begin(), slot.value_of.end(), 0);
  given_.push_back(slot.variable = graph.variable_count());
  unobserved_.push_back(size);
  graph.sizes.push_back(size + 1);
  if (!graph.maximised.empty()) graph.maximised.push_back(false);
  LogFactor& indicators = graph.factors.emplace_back();
  if (has_source) indicators.scope.push_back(source);
  indicators.scope.push_back(slot.variable);
  for (const int value : value_for) {
    for (int selected = 0; selected <= size; ++selected)
      indicators.logs.push_back(selected == value || selected == size ? 0 : log_zero);
  }
}

void CaseGraph::add_joint_factor(std::span<const int> variables) {
  std::vector<int> scope;
  for (const int v : variables) {
    const int source = links_[v].variable;
    if (source != Link::none && !std::ranges::binary_search(given_, source))
      scope.push_back(source);
  }
  std::ranges::sort(scope);
  scope.erase(std::unique(scope.begin(), scope.end()), scope.end());
  const auto entries = static_cast<std::size_t>(assignment_count(scope, simple_.graph.sizes));
  simple_.graph.factors.push_back({std::move(scope), std::vector(entries, 0.0)});
}

void CaseGraph::assign(const Evidence& evidence, std::vector<int>& values) const {
  values = unobserved_;
  for (const auto [variable, value] : evidence) {
    const Slot& slot = slots_[variable];
    if (slot.variable != Link::none) values[slot.variable] = slot.value_of[value];
  }
}

std::vector<int> CaseGraph::extend(std::span<const int> values) const {
  std::vector<int> all = simple_.extend(values.first(simple_.kept.size()));
  for (const auto [variable, value] : common_.alike) all[variable] = value;
  return all;
}

}  // namespace reckon
