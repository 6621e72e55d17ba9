#include "anneal/mean_field.hpp"

#include <algorithm>
#include <utility>

#include "core/vector_math.hpp"

namespace reckon {
namespace {

// The assignments to some variables that the beliefs allow: where each is in a table, and its
// probability.
class Support {
 public:
  Support(const Conditionals& model, const MeanField& beliefs) : model_(model), beliefs_(beliefs) {}

  void reset() { terms_.assign(1, {0, 1}); }
  void extend(int variable, std::size_t stride) {
    const Conditionals::Site& site = model_.sites()[variable];
    longer_.clear();
    for (const auto& [offset, chance] : terms_) {
      for (int x = 0; x < site.size; ++x) {
        const double belief = beliefs_[site.first_value + x];
        if (belief > 0) longer_.push_back({offset + x * stride, chance * belief});
      }
    }
    terms_.swap(longer_);
  }

  struct Term {
    std::size_t offset;
    double chance;
  };
  [[nodiscard]] std::span<const Term> terms() const { return terms_; }

 private:
  const Conditionals& model_;
  const MeanField& beliefs_;
  std::vector<Term> terms_, longer_;
};

}  // namespace

MeanField certain_beliefs(const Conditionals& model, std::span<const int> values) {
  MeanField beliefs(model.value_count(), 0);
  for (std::size_t v = 0; v < values.size(); ++v)
    beliefs[model.sites()[v].first_value + values[v]] = 1;
  return beliefs;
}

MeanField uniform_beliefs(const Conditionals& model) {
  MeanField beliefs;
  for (const Conditionals::Site& site : model.sites())
    beliefs.insert(beliefs.end(), site.size, 1.0 / site.size);
  return beliefs;
}

Climb climb(const Conditionals& model, MeanField& beliefs) {
  // Smaller beliefs become 0, which saves work and keeps the bound off the model's zeros.
  constexpr double least_belief = 1e-6;
  // As measured.
  constexpr double work_per_site = 600;
  constexpr double work_per_use = 120;
  constexpr double work_per_row = 40;
  constexpr double work_per_entry = 3;
  Climb done;
  Support support(model, beliefs);
  std::vector<double> logs;
  for (const Conditionals::Site& site : model.sites()) {
    logs.assign(site.size, 0);
    for (const Conditionals::Use& use : site.uses) {
      support.reset();
      for (const auto [variable, stride] : use.others) support.extend(variable, stride);
      for (const auto [offset, chance] : support.terms()) {
        for (std::size_t x = 0; x < logs.size(); ++x) logs[x] += chance * use.table[offset + x];
      }
      done.work += work_per_use + (work_per_row + work_per_entry * site.size) *
                                      static_cast<double>(support.terms().size());
    }
    const double highest = std::ranges::max(logs);
    double sum = 0;
    for (double& x : logs) {
      x = std::exp(x - highest);
      sum += x = x < least_belief ? 0 : x;
    }
    for (std::size_t x = 0; x < logs.size(); ++x) {
      const double before = std::exchange(beliefs[site.first_value + x], logs[x] / sum);
      done.largest_change = std::max(done.largest_change, std::abs(before - logs[x] / sum));
    }
    done.work += work_per_site;
  }
  return done;
}

double mean_field_bound(const Conditionals& model, const FactorGraph& graph,
                        const MeanField& beliefs) {
  long double bound = graph.log_constant;
  Support support(model, beliefs);
  for (const LogFactor& factor : graph.factors) {
    support.reset();
    for (const int v : factor.scope) support.extend(v, stride_of(v, factor.scope, graph.sizes));
    double expected = 0;
    for (const auto [offset, chance] : support.terms()) {
      if (factor.logs[offset] == log_zero) return log_zero;
      expected += chance * factor.logs[offset];
    }
    bound += expected;
  }
  for (const double belief : beliefs) bound -= belief > 0 ? belief * std::log(belief) : 0;
  return static_cast<double>(bound);
}

}  // namespace reckon
