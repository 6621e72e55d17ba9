#include "count/likeliest/parts.hpp"

#include <algorithm>
#include <cassert>

#include "optimize/fewer_sums.hpp"
#include "structure/primal_graph.hpp"

namespace reckon {

Incumbent Part::standing(bool with_values) const {
  Incumbent all = parts ? parts->standing(with_values) : Incumbent();
  // Proofs below are up to rounding, and must not be undone by it here.
  const bool is_proved = all.is_proved();
  all.offer(with_values ? std::span(best.values) : std::span<const int>(), best.log_weight);
  all.limit_above(best.log_ceiling);
  if (is_proved || all.is_proved()) all.declare_proved();
  return all;
}

Parts::Parts(FactorGraph graph, const Incumbent& known, double bytes, const Deadline& deadline) {
  assert(!known.has_weight() || !graph.has_sums());
  maximise_determined(graph);
  simple_ = simplify(std::move(graph), Simplification::drawable, deadline);
  if (simple_.graph.has_sums()) {
    graph = std::move(simple_.graph);
    before_ = std::move(simple_);
    maximise_determined(graph);
    sum_out_islands(graph, bytes, deadline);
    simple_ = simplify(std::move(graph), Simplification::drawable, deadline);
  }
  log_constant_ = simple_.graph.log_constant;
  if (log_constant_ == log_zero) return;
  const Components components = PrimalGraph(simple_.graph).components();
  for (FactorGraph& part :
       split_graph(std::move(simple_.graph), components.of_variable, components.count))
    parts_.push_back({std::move(part)});
  for (int v = 0; v < variables_left(); ++v)
    parts_[components.of_variable[v]].variables.push_back(v);
  const std::vector<int> values =
      known.has_weight() ? simple_.restrict(known.values) : std::vector<int>();
  for (Part& part : parts_) {
    part.weight_is_exact = !part.graph.has_sums();
    part.has_choice =
        std::count(part.graph.maximised.begin(), part.graph.maximised.end(), true) > 0;
    part.best.log_ceiling = part.graph.log_terms();
    for (const LogFactor& factor : part.graph.factors)
      part.best.log_ceiling += std::ranges::max(factor.logs);
    if (values.empty()) continue;
    std::vector<int> own = part.variables;
    for (int& v : own) v = values[v];
    part.best.offer(own, part.graph.log_weight(own));
  }
}

Incumbent Parts::standing(bool with_values) const {
  long double log_weight = log_constant_;
  long double log_ceiling = log_constant_;
  std::vector<int> values(with_values ? variables_left() : 0);
  for (const Part& part : parts_) {
    const Incumbent found = part.standing(with_values);
    log_weight += found.log_weight;
    log_ceiling += found.log_ceiling;
    for (std::size_t i = 0; i < found.values.size(); ++i)
      values[part.variables[i]] = found.values[i];
  }
  Incumbent all{{}, static_cast<double>(log_weight), static_cast<double>(log_ceiling)};
  if (!with_values || !all.has_weight()) return all;
  all.values = simple_.extend(values);
  if (before_) all.values = before_->extend(all.values);
  return all;
}

bool Parts::weight_is_exact() const { return std::ranges::all_of(parts_, &Part::weight_is_exact); }

bool Parts::choice_is_proved() const {
  return std::ranges::all_of(parts_, [](const Part& part) {
    return !part.has_choice || part.standing(false).is_proved();
  });
}

}  // namespace reckon
