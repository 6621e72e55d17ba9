#include "model/factor_algebra.hpp"

#include <algorithm>
#include <cassert>

#include "core/log_math.hpp"

namespace reckon {
namespace {

// A table seen as [outer][value][inner] around one axis.
struct AxisView {
  AxisView(const LogFactor& factor, int variable, Sizes sizes)
      : logs(factor.logs.data()),
        size(sizes[variable]),
        inner(stride_of(variable, factor.scope, sizes)),
        outer(factor.logs.size() / (inner * size)) {}

  [[nodiscard]] std::span<const double> row(std::size_t block, std::size_t value) const {
    return {logs + (block * size + value) * inner, inner};
  }

  const double* logs;
  std::size_t size, inner, outer;
};

std::vector<int> without(std::vector<int> scope, int variable) {
  std::erase(scope, variable);
  return scope;
}

template <class Combine>
LogFactor reduce_over(const LogFactor& factor, int variable, Sizes sizes, Combine combine) {
  const AxisView view(factor, variable, sizes);
  LogFactor result{without(factor.scope, variable),
                   std::vector<double>(view.outer * view.inner, log_zero)};
  for (std::size_t block = 0; block < view.outer; ++block) {
    double* out = &result.logs[block * view.inner];
    for (std::size_t value = 0; value < view.size; ++value) {
      const auto row = view.row(block, value);
      for (std::size_t i = 0; i < view.inner; ++i) out[i] = combine(out[i], row[i]);
    }
  }
  return result;
}

// A few units in the last place: what adding and subtracting logarithms itself loses.
bool equal_up_to_rounding(double a, double b) {
  constexpr double tolerance = 1e-15;  // more would split more factors, and change Z
  return std::abs(a - b) <= tolerance * (1 + std::abs(a) + std::abs(b));
}

}  // namespace

void multiply_into(LogFactor& target, const LogFactor& factor, Sizes sizes) {
  assert(std::ranges::includes(target.scope, factor.scope));
  double* entry = target.logs.data();
  for_each_offset(factor.scope, target.scope, sizes,
                  [&](std::size_t offset) { *entry++ += factor.logs[offset]; });
}

LogFactor sum_over(const LogFactor& factor, int variable, Sizes sizes) {
  return reduce_over(factor, variable, sizes, [](double a, double b) { return log_add(a, b); });
}

LogFactor max_over(const LogFactor& factor, int variable, Sizes sizes) {
  return reduce_over(factor, variable, sizes, [](double a, double b) { return std::max(a, b); });
}

LogFactor select_values(const LogFactor& factor, int variable, std::span<const int> kept,
                        Sizes sizes) {
  const AxisView view(factor, variable, sizes);
  LogFactor result{kept.size() == 1 ? without(factor.scope, variable) : factor.scope, {}};
  result.logs.reserve(view.outer * kept.size() * view.inner);
  for (std::size_t block = 0; block < view.outer; ++block) {
    for (const int value : kept) {
      for (const double entry : view.row(block, value)) result.logs.push_back(entry);
    }
  }
  return result;
}

LogFactor substitute(const LogFactor& factor, int variable, int replacement,
                     std::span<const int> value_for, Sizes sizes) {
  assert(variable != replacement && std::ssize(value_for) == sizes[replacement]);
  LogFactor result{without(factor.scope, variable), {}};
  const auto place = std::ranges::lower_bound(result.scope, replacement);
  if (place == result.scope.end() || *place != replacement) result.scope.insert(place, replacement);

  const std::size_t stride = stride_of(variable, factor.scope, sizes);
  const std::vector<std::size_t> offsets = offsets_in(factor.scope, result.scope, sizes);
  const std::vector<std::size_t> values = offsets_in({&replacement, 1}, result.scope, sizes);
  result.logs.reserve(offsets.size());
  for (std::size_t i = 0; i < offsets.size(); ++i) {
    result.logs.push_back(factor.logs[offsets[i] + value_for[values[i]] * stride]);
  }
  return result;
}

std::vector<int> supported_values(const LogFactor& factor, int variable, Sizes sizes) {
  const AxisView view(factor, variable, sizes);
  std::vector<int> supported;
  supported.reserve(view.size);
  for (std::size_t value = 0; value < view.size; ++value) {
    for (std::size_t block = 0; block < view.outer; ++block) {
      if (std::ranges::any_of(view.row(block, value), [](double x) { return x != log_zero; })) {
        supported.push_back(static_cast<int>(value));
        break;
      }
    }
  }
  return supported;
}

bool determines(const LogFactor& factor, int variable, Sizes sizes) {
  const auto count_weight = [](double so_far, double entry) {
    return std::max(so_far, 0.0) + (entry == log_zero ? 0 : 1);
  };
  return std::ranges::max(reduce_over(factor, variable, sizes, count_weight).logs) <= 1;
}

void add_gains_over(const LogFactor& factor, int variable, int rival, Sizes sizes,
                    std::span<double> gains) {
  const AxisView view(factor, variable, sizes);
  for (std::size_t value = 0; value < view.size; ++value) {
    double most = log_zero;
    for (std::size_t block = 0; block < view.outer; ++block) {
      const auto row = view.row(block, value);
      const auto rivals = view.row(block, rival);
      for (std::size_t i = 0; i < view.inner; ++i) {
        if (row[i] != log_zero) most = std::max(most, row[i] - rivals[i]);
      }
    }
    // A value with no weight here has none at all, whatever it gains elsewhere.
    gains[value] = most == log_zero || gains[value] == log_zero ? log_zero : gains[value] + most;
  }
}

std::optional<std::vector<double>> separable_part(const LogFactor& factor, int variable,
                                                  Sizes sizes) {
  const AxisView view(factor, variable, sizes);
  std::vector<double> part(view.size, log_zero);
  // Against a far lighter row, the others would lose their digits.
  const auto top =
      static_cast<std::size_t>(std::ranges::max_element(factor.logs) - factor.logs.begin());
  const std::size_t heaviest = top / view.inner % view.size;
  part[heaviest] = 0;
  for (std::size_t block = 0; block < view.outer; ++block) {
    const auto base = view.row(block, heaviest);
    for (std::size_t value = 0; value < view.size; ++value) {
      if (value == heaviest) continue;
      const auto row = view.row(block, value);
      for (std::size_t i = 0; i < view.inner; ++i) {
        if ((base[i] == log_zero) != (row[i] == log_zero)) return std::nullopt;
        if (base[i] == log_zero) continue;
        if (part[value] == log_zero) {
          part[value] = equal_up_to_rounding(row[i], base[i]) ? 0 : row[i] - base[i];
        } else if (!equal_up_to_rounding(row[i], base[i] + part[value])) {
          return std::nullopt;
        }
      }
    }
  }
  return part;
}

std::optional<std::vector<int>> one_to_one(const LogFactor& factor, int first, int second,
                                           Sizes sizes) {
  if (sizes[first] != sizes[second]) return std::nullopt;
  const std::size_t size = sizes[first];
  const std::size_t first_stride = stride_of(first, factor.scope, sizes);
  const std::size_t second_stride = stride_of(second, factor.scope, sizes);
  // A function onto as many values as it has arguments is a bijection.
  std::vector<int> partner(size, -1);
  for (std::size_t i = 0; i < factor.logs.size(); ++i) {
    if (factor.logs[i] == log_zero) continue;
    int& known = partner[i / first_stride % size];
    const auto value = static_cast<int>(i / second_stride % size);
    if (known >= 0 && known != value) return std::nullopt;
    known = value;
  }
  assert(std::ranges::count(partner, -1) == 0);
  return partner;
}

}  // namespace reckon
