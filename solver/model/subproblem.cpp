#include "model/subproblem.hpp"

#include <cassert>
#include <utility>

#include "model/validation.hpp"

namespace reckon {
namespace {

class Observing final : public Rewrite {
 public:
  Observing(const Model& model, const Evidence& evidence) : model_(model), evidence_(evidence) {}

  [[nodiscard]] Marginals marginals(Marginals after) const override {
    assert(after.size() == model_.variables().size());
    for (const auto& [variable, value] : evidence_) {
      after[variable].assign(model_.variables()[variable].size, 0);
      after[variable][value] = 1;
    }
    after.resize(reported_variables(model_).size());
    return after;
  }

  [[nodiscard]] std::vector<int> values(std::vector<int> after, Random* /*random*/) const override {
    for (const auto& [variable, value] : evidence_) after[variable] = value;
    return after;
  }

 private:
  const Model& model_;
  const Evidence& evidence_;
};

class Simplifying final : public Rewrite {
 public:
  explicit Simplifying(Simplified simple) : simple_(std::move(simple)) {}

  [[nodiscard]] Marginals marginals(Marginals after) const override {
    return simple_.restore(std::move(after));
  }
  [[nodiscard]] std::vector<int> values(std::vector<int> after, Random* random) const override {
    return simple_.extend(after, random);
  }

 private:
  Simplified simple_;
};

}  // namespace

Subproblem observed(const Model& model, const Evidence& evidence, const Deadline& deadline) {
  return {apply_evidence(model, evidence, deadline),
          Tape(std::make_shared<Observing>(model, evidence))};
}

Subproblem simplified(Subproblem problem, Simplification level, const Deadline& deadline,
                      std::span<const int> targets) {
  Simplified simple = simplify(std::move(problem.graph), level, deadline, targets);
  FactorGraph graph = std::exchange(simple.graph, {});
  if (level == Simplification::full && targets.empty()) return {std::move(graph)};
  return {std::move(graph),
          problem.tape.then(Tape(std::make_shared<Simplifying>(std::move(simple))))};
}

}  // namespace reckon
