#include "optimize/windows.hpp"

#include <algorithm>

#include "model/factor_algebra.hpp"

namespace reckon {

Windows::Windows(const FactorGraph& graph, std::span<const std::vector<int>> factors_of)
    : graph_(graph), factors_of_(factors_of), place_(graph.sizes.size(), outside) {}

void Windows::grow(int centre, int size, Random& random, const std::function<bool(int)>& admits) {
  for (const auto* marked : {&variables_, &refused_}) {
    for (const int v : *marked) place_[v] = outside;
  }
  refused_.clear();
  variables_.assign(1, centre);
  place_[centre] = 0;
  std::vector<int> around;
  for (std::size_t next = 0; next < variables_.size() && std::ssize(variables_) < size; ++next) {
    around.clear();
    for (const int factor : factors_of_[variables_[next]]) {
      for (const int v : graph_.factors[factor].scope) {
        if (place_[v] == outside) around.push_back(v);
      }
    }
    while (!around.empty() && std::ssize(variables_) < size) {
      std::swap(around[random.below(static_cast<int>(around.size()))], around.back());
      const int v = around.back();
      around.pop_back();
      if (place_[v] != outside) continue;
      const bool joins = !admits || admits(v);
      place_[v] = joins ? static_cast<int>(variables_.size()) : refused;
      (joins ? variables_ : refused_).push_back(v);
    }
  }
}

LogFactor Windows::slice(const LogFactor& factor, std::span<const std::vector<int>> samples) {
  LogFactor result;
  bool varies = false;  // with the sample
  for (const int v : factor.scope) {
    if (place_[v] >= 0) result.scope.push_back(place_[v]);
    varies |= place_[v] < 0 && !graph_.is_maximised(v) && samples.size() > 1;
  }
  std::ranges::sort(result.scope);
  offsets_.assign(1, 0);
  for (const int place : result.scope) {
    const int v = variables_[place];
    append_axis(offsets_, graph_.sizes[v], stride_of(v, factor.scope, graph_.sizes));
  }
  if (varies) result.scope.push_back(static_cast<int>(variables_.size()));
  const std::size_t lanes = varies ? samples.size() : 1;
  result.logs.resize(offsets_.size() * lanes);
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    std::size_t start = 0;
    for (const int v : factor.scope)
      start = start * graph_.sizes[v] + (place_[v] < 0 ? samples[lane][v] : 0);
    for (std::size_t i = 0; i < offsets_.size(); ++i)
      result.logs[i * lanes + lane] = factor.logs[start + offsets_[i]];
  }
  return result;
}

FactorGraph Windows::graph(std::span<const std::vector<int>> samples) {
  FactorGraph window;
  for (const int v : variables_) {
    window.sizes.push_back(graph_.sizes[v]);
    window.maximised.push_back(graph_.is_maximised(v));
  }
  if (samples.size() > 1) {
    window.sizes.push_back(static_cast<int>(samples.size()));
    window.maximised.push_back(false);
  }
  // Each table costs a join, so those that the outside has cut down go into another.
  std::vector<int> holder(variables_.size(), -1);
  std::vector<LogFactor> singles;
  for (int place = 0; place < std::ssize(variables_); ++place) {
    for (const int index : factors_of_[variables_[place]]) {
      const LogFactor& factor = graph_.factors[index];
      const auto is_nearer = [&](int v) { return place_[v] >= 0 && place_[v] < place; };
      if (std::ranges::any_of(factor.scope, is_nearer)) continue;
      LogFactor table = slice(factor, samples);
      if (table.scope.size() == 1) {
        singles.push_back(std::move(table));
        continue;
      }
      for (const int v : table.scope) {
        if (v < std::ssize(holder)) holder[v] = static_cast<int>(window.factors.size());
      }
      window.factors.push_back(std::move(table));
    }
  }
  for (LogFactor& single : singles) {
    int& index = holder[single.scope[0]];
    if (index >= 0) {
      multiply_into(window.factors[index], single, window.sizes);
    } else {
      index = static_cast<int>(window.factors.size());
      window.factors.push_back(std::move(single));
    }
  }
  return window;
}

std::vector<int> Windows::take(std::span<const int> values) const {
  std::vector<int> inside = variables_;
  for (int& v : inside) v = values[v];
  return inside;
}

void Windows::put(std::span<const int> inside, std::span<int> values) const {
  for (std::size_t i = 0; i < variables_.size(); ++i) values[variables_[i]] = inside[i];
}

}  // namespace reckon
