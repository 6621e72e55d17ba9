// MARKOV and BAYES read alike: a BAYES table need not sum to one, since evidence is often folded
// in.

#include "io/models/model_formats.hpp"

namespace reckon {

Model read_uai(TextSource& source) {
  if (!source.accept("BAYES")) source.expect("MARKOV");
  std::vector<Variable> variables = read_variables(source);
  const long long count = source.integer("the number of factors", 0, most_items);
  std::vector<Factor> factors;
  reserve_for(factors, count);
  while (std::ssize(factors) < count) factors.push_back({read_scope(source, variables, -1), {}});
  read_tables(source, variables, factors);
  return finish_model(source, std::move(variables), std::move(factors));
}

}  // namespace reckon
