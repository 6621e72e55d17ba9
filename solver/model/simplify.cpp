#include "model/simplify.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <deque>
#include <numeric>
#include <utility>

#include "model/factor_algebra.hpp"
#include "model/tape.hpp"

namespace reckon {
namespace {

// Caps on local searches, which keep the whole pass linear around variables in many factors.
constexpr std::size_t max_neighbours_scanned = 128;
constexpr int max_summed_degree = 6;
// A larger product of several factors is left to the table kernels, which are faster.
constexpr double max_summed_entries = 0x1p16;

class WorkList {
 public:
  void push(int item) {
    if (item >= std::ssize(queued_)) queued_.resize(item + 1, false);
    if (!queued_[item]) items_.push_back(item);
    queued_[item] = true;
  }
  int pop() {
    const int item = items_.front();
    items_.pop_front();
    queued_[item] = false;
    return item;
  }
  [[nodiscard]] bool empty() const { return items_.empty(); }

 private:
  std::deque<int> items_;
  std::vector<bool> queued_;
};

// A slot with an empty scope holds no factor. Factors of one variable are kept apart, as its bias,
// or splitting off an axis and merging nested factors would undo each other for ever.
class Simplifier {
 public:
  Simplifier(FactorGraph graph, Simplification level, std::span<const int> needed,
             const Deadline& deadline)
      : level_(level),
        sizes_(std::move(graph.sizes)),
        maximised_(std::move(graph.maximised)),
        factors_(graph.factors.size()),
        slots_of_(sizes_.size()),
        degree_(sizes_.size(), 0),
        bias_(sizes_.size()),
        removed_(sizes_.size(), false),
        needed_(sizes_.size(), false),
        log_constant_(graph.log_constant) {
    for (const int variable : needed) needed_[variable] = true;
    for (int slot = 0; slot < std::ssize(factors_); ++slot) {
      if (slot % 1024 == 1023) deadline.check();
      replace(slot, std::move(graph.factors[slot]));
    }
  }

  Simplified run(const Deadline& deadline) {
    for (std::size_t step = 0; log_constant_ != log_zero; ++step) {
      if (step % 64 == 0) deadline.check();
      if (!changed_factors_.empty()) {
        examine(changed_factors_.pop());
      } else if (level_ >= Simplification::drawable && !changed_variables_.empty()) {
        sum_out_if_free(changed_variables_.pop());
      } else {
        break;
      }
    }
    return finish();
  }

 private:
  [[nodiscard]] bool is_maximised(int v) const { return !maximised_.empty() && maximised_[v]; }

  void replace(int slot, LogFactor factor) {
    assert(std::ranges::is_sorted(factor.scope));
    LogFactor& held = factors_[slot];
    if (!factor.logs.empty()) {
      const double highest = std::ranges::max(factor.logs);
      log_constant_ += highest;
      if (highest != log_zero) std::ranges::for_each(factor.logs, [=](double& x) { x -= highest; });
    }
    for (const int variable : factor.scope) {
      ++degree_[variable];
      if (!std::ranges::binary_search(held.scope, variable)) slots_of_[variable].push_back(slot);
    }
    for (const int variable : held.scope) --degree_[variable];
    for (const auto* scope : {&held.scope, &factor.scope}) {
      for (const int variable : *scope) changed_variables_.push(variable);
    }
    held = factor.scope.empty() ? LogFactor() : std::move(factor);
    if (!held.scope.empty()) changed_factors_.push(slot);
  }

  // Stale and repeated entries are only dropped here.
  std::vector<int> slots_with(int variable) {
    std::vector<int>& slots = slots_of_[variable];
    std::erase_if(slots, [&](int slot) {
      return !std::ranges::binary_search(factors_[slot].scope, variable);
    });
    std::ranges::sort(slots);
    slots.erase(std::unique(slots.begin(), slots.end()), slots.end());
    return slots;
  }

  void add_bias(int variable, std::span<const double> logs) {
    std::vector<double>& bias = bias_[variable];
    bias.resize(logs.size(), 0);
    for (std::size_t value = 0; value < logs.size(); ++value) bias[value] += logs[value];
  }

  void examine(int slot) {
    const LogFactor& factor = factors_[slot];
    if (factor.scope.empty()) return;
    const bool has_zeros = std::ranges::find(factor.logs, log_zero) != factor.logs.end();
    if (prune(slot, has_zeros)) return;
    if (factor.scope.size() == 1) {
      add_bias(factor.scope[0], factor.logs);
      replace(slot, {});
    } else if (level_ != Simplification::prune) {
      if (split_axis(slot) || (has_zeros && merge_tied(slot))) return;
      merge_nested(slot);
    }
  }

  bool prune(int slot, bool has_zeros) {
    for (const int variable : factors_[slot].scope) {
      if (!has_zeros && sizes_[variable] > 1) continue;
      std::vector<int> kept = supported_values(factors_[slot], variable, sizes_);
      if (kept.size() > 1 && std::ssize(kept) == sizes_[variable]) continue;
      for (const int other : slots_with(variable)) {
        replace(other, select_values(factors_[other], variable, kept, sizes_));
      }
      if (!bias_[variable].empty()) {
        bias_[variable] = select_values({{variable}, bias_[variable]}, variable, kept, sizes_).logs;
      }
      const int size = std::exchange(sizes_[variable], static_cast<int>(kept.size()));
      result_.steps.push_back({variable, size, variable, std::move(kept)});
      return true;
    }
    return false;
  }

  bool split_axis(int slot) {
    for (const int variable : factors_[slot].scope) {
      if (const auto part = separable_part(factors_[slot], variable, sizes_)) {
        add_bias(variable, *part);
        const auto base = static_cast<int>(std::ranges::find(*part, 0) - part->begin());
        replace(slot, select_values(factors_[slot], variable, std::array{base}, sizes_));
        return true;
      }
    }
    return false;
  }

  bool merge_tied(int slot) {
    for (const int stays : factors_[slot].scope) {
      for (const int goes : factors_[slot].scope) {
        // Rewriting the variable that is in fewer factors keeps long chains of ties cheap.
        if (std::pair(degree_[goes], goes) >= std::pair(degree_[stays], stays)) continue;
        auto value_for = one_to_one(factors_[slot], stays, goes, sizes_);
        if (!value_for) continue;
        for (const int other : slots_with(goes)) {
          replace(other, substitute(factors_[other], goes, stays, *value_for, sizes_));
        }
        if (!bias_[goes].empty()) {
          add_bias(stays, substitute({{goes}, bias_[goes]}, goes, stays, *value_for, sizes_).logs);
        }
        removed_[goes] = true;
        if (is_maximised(goes)) maximised_[stays] = true;  // its sum has one term
        if (needed_[goes]) needed_[stays] = true;
        result_.steps.push_back({goes, sizes_[goes], stays, std::move(*value_for)});
        return true;
      }
    }
    return false;
  }

  void merge_nested(int slot) {
    const std::vector<int> scope = factors_[slot].scope;
    for (const int variable : scope) {
      const std::vector<int>& slots = slots_of_[variable];
      const std::size_t first = slots.size() - std::min(slots.size(), max_neighbours_scanned);
      for (std::size_t i = first; i < slots.size(); ++i) {
        const int other = slots[i];
        const std::vector<int>& other_scope = factors_[other].scope;
        if (other == slot || other_scope.size() < 2) continue;
        if (std::ranges::includes(other_scope, scope)) return absorb(other, slot);
        if (std::ranges::includes(scope, other_scope)) absorb(slot, other);
      }
    }
  }

  void absorb(int larger, int smaller) {
    LogFactor product{factors_[larger].scope, std::move(factors_[larger].logs)};
    multiply_into(product, factors_[smaller], sizes_);
    replace(smaller, {});
    replace(larger, std::move(product));
  }

  void sum_out_if_free(int variable) {
    if (needed_[variable] || degree_[variable] == 0 || degree_[variable] > max_summed_degree)
      return;
    const std::vector<int> slots = slots_with(variable);
    LogFactor product;
    std::size_t largest = 0;
    for (const int slot : slots) {
      const LogFactor& factor = factors_[slot];
      product.scope.insert(product.scope.end(), factor.scope.begin(), factor.scope.end());
      largest = std::max(largest, factor.logs.size());
    }
    std::ranges::sort(product.scope);
    product.scope.erase(std::unique(product.scope.begin(), product.scope.end()),
                        product.scope.end());
    // A maximum cannot be taken before a sum that depends on it.
    if (is_maximised(variable) &&
        !std::ranges::all_of(product.scope, [&](int v) { return is_maximised(v); }))
      return;
    const double entries = assignment_count(product.scope, sizes_);
    if (entries > static_cast<double>(largest) * sizes_[variable]) return;
    if (slots.size() > 1 && entries > max_summed_entries) return;

    // A large table is the only one, and is not copied.
    if (slots.size() == 1) product.logs = std::move(factors_[slots[0]].logs);
    product.logs.resize(static_cast<std::size_t>(entries), 0);
    for (const int slot : slots) {
      if (slots.size() > 1) multiply_into(product, factors_[slot], sizes_);
      replace(slot, {});
    }
    if (!bias_[variable].empty()) multiply_into(product, {{variable}, bias_[variable]}, sizes_);
    assert(degree_[variable] == 0);
    removed_[variable] = true;
    replace(slots.front(), sum_out(product, variable));
  }

  LogFactor sum_out(const LogFactor& product, int variable) {
    LogFactor sum = (is_maximised(variable) ? max_over : sum_over)(product, variable, sizes_);
    if (sizes_[variable] > 1) result_.summed.push_back(variable);
    if (level_ != Simplification::drawable) return sum;
    Simplified::Step step{.variable = variable, .size = sizes_[variable], .given = sum.scope};
    for (const int v : sum.scope) step.strides.push_back(stride_of(v, sum.scope, sizes_));
    const std::size_t stride = stride_of(variable, product.scope, sizes_);
    const std::vector<std::size_t> rows = offsets_in(product.scope, sum.scope, sizes_);
    for (std::size_t row = 0; row < rows.size(); ++row) {
      double total = 0;
      for (int x = 0; x < step.size; ++x) {
        const double entry = product.logs[rows[row] + x * stride];
        if (is_maximised(variable)) {
          total = entry == sum.logs[row] ? 1 : total;
        } else if (entry != log_zero) {
          total += std::exp(entry - sum.logs[row]);
        }
        step.cumulative.push_back(total);
      }
    }
    result_.steps.push_back(std::move(step));
    return sum;
  }

  // Puts a variable's bias back, or the variable into the constant. Returns whether it stays.
  bool settle(int variable) {
    LogFactor bias{{variable}, std::move(bias_[variable])};
    const bool in_factor = degree_[variable] > 0;
    if (needed_[variable] && !in_factor && sizes_[variable] > 1) {
      bias.logs.resize(sizes_[variable], 0);
      factors_.push_back(std::move(bias));
      return true;
    }
    if (std::ranges::all_of(bias.logs, [](double x) { return x == 0; })) {
      if (!in_factor && !is_maximised(variable)) log_constant_ += std::log(sizes_[variable]);
      return in_factor;
    }
    if (level_ < Simplification::drawable && sizes_[variable] > 1) {
      factors_.push_back(std::move(bias));  // a hard constraint stays one
      return true;
    }
    if (in_factor) {
      multiply_into(factors_[slots_with(variable).front()], bias, sizes_);
    } else {
      log_constant_ += sum_out(bias, variable).logs[0];
    }
    return in_factor;
  }

  Simplified finish() {
    FactorGraph& graph = result_.graph;
    if (log_constant_ != log_zero) {
      std::vector<int> renamed(sizes_.size());
      for (int variable = 0; variable < std::ssize(sizes_); ++variable) {
        if (removed_[variable] || !settle(variable)) continue;
        renamed[variable] = graph.variable_count();
        graph.sizes.push_back(sizes_[variable]);
        if (!maximised_.empty()) graph.maximised.push_back(maximised_[variable]);
        result_.kept.push_back(variable);
      }
      for (LogFactor& factor : factors_) {
        for (int& variable : factor.scope) variable = renamed[variable];
        if (!factor.scope.empty()) graph.factors.push_back(std::move(factor));
      }
    }
    graph.log_constant = static_cast<double>(log_constant_);
    result_.last_sizes = std::move(sizes_);
    return std::move(result_);
  }

  Simplification level_;
  std::vector<int> sizes_;
  std::vector<bool> maximised_;
  std::vector<LogFactor> factors_;
  std::vector<std::vector<int>> slots_of_;
  std::vector<int> degree_;
  std::vector<std::vector<double>> bias_;
  std::vector<bool> removed_, needed_;
  long double log_constant_;  // a sum of up to millions of terms
  WorkList changed_factors_, changed_variables_;
  Simplified result_;
};

}  // namespace

std::vector<Simplified::Source> Simplified::sources(std::vector<bool> wanted) const {
  for (const Step& step : steps) {
    if (step.cumulative.empty() && wanted[step.variable]) wanted[step.source] = true;
  }
  std::vector<Source> all(last_sizes.size());
  for (int v = 0; v < std::ssize(all); ++v) {
    all[v] = {v, std::vector<int>(wanted[v] ? last_sizes[v] : 0)};
    std::iota(all[v].value_for.begin(), all[v].value_for.end(), 0);
  }
  for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
    if (!step->cumulative.empty()) continue;
    Source& source = all[step->variable] = all[step->source];
    for (int& value : source.value_for) value = step->value_for[value];
  }
  return all;
}

std::vector<std::vector<double>> Simplified::restore(
    std::vector<std::vector<double>> marginals) const {
  assert(marginals.size() == kept.size());
  std::vector<std::vector<double>> restored;
  for (const int size : last_sizes) restored.emplace_back(size, 1.0 / size);
  for (const int v : summed) std::ranges::fill(restored[v], open_chance);
  for (std::size_t i = 0; i < kept.size(); ++i) restored[kept[i]] = std::move(marginals[i]);
  for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
    assert(step->cumulative.empty());
    std::vector<double> marginal(step->size, 0);
    for (std::size_t value = 0; value < step->value_for.size(); ++value) {
      marginal[step->value_for[value]] = restored[step->source][value];
    }
    restored[step->variable] = std::move(marginal);
  }
  return restored;
}

std::vector<int> Simplified::extend(std::span<const int> values, Random* random) const {
  assert(values.size() == kept.size());
  std::vector<int> all = last_sizes;
  for (int& value : all) value = random != nullptr && value > 1 ? random->below(value) : 0;
  for (std::size_t i = 0; i < values.size(); ++i) all[kept[i]] = values[i];
  for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
    if (step->cumulative.empty()) {
      all[step->variable] = step->value_for[all[step->source]];
      continue;
    }
    std::size_t row = 0;
    for (std::size_t i = 0; i < step->given.size(); ++i)
      row += step->strides[i] * all[step->given[i]];
    all[step->variable] =
        quantile_of(std::span(step->cumulative).subspan(row * step->size, step->size),
                    random != nullptr ? random->uniform() : 0.5);
  }
  return all;
}

std::vector<int> Simplified::restrict(std::vector<int> values) const {
  for (const Step& step : steps) {
    if (!step.cumulative.empty() || step.source != step.variable) continue;
    const auto place = std::ranges::lower_bound(step.value_for, values[step.variable]);
    assert(place != step.value_for.end() && *place == values[step.variable]);
    values[step.variable] = static_cast<int>(place - step.value_for.begin());
  }
  std::vector<int> restricted = kept;
  for (int& variable : restricted) variable = values[variable];
  return restricted;
}

Simplified simplify(FactorGraph graph, Simplification level, const Deadline& deadline,
                    std::span<const int> needed) {
  return Simplifier(std::move(graph), level, needed, deadline).run(deadline);
}

}  // namespace reckon
