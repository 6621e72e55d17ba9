#include "reckon/nnf.hpp"

#include <fmt/format.h>

#include "count/limits.hpp"
#include "count/reasoning.hpp"
#include "logic/circuit/nnf_text.hpp"
#include "system/machine.hpp"
#include "system/processor.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

Model without_weights(const Model& model) {
  const std::span<const Variable> own = reported_variables(model);
  require(
      std::ranges::all_of(own, [](const Variable& v) { return v.size == 2 && !v.auxiliary; }) &&
          std::ranges::all_of(model.tables(),
                              [](const Model::Table& t) { return t.scopes.size() <= t.factors; }),
      "only a formula can be written as a circuit, and this model is one of tables");
  // To hide one would change the count, unless the others define it.
  const auto is_own = [&](int literal) { return std::abs(literal) <= std::ssize(own); };
  require(
      std::ranges::all_of(model.clauses(),
                          [&](const auto& c) { return std::ranges::all_of(c.literals, is_own); }),
      "a circuit cannot be written for clauses over auxiliary variables, which an XOR line of over "
      "four variables has");
  Model plain;
  for (const Variable& variable : own) plain.add_variable({.size = 2, .hidden = variable.hidden});
  for (const Model::Clause& clause : model.clauses()) plain.add_clause(clause.literals);
  return plain;
}

}  // namespace

Nnf compile_nnf(const Model& model, const Evidence& evidence, const RunOptions& run) {
  const StandardArithmetic arithmetic;
  validate(run);
  const Model plain = without_weights(model);
  const std::vector<int> shown = drawn_variables(plain, {});
  Nnf nnf{.variables = reported_variables(plain).size()};
  const Options options{.run = run};
  Budget budget = budget_for(plain, options, 0, nnf.warnings);
  budget.deadline = deadline_for(run.seconds, run);

  // These steps would bring variables of their own into the circuit.
  const Demand demand{
      Goal::circuit, {.evidence = shown}, {.parity = false, .definitions = false, .codes = false}};
  Answer answer(options, budget);
  Reasoning reasoning(plain, evidence, demand, budget, answer);
  with_threads(budget.threads, [&] {
    const auto search = [&](Findings& /*none*/) {
      if (!reasoning.prepare_alone()) reasoning.search_alone();
    };
    nnf.stop = find_until_stopped(search).stop.value_or(Stop::solved);
  });
  const std::shared_ptr<const SearchSpace> space = reasoning.counted();
  if (nnf.stop == Stop::time) nnf.stop = stop_for(budget.deadline);
  if (nnf.stop == Stop::solved && (!answer.is_final() || (space && space->circuit->is_full())))
    nnf.stop = Stop::memory;
  if (nnf.stop != Stop::solved) return nnf;

  const NnfSize size =
      space ? write_nnf_nodes(*space->circuit, space->formula, shown, {}) : NnfSize{1, 0};
  nnf.nodes = size.nodes;
  nnf.edges = size.edges;
  const std::string header = fmt::format("nnf {} {} {}\n", nnf.nodes, nnf.edges, nnf.variables);
  nnf.write = [=](const std::function<void(std::string_view)>& write) {
    write(header);
    space ? void(write_nnf_nodes(*space->circuit, space->formula, shown, write)) : write("O 0 0\n");
  };
  return nnf;
}

}  // namespace reckon
