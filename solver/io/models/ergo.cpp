// Ergo: sizes, each variable's parents, its table with the child fastest, then optionally the
// variables' names, then optionally their states' names.
#include "io/models/model_formats.hpp"

namespace reckon {

Model read_ergo(TextSource& source) {
  std::vector<Variable> variables = read_variables(source);
  std::vector<Factor> factors;
  factors.reserve(variables.size());
  for (int child = 0; child < std::ssize(variables); ++child) {
    factors.push_back({read_scope(source, variables, child), {}});
  }
  read_tables(source, variables, factors);
  source.set_syntax({.in_words = "#"});
  if (!source.at_end()) {
    for (Variable& variable : variables) variable.name = source.name("a variable's name");
  }
  if (!source.at_end()) {
    for (Variable& variable : variables) {
      while (std::ssize(variable.states) < variable.size) {
        variable.states.emplace_back(source.name("a state's name"));
      }
    }
  }
  return finish_model(source, std::move(variables), std::move(factors));
}

}  // namespace reckon
