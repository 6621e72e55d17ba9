#include "exact/residues.hpp"

#include <algorithm>
#include <cassert>

#include "exact/contract.hpp"
#include "exact/elimination.hpp"

namespace reckon {
namespace {

// Tables over some variables and, once an entry has reached a prime, over the primes.
class Residues {
 public:
  Residues(std::span<const double> primes, int prime_axis, const Deadline& deadline)
      : primes_(primes), axis_{prime_axis, static_cast<int>(primes.size())}, deadline_(deadline) {}

  [[nodiscard]] Table leaf(const LogFactor& factor, std::span<const int> free,
                           std::span<const int> sizes, std::span<const int> values) const {
    std::size_t start = 0;
    for (const int v : factor.scope) start = start * sizes[v] + values[v];
    Table table{shape_of(free, sizes), {}, {}};
    for (const std::size_t offset : offsets_in(factor.scope, free, sizes))
      table.data.push_back(factor.logs[start + offset]);
    table.scale.peak = std::ranges::max(table.data);
    if (table.scale.peak < primes_.back()) return table;
    repeat_for_primes(table);
    const std::size_t length = table.data.size() / primes_.size();
    for (std::size_t i = 0; i < table.data.size(); ++i)
      table.data[i] = std::fmod(table.data[i], primes_[i / length]);
    table.scale.peak = primes_.front();
    return table;
  }

  [[nodiscard]] Table join(const TableView& a, const TableView& b,
                           std::span<const int> scope) const {
    Scope kept(scope.begin(), scope.end());
    kept.push_back(axis_.variable);
    Table table = contract(a, b, fastest_shape(a.shape, b.shape, kept), deadline_);
    assert(!table.scale.logarithmic);
    const double unit = std::ldexp(1.0, static_cast<int>(table.scale.exponent));
    if (std::ranges::count(table.shape, axis_) == 0) {
      const double highest = unit * std::ranges::max(table.data);
      if (highest < primes_.back()) {
        for (double& entry : table.data) entry *= unit;
        table.scale = {0, highest};
        return table;
      }
      repeat_for_primes(table);
    }
    reduce(table, unit);
    return table;
  }

 private:
  void repeat_for_primes(Table& table) const {
    if (primes_.size() == 1) return;
    const auto length = std::ssize(table.data);
    table.data.resize(length * primes_.size());
    for (auto copy = table.data.begin() + length; copy != table.data.end(); copy += length)
      std::copy_n(table.data.begin(), length, copy);
    table.shape.insert(table.shape.begin(), axis_);
  }

  void reduce(Table& table, double unit) const {
    // Adding this and taking it away rounds to a whole number, in a way that compilers vectorise.
    constexpr double rounder = 0x1.8p52;
    const auto axis = std::ranges::find(table.shape, axis_);
    const std::size_t length = axis == table.shape.end()
                                   ? table.data.size()
                                   : entry_count({std::next(axis), table.shape.end()});
    for (double* run = table.data.data(); run != table.data.data() + table.data.size();) {
      for (const double prime : primes_) {
        const double inverse = unit / prime;
        for (const double* end = run + length; run != end; ++run) {
          const double rest = *run * unit - (*run * inverse + rounder - rounder) * prime;
          *run = rest + (rest < 0 ? prime : 0);
        }
      }
    }
    table.scale = {0, primes_.front()};
  }

  std::span<const double> primes_;  // descending
  Axis axis_;
  const Deadline& deadline_;
};

bool is_prime(std::uint64_t odd) {
  for (std::uint64_t divisor = 3; divisor * divisor <= odd; divisor += 2) {
    if (odd % divisor == 0) return false;
  }
  return true;
}

// By Fermat's little theorem.
std::uint64_t inverse_of(std::uint64_t value, std::uint64_t prime) {
  std::uint64_t result = 1;
  for (std::uint64_t power = prime - 2; power > 0; power /= 2, value = value * value % prime) {
    if (power % 2 == 1) result = result * value % prime;
  }
  return result;
}

}  // namespace

ResidueSum::ResidueSum(const FactorGraph& graph, const Plan& plan) : graph_(graph), plan_(plan) {
  const TensorNetwork network = network_without(graph, plan.cutset);
  scopes_ = node_scopes(network, plan.tree);
  joins_in_order_ = schedule(network, plan.tree, scopes_).nodes;
  const auto entries = [&](std::span<const int> scope) {
    return assignment_count(scope, graph.sizes);
  };
  double most_terms = entries(scopes_.back());
  for (const int node : joins_in_order_) {
    const auto [a, b] = plan.tree.joins[node - plan.tree.leaves];
    Scope both;
    std::ranges::set_union(scopes_[a], scopes_[b], std::back_inserter(both));
    most_terms = std::max(most_terms, entries(both) / entries(scopes_[node]));
  }
  largest_prime_ = static_cast<std::uint64_t>(std::sqrt(whole_limit / 2 / most_terms));
}

std::vector<double> ResidueSum::residues(std::span<const double> primes,
                                         const Deadline& deadline) const {
  const Residues arithmetic(primes, graph_.variable_count(), deadline);
  const JoinTree& tree = plan_.tree;
  std::vector<double> sums(primes.size(), 0);
  std::vector<int> values(graph_.sizes.size(), 0);
  std::vector<Table> joined(tree.joins.size());
  const auto take = [&](int node) {
    return node >= tree.leaves
               ? std::move(joined[node - tree.leaves])
               : arithmetic.leaf(graph_.factors[node], scopes_[node], graph_.sizes, values);
  };
  do {
    for (const int node : joins_in_order_) {
      deadline.check();
      const auto [a, b] = tree.joins[node - tree.leaves];
      joined[node - tree.leaves] = arithmetic.join(take(a).view(), take(b).view(), scopes_[node]);
    }
    const Table term = arithmetic.join(take(tree.root()).view(), unit_table(), {});
    for (std::size_t i = 0; i < sums.size(); ++i)
      sums[i] = std::fmod(sums[i] + term.data[i % term.data.size()], primes[i]);
  } while (next_assignment(values, plan_.cutset, graph_.sizes));
  return sums;
}

std::vector<double> primes_for(double bits, std::uint64_t limit) {
  std::vector<double> primes;
  for (std::uint64_t odd = (limit - 1) | 1; bits >= 0; odd -= 2) {
    if (odd < 3) return {};
    if (is_prime(odd)) bits -= std::log2(primes.emplace_back(static_cast<double>(odd)));
  }
  return primes;
}

Amount from_residues(std::span<const double> residues, std::span<const double> primes,
                     const Deadline& deadline) {
  Amount number;
  Amount product(1);
  for (std::size_t i = 0; i < primes.size(); ++i) {
    deadline.check();
    const auto prime = static_cast<std::uint64_t>(primes[i]);
    const std::uint64_t lacking =
        static_cast<std::uint64_t>(residues[i]) + prime - number.modulo(prime);
    const std::uint64_t times = lacking * inverse_of(product.modulo(prime), prime) % prime;
    number += product * Amount(static_cast<double>(times));
    product *= Amount(primes[i]);
  }
  return number;
}

}  // namespace reckon
