#include "model/conditionals.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <string_view>
#include <unordered_map>

#include "core/vector_math.hpp"
#include "model/gibbs_chains.hpp"

namespace reckon {
namespace {

// For each variable, the sum of the ranges of its factors' finite entries.
std::vector<double> ranges_by_variable(const FactorGraph& graph) {
  std::vector<double> ranges(graph.sizes.size(), 0);
  for (const LogFactor& factor : graph.factors) {
    const double width = finite_range(factor.logs).width();
    for (const int v : factor.scope) ranges[v] += width;
  }
  return ranges;
}

Buffer<double> with_fastest(int variable, const LogFactor& factor, std::span<const int> sizes) {
  std::vector<int> axes = factor.scope;
  std::erase(axes, variable);
  axes.push_back(variable);
  Buffer<double> table;
  table.reserve(factor.logs.size() + Conditionals::padding);
  for (const std::size_t offset : offsets_in(factor.scope, axes, sizes))
    table.push_back(factor.logs[offset]);
  table.resize(table.size() + Conditionals::padding, 0);
  return table;
}

// A group of chains, the assignments taken from it, and its scratch.
double bytes_per_worker(std::span<const int> sizes) {
  constexpr double copies = 4;
  const double largest = sizes.empty() ? 0 : std::ranges::max(sizes);
  return copies * GibbsChains::count *
         (sizeof(int) * static_cast<double>(sizes.size()) + sizeof(double) * largest);
}

// As measured, for all the chains of a group.
double sweep_work(const Conditionals::Site& site) {
  const auto rows = static_cast<double>(site.uses.size() - site.linked);
  if (site.size == 2) return 750 + 45 * static_cast<double>(site.links.size()) + 400 * rows;
  return 500 + 650.0 * site.size + rows * (250 + 50.0 * site.size);
}

}  // namespace

Conditionals::Conditionals(const FactorGraph& graph, const Deadline& deadline) : graph_(graph) {
  if (graph.has_zeros()) soften();
  for (const double range : ranges_by_variable(softened()))
    largest_change_ = std::max(largest_change_, range);
  lay_out(deadline);
}

double Conditionals::bytes(const FactorGraph& graph) {
  constexpr double per_use = 128;
  double total = graph.bytes() + bytes_per_worker(graph.sizes) +
                 sizeof(Site) * static_cast<double>(graph.sizes.size());
  for (const LogFactor& factor : graph.factors) {
    const auto arity = static_cast<double>(factor.scope.size());
    total += arity * (per_use + sizeof(double) * (arity + static_cast<double>(factor.logs.size())));
  }
  return total;
}

int Conditionals::workers_within(double bytes, int threads) const {
  return static_cast<int>(std::min<double>(threads, 1 + bytes / bytes_per_worker(graph_.sizes)));
}

double Conditionals::work_per_weighing() const {
  constexpr double per_use = 20;
  return per_use * static_cast<double>(uses_.size());
}

void Conditionals::soften() {
  // In log weight, beyond what one move can gain elsewhere. With more, fewer chains end on a zero.
  constexpr double penalty = 16;
  const std::vector<double> ranges = ranges_by_variable(graph_);
  softened_ = graph_;
  for (LogFactor& factor : softened_->factors) {
    double gain = 0;
    for (const int v : factor.scope) gain = std::max(gain, ranges[v]);
    const double lowest = finite_range(factor.logs).lowest;
    std::ranges::replace(factor.logs, log_zero, (lowest == infinity ? 0 : lowest) - gain - penalty);
  }
}

void Conditionals::lay_out(const Deadline& deadline) {
  const FactorGraph& model = softened();
  std::vector<std::vector<const LogFactor*>> factors_of(model.sizes.size());
  std::size_t uses = 0;
  std::size_t others = 0;
  for (const LogFactor& factor : model.factors) {
    assert(!factor.scope.empty());
    for (const int v : factor.scope) factors_of[v].push_back(&factor);
    uses += factor.scope.size();
    others += factor.scope.size() * (factor.scope.size() - 1);
  }
  // The spans point into these, so they must never move.
  uses_.reserve(uses);
  links_.reserve(uses);
  others_.reserve(others);

  // Equal tables are stored once, which keeps a model of few kinds of factor in the cache.
  std::unordered_map<std::string_view, const double*> stored;
  const auto store = [&](Buffer<double> table) {
    const std::string_view bytes(reinterpret_cast<const char*>(table.data()),
                                 table.size() * sizeof(double));
    const auto [place, is_new] = stored.emplace(bytes, table.data());
    if (is_new) tables_.push_back(std::move(table));
    return place->second;
  };

  for (int v = 0; v < model.variable_count(); ++v) {
    if (v % 16 == 0) deadline.check();
    Site site{model.sizes[v], value_count_};
    const auto is_link = [&](const LogFactor* factor) {
      return site.size == 2 && factor->logs.size() == 2 * factor->scope.size() &&
             factor->scope.size() <= 2;
    };
    site.linked = std::stable_partition(factors_of[v].begin(), factors_of[v].end(), is_link) -
                  factors_of[v].begin();
    const std::size_t first_link = links_.size();
    for (const LogFactor* factor : factors_of[v]) {
      const std::size_t first_other = others_.size();
      auto stride = static_cast<int>(factor->logs.size());
      for (const int u : factor->scope) {
        if (u != v) others_.push_back({u, stride /= model.sizes[u]});
      }
      const double* table = store(with_fastest(v, *factor, model.sizes));
      uses_.push_back({table, std::span(others_).subspan(first_other)});
      if (!is_link(factor)) continue;
      site.bias += table[1] - table[0];
      if (factor->scope.size() == 2)
        links_.push_back({others_.back().variable, table[3] - table[2] - (table[1] - table[0])});
    }
    site.uses = std::span(uses_).last(factors_of[v].size());
    site.links = std::span(links_).subspan(first_link);
    sites_.push_back(site);
    value_count_ += site.size;
    largest_size_ = std::max(largest_size_, site.size);
    work_per_sweep_ += sweep_work(site);
  }
}

}  // namespace reckon
