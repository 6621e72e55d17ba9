#include "model/subproblem.hpp"

#include <cassert>
#include <memory>

#include "model/validation.hpp"

namespace reckon {

Restore compose(Restore outer, Restore inner) {
  return [outer = std::move(outer), inner = std::move(inner)](Marginals marginals) {
    return outer(inner(std::move(marginals)));
  };
}

Subproblem observed(const Model& model, const Evidence& evidence, const Deadline& deadline) {
  const auto restore = [&model, &evidence](Marginals marginals) {
    assert(marginals.size() == model.variables().size());
    for (const auto& [variable, value] : evidence) {
      marginals[variable].assign(model.variables()[variable].size, 0);
      marginals[variable][value] = 1;
    }
    marginals.resize(reported_variables(model).size());
    return marginals;
  };
  return {apply_evidence(model, evidence, deadline), restore};
}

Subproblem simplified(Subproblem problem, Simplification level, Task task, const Deadline& deadline,
                      std::span<const int> targets) {
  const auto simple =
      std::make_shared<Simplified>(simplify(std::move(problem.graph), level, deadline, targets));
  if (task != Task::marginals) return {std::move(simple->graph), std::move(problem.restore)};
  assert(level <= Simplification::reversible || !targets.empty());
  const auto undo = [simple](Marginals marginals) { return simple->restore(std::move(marginals)); };
  return {std::move(simple->graph), compose(std::move(problem.restore), undo)};
}

}  // namespace reckon
