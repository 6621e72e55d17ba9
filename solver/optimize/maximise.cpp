#include "optimize/maximise.hpp"

#include <algorithm>

namespace reckon {
namespace {

LogFactor held_at(const LogFactor& factor, const std::vector<bool>& in_cutset,
                  std::span<const int> values, std::span<const int> sizes) {
  LogFactor slice;
  std::size_t start = 0;
  for (const int v : factor.scope) {
    start = start * sizes[v] + (in_cutset[v] ? values[v] : 0);
    if (!in_cutset[v]) slice.scope.push_back(v);
  }
  if (slice.scope.size() == factor.scope.size()) return factor;
  for (const std::size_t offset : offsets_in(factor.scope, slice.scope, sizes))
    slice.logs.push_back(factor.logs[start + offset]);
  return slice;
}

LogFactor maximised(int variable, std::span<const LogFactor> bucket, std::span<const int> sizes) {
  LogFactor message{joint_scope(bucket), {}};
  std::erase(message.scope, variable);

  const auto entries = static_cast<std::size_t>(assignment_count(message.scope, sizes));
  std::vector<double> sums(entries * sizes[variable], 0);
  for (const LogFactor& factor : bucket) {
    const std::vector<std::size_t> offsets = offsets_in(factor.scope, message.scope, sizes);
    const std::size_t stride = stride_of(variable, factor.scope, sizes);
    for (int x = 0; x < sizes[variable]; ++x) {
      for (std::size_t i = 0; i < entries; ++i)
        sums[x * entries + i] += factor.logs[offsets[i] + x * stride];
    }
  }
  for (std::size_t from = entries; from < sums.size(); from += entries) {
    for (std::size_t i = 0; i < entries; ++i) sums[i] = std::max(sums[i], sums[from + i]);
  }
  sums.resize(entries);
  message.logs = std::move(sums);
  return message;
}

}  // namespace

void maximise_remainder(const FactorGraph& graph, const NarrowRemainder& remainder,
                        std::span<int> values) {
  std::vector<std::vector<LogFactor>> buckets(graph.sizes.size());  // by position
  const auto place = [&](LogFactor factor) {
    if (factor.scope.empty()) return;
    const int first =
        std::ranges::min(factor.scope, {}, [&](int v) { return remainder.position[v]; });
    buckets[remainder.position[first]].push_back(std::move(factor));
  };
  for (const LogFactor& factor : graph.factors)
    place(held_at(factor, remainder.in_cutset, values, graph.sizes));
  Order order(graph.sizes.size());
  for (int v = 0; v < graph.variable_count(); ++v) order[remainder.position[v]] = v;
  for (std::size_t i = 0; i < order.size(); ++i) {
    if (!buckets[i].empty()) place(maximised(order[i], buckets[i], graph.sizes));
  }

  for (std::size_t i = order.size(); i-- > 0;) {
    int& value = values[order[i]];
    const auto total = [&] {
      double sum = 0;
      for (const LogFactor& factor : buckets[i]) sum += factor.at(values, graph.sizes);
      return sum;
    };
    constexpr double rounding = 1e-10;
    std::pair best{total() + rounding, value};
    for (value = 0; value < graph.sizes[order[i]]; ++value) {
      if (const double sum = total(); sum > best.first) best = {sum, value};
    }
    value = best.second;
  }
}

}  // namespace reckon
