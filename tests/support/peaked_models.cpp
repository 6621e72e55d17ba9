#include "support/peaked_models.hpp"

#include "core/log_math.hpp"

namespace reckon::testing {
namespace {

// The sum over the numbers of variables with each value, as a product of generating functions.
// With `counted`, each term is multiplied by the number that have that value.
double potts_log_sum(int variables, double coupling, const std::vector<double>& fields,
                     int counted) {
  std::vector<double> product{0};
  product.resize(variables + 1, log_zero);
  for (int value = 0; value < std::ssize(fields); ++value) {
    std::vector<double> next(variables + 1, log_zero);
    for (int k = 0; k <= variables; ++k) {
      const double term = coupling * k * (k - 1) / 2 + fields[value] * k - std::lgamma(k + 1) +
                          (value == counted ? std::log(k) : 0);
      for (int rest = 0; rest + k <= variables; ++rest)
        next[rest + k] = log_add(next[rest + k], product[rest] + term);
    }
    product = std::move(next);
  }
  return product.back() + std::lgamma(variables + 1);
}

}  // namespace

SolvedModel potts_clique(int variables, double coupling, const std::vector<double>& fields) {
  const auto size = static_cast<int>(fields.size());
  SolvedModel solved{{}, {potts_log_sum(variables, coupling, fields, -1), {}}};
  std::vector<double> unary;
  std::vector<double> pair;
  std::vector<double> marginal;
  for (int a = 0; a < size; ++a) {
    unary.push_back(std::exp(fields[a]));
    for (int b = 0; b < size; ++b) pair.push_back(a == b ? std::exp(coupling) : 1);
    marginal.push_back(
        std::exp(potts_log_sum(variables, coupling, fields, a) - solved.truth.log_z) / variables);
  }
  for (int v = 0; v < variables; ++v) {
    solved.model.add_factor({{solved.model.add_variable({size})}, unary});
    for (int u = 0; u < v; ++u) solved.model.add_factor({{u, v}, pair});
  }
  solved.truth.marginals.assign(variables, marginal);
  return solved;
}

SolvedModel switched_magnet(int spins, double coupling, double free_share) {
  const double log_z = potts_log_sum(spins, coupling, {0, 0}, -1) - std::log(1 - free_share);
  SolvedModel solved{{}, {log_z, {{1 - free_share, free_share}}}};
  Model& model = solved.model;
  model.add_factor(
      {{model.add_variable({2})}, {1, free_share * std::exp(log_z - spins * std::log(2))}});
  const double equal = std::exp(coupling);
  for (int v = 1; v <= spins; ++v) {
    model.add_variable({2});
    for (int u = 1; u < v; ++u) model.add_factor({{0, u, v}, {equal, 1, 1, equal, 1, 1, 1, 1}});
    solved.truth.marginals.push_back({0.5, 0.5});
  }
  return solved;
}

}  // namespace reckon::testing
