#include "logic/clauses.hpp"

#include <algorithm>
#include <cassert>

namespace reckon {

Clauses::Clauses(const FactorGraph& graph, const Deadline& deadline) : sizes_(graph.sizes) {
  for (const int size : sizes_) {
    first_.push_back(booleans_ + 1);
    booleans_ += size == 2 ? 1 : size;
  }
  for (int variable = 0; variable < graph.variable_count(); ++variable) add_exactly_one(variable);
  for (const LogFactor& factor : graph.factors) {
    deadline.check();
    add_zeros(factor);
  }
}

void Clauses::add(std::initializer_list<int> clause) {
  literals_.insert(literals_.end(), clause);
  literals_.push_back(0);
}

void Clauses::add_exactly_one(int variable) {
  const int size = sizes_[variable];
  if (size == 2) return;
  for (int x = 0; x < size; ++x) literals_.push_back(literal(variable, x));
  add({});
  constexpr int most_paired = 12;  // a clause for each pair of values against a ladder's variables
  for (int x = 1, seen = literal(variable, 0); x < size; ++x) {
    if (size <= most_paired) {
      for (int y = 0; y < x; ++y) add({-literal(variable, x), -literal(variable, y)});
      continue;
    }
    // A ladder (Sinz 2005): `seen` holds if an earlier value does.
    const int next = ++booleans_;
    add({-seen, -literal(variable, x)});
    add({-seen, next});
    add({-literal(variable, x), next});
    seen = next;
  }
}

// A row is the entries along the largest variable, the head. A row with zeros gives the clause
// "these other values imply an allowed head", less each other variable that makes no difference.
void Clauses::add_zeros(const LogFactor& factor) {
  assert(!factor.scope.empty());
  const int head = std::ranges::max(factor.scope, {}, [&](int v) { return sizes_[v]; });
  const std::size_t head_stride = stride_of(head, factor.scope, sizes_);
  std::vector<int> others = factor.scope;
  std::erase(others, head);
  const auto is_zero = [&](std::size_t row, int x) {
    return factor.logs[row + x * head_stride] == log_zero;
  };

  std::vector<bool> covered(factor.logs.size(), false);
  std::vector<int> forbidden;
  std::vector<std::size_t> rows;
  std::vector<std::size_t> wider;
  for (const std::size_t row : offsets_in(factor.scope, others, sizes_)) {
    forbidden.clear();
    bool is_new = false;
    for (int x = 0; x < sizes_[head]; ++x) {
      if (!is_zero(row, x)) continue;
      forbidden.push_back(x);
      is_new = is_new || !covered[row + x * head_stride];
    }
    if (!is_new) continue;

    rows = {row};
    for (const int v : others) {
      const std::size_t stride = stride_of(v, factor.scope, sizes_);
      const auto value = static_cast<int>(row / stride % sizes_[v]);
      wider = rows;
      for (std::size_t& start : wider) start -= value * stride;
      append_axis(wider, sizes_[v], stride);
      if (std::ranges::all_of(wider, [&](std::size_t start) {
            return std::ranges::all_of(forbidden, [&](int x) { return is_zero(start, x); });
          })) {
        rows.swap(wider);
      } else {
        literals_.push_back(-literal(v, value));
      }
    }
    for (const std::size_t start : rows) {
      for (const int x : forbidden) covered[start + x * head_stride] = true;
    }
    if (forbidden.size() == 1) {
      add({-literal(head, forbidden[0])});
      continue;
    }
    for (int x = 0; x < sizes_[head]; ++x) {
      if (!is_zero(row, x)) literals_.push_back(literal(head, x));
    }
    add({});
  }
}

}  // namespace reckon
