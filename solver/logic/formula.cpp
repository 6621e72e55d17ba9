#include "logic/formula.hpp"

#include <algorithm>
#include <cassert>

namespace reckon {
namespace {

Literal image_of(Literal literal, std::span<const Literal> image) {
  return literal < 0 ? literal : image[variable_of(literal)] ^ (literal & 1);
}

// Sorts it, and returns whether it still rules anything out.
bool tidy(Clause& clause) {
  std::erase(clause, always_false);
  std::ranges::sort(clause);
  clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
  assert(!clause.empty());
  return clause[0] != always_true && !is_tautology(clause);
}

}  // namespace

std::array<double, 2> Formula::Boolean::chances() const {
  const Amount both = Amount(weights[0].rounded()) + weights[1];
  return {ratio_of(weights[1], both), ratio_of(weights[0], both)};
}

bool Formula::is_projected() const { return std::ranges::any_of(variables, &Boolean::is_hidden); }

Implications Formula::implications() const {
  Implications implied(2 * variables.size());
  for (const Clause& clause : clauses) {
    if (clause.size() != 2) continue;
    for (const int i : {0, 1}) implied[negation(clause[i])].push_back(clause[1 - i]);
  }
  return implied;
}

Amount Formula::floor() const {
  Amount product(constant.rounded());
  for (const Literal literal : witness) product *= weight(literal);
  return product;
}

Amount Formula::ceiling() const {
  Amount product(constant.rounded());
  for (const Boolean& variable : variables) product *= variable.total();
  return product;
}

Tape Formula::tape() const {
  std::vector<int> kept;
  kept.reserve(variables.size());
  for (const Boolean& variable : variables) kept.push_back(variable.number);
  return undoing(removals, std::move(kept), numbers_given);
}

std::vector<Literal> Formula::images() const {
  std::vector<Literal> image(numbers_given, always_false);
  for (int v = 0; v < size(); ++v) image[variables[v].number] = positive(v);
  for (auto removal = removals.rbegin(); removal != removals.rend(); ++removal) {
    if (const auto* equal = std::get_if<EqualTo>(&removal->how))
      image[variable_of(removal->literal)] = image_of(equal->image, image) ^ (removal->literal & 1);
  }
  return image;
}

Literal Formula::add_variable() {
  variables.push_back({.number = numbers_given++});
  return positive(size() - 1);
}

void Formula::eliminate(int variable) {
  assert(variables[variable].is_even());
  constant *= variables[variable].weights[0];
  variables[variable] = {.is_hidden = true, .number = variables[variable].number};
}

void Formula::substitute(std::span<const Literal> image) {
  std::vector<char> is_used(variables.size(), 0);
  for (Clause& clause : clauses) {
    if (clause.empty()) continue;
    for (Literal& literal : clause) literal = image_of(literal, image);
    if (!tidy(clause)) clause.clear();
    for (const Literal literal : clause) is_used[variable_of(literal)] = 1;
  }
  std::erase(clauses, Clause());

  std::vector<Amount> settled{constant};
  for (int v = 0; v < size(); ++v) {
    if (image[v] == positive(v)) continue;
    const Boolean& goes = variables[v];
    if (!goes.is_hidden) removals.push_back({positive(goes.number), EqualTo{lasting(image[v])}});
    if (image[v] < 0) {
      settled.push_back(goes.weights[image[v] == always_true ? 0 : 1]);
      continue;
    }
    Boolean& stays = variables[variable_of(image[v])];
    stays.is_hidden = stays.is_hidden && goes.is_hidden;
    stays.need = std::max(stays.need, goes.need);
    for (const int side : {0, 1}) stays.weights[side ^ (image[v] & 1)] *= goes.weights[side];
  }
  std::vector<int> kept;
  for (int v = 0; v < size(); ++v) {
    if (image[v] != positive(v)) continue;
    const Boolean& variable = variables[v];
    if (is_used[v] != 0 || variable.need == Need::evidence) {
      kept.push_back(v);
      continue;
    }
    settled.push_back(variable.total());
    if (!variable.is_hidden)
      removals.push_back({positive(variable.number), Free{variable.chances()}});
  }
  constant = product_of(std::move(settled));
  renumber(kept);
}

void Formula::renumber(std::span<const int> order) {
  std::vector<Literal> image(variables.size(), always_false);
  std::vector<Boolean> new_variables;
  new_variables.reserve(order.size());
  Witness new_witness;
  for (const int v : order) {
    image[v] = positive(static_cast<int>(new_variables.size()));
    new_variables.push_back(std::move(variables[v]));
    new_witness.push_back(image_of(witness[v], image));
  }
  variables = std::move(new_variables);
  witness = std::move(new_witness);
  for (Clause& clause : clauses) {
    for (Literal& literal : clause) literal = image_of(literal, image);
  }
}

}  // namespace reckon
