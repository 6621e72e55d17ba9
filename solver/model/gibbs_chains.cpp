#include "model/gibbs_chains.hpp"

#include <algorithm>

#include "core/vector_math.hpp"
#include "model/gibbs_kernels.hpp"

namespace reckon {

GibbsChains::GibbsChains(const Conditionals& model, std::span<const double> log_base,
                         Random& random)
    : model_(model),
      log_base_(log_base),
      values_(model.sites().size() * count, 0),
      scratch_(gibbs_scratch(model)) {
  log_ratios_.fill(log_ratio(assignment(0)));
  sweep(0, random);
}

double GibbsChains::log_ratio(std::span<const int> values) const {
  double total = model_.softened().log_weight(values);
  for (std::size_t v = 0; v < values.size() && !log_base_.empty(); ++v)
    total -= log_base_[model_.sites()[v].first_value + values[v]];
  return total;
}

void GibbsChains::sweep(double beta, Random& random) {
  gibbs_sweep(
      {model_.sites(), log_base_, held_, beta, values_.data(), log_ratios_.data(), scratch_.data()},
      random);
}

void GibbsChains::hold(int chain, int variable) {
  held_.resize(model_.sites().size());
  held_[variable] |= 1U << chain;
}

void GibbsChains::inherit(const ByChain<int>& parents) {
  const auto copy = [&]<class Value>(Value* row) {
    ByChain<Value> before;
    std::copy_n(row, count, before.begin());
    for (int chain = 0; chain < count; ++chain) row[chain] = before[parents[chain]];
  };
  for (std::size_t row = 0; row < values_.size(); row += count) copy(&values_[row]);
  copy(log_ratios_.data());
}

std::vector<int> GibbsChains::assignment(int chain) const {
  std::vector<int> values(model_.sites().size());
  for (std::size_t v = 0; v < values.size(); ++v) values[v] = values_of(v)[chain];
  return values;
}

}  // namespace reckon
