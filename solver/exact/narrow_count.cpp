#include "exact/narrow_count.hpp"

#include <cmath>
#include <queue>
#include <utility>

namespace reckon {
namespace {

class NarrowCount {
 public:
  explicit NarrowCount(const FactorGraph& graph)
      : sizes_(graph.sizes), holders_(factors_by_variable(graph)), prices_(sizes_.size()) {
    for (const LogFactor& factor : graph.factors) {
      Numbers& table = tables_.emplace_back(Numbers{factor.scope});
      for (const double entry : factor.logs) table.entries.emplace_back(entry);
    }
    for (int v = 0; v < graph.variable_count(); ++v) reprice(v);
  }

  std::optional<Amount> run(double& work, const Deadline& deadline) {
    for (std::size_t left = sizes_.size(); left > 0;) {
      const auto [price, v] = queue_.top();
      queue_.pop();
      if (price != prices_[v]) continue;
      if (price >= work) return std::nullopt;
      work -= price;
      deadline.check();
      prices_[v] = gone;
      --left;
      sum_out(v);
    }
    return product_of(std::move(constants_));
  }

 private:
  struct Numbers {
    std::vector<int> scope;
    std::vector<Amount> entries{};  // none once it is used
    double words = 1;               // of the longest
  };
  static constexpr double gone = -1;

  // Leaves in `scope_` the variables of its tables.
  void gather(int variable) {
    std::erase_if(holders_[variable], [&](int i) { return tables_[i].entries.empty(); });
    scope_.clear();
    for (const int i : holders_[variable])
      scope_.insert(scope_.end(), tables_[i].scope.begin(), tables_[i].scope.end());
    std::ranges::sort(scope_);
    scope_.erase(std::unique(scope_.begin(), scope_.end()), scope_.end());
  }

  [[nodiscard]] double price_of(int variable) {
    constexpr std::size_t most_tables = 64;  // a hub is left to the planner
    constexpr double most_entries = 1024;
    constexpr double work_per_term = 200;
    constexpr double work_per_word = 20;
    if (holders_[variable].size() > most_tables) return infinity;
    gather(variable);
    const double entries = assignment_count(scope_, sizes_);
    if (entries > most_entries) return infinity;
    double words = 0;
    double work = 0;
    for (const int i : holders_[variable]) {
      const auto [shorter, longer] = std::minmax({words, tables_[i].words});
      work += work_per_term + work_per_word * longer * std::pow(shorter + 1, 0.6);  // Karatsuba
      words += tables_[i].words;
    }
    return entries * work;
  }

  void reprice(int variable) { queue_.emplace(prices_[variable] = price_of(variable), variable); }

  void sum_out(int variable) {
    gather(variable);
    std::erase(scope_, variable);
    Numbers sum{scope_};
    scope_.push_back(variable);
    std::vector<Amount> terms(static_cast<std::size_t>(assignment_count(scope_, sizes_)),
                              Amount(1));
    for (const int i : holders_[variable]) {
      const Numbers table = std::exchange(tables_[i], {});
      const std::vector<std::size_t> offsets = offsets_in(table.scope, scope_, sizes_);
      for (std::size_t t = 0; t < terms.size(); ++t) terms[t] *= table.entries[offsets[t]];
    }
    sum.entries.resize(terms.size() / sizes_[variable]);
    for (std::size_t t = 0; t < terms.size(); ++t) sum.entries[t / sizes_[variable]] += terms[t];
    if (sum.scope.empty()) return constants_.push_back(sum.entries[0]);
    for (const Amount& entry : sum.entries)
      sum.words = std::max(sum.words, static_cast<double>(entry.rounded().exponent) / 64);
    tables_.push_back(std::move(sum));
    for (const int v : tables_.back().scope)
      holders_[v].push_back(static_cast<int>(tables_.size()) - 1);
    for (const int v : tables_.back().scope) reprice(v);
  }

  std::span<const int> sizes_;
  std::vector<Numbers> tables_;
  std::vector<std::vector<int>> holders_;  // by variable
  std::vector<double> prices_;
  using Offer = std::pair<double, int>;
  std::priority_queue<Offer, std::vector<Offer>, std::greater<>> queue_;  // with stale ones
  std::vector<int> scope_;
  std::vector<Amount> constants_;
};

}  // namespace

std::optional<Amount> count_narrow(const FactorGraph& graph, double& work,
                                   const Deadline& deadline) {
  return NarrowCount(graph).run(work, deadline);
}

}  // namespace reckon
