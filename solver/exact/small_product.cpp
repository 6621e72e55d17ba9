#include "exact/small_product.hpp"

#include <array>

#include "system/processor.hpp"

namespace reckon {
namespace {

constexpr std::size_t few = 512;  // multiplications

struct Stride {
  std::size_t size, a, b;
};

// Nested loops, as the innermost and a list of where each turn of the others starts.
class Nest {
 public:
  // From the inside out. Returns false if they would take too many turns.
  bool add(Stride loop) {
    if (loop.size == 1) return true;
    if (turns() * loop.size > few) return false;
    if (inner.size == 1) {
      inner = loop;
    } else if (count == 1 && loop.a == inner.a * inner.size && loop.b == inner.b * inner.size) {
      inner.size *= loop.size;
    } else {
      for (std::size_t i = count, x = 1; x < loop.size; ++x) {
        for (std::size_t j = 0; j < count; ++j, ++i)
          starts[i] = {starts[j].a + x * loop.a, starts[j].b + x * loop.b};
      }
      count *= loop.size;
    }
    return true;
  }
  [[nodiscard]] std::size_t turns() const { return count * inner.size; }

  struct Start {
    std::size_t a, b;
  };

  Nest() { starts[0] = {0, 0}; }  // NOLINT(cppcoreguidelines-pro-type-member-init)
  Stride inner{1, 0, 0};
  std::size_t count = 1;
  std::array<Start, few / 2> starts;
};

std::size_t step_in(std::span<const Axis> shape, int variable) {
  std::size_t stride = 1;
  for (std::size_t i = shape.size(); i-- > 0; stride *= shape[i].size) {
    if (shape[i].variable == variable) return stride;
  }
  return 0;
}

// So many neighbouring results at once, whose sums need not wait for each other.
template <std::size_t width>
void sum_block(const double* a, const double* b, Stride along, const Nest& terms, double factor,
               double* out, double& peak) {
  std::array<double, width> sums{};
  const Stride term = terms.inner;
  for (std::size_t turn = 0; turn < terms.count; ++turn) {
    const double* x = a + terms.starts[turn].a;
    const double* y = b + terms.starts[turn].b;
    for (std::size_t t = 0; t < term.size; ++t, x += term.a, y += term.b) {
      for (std::size_t i = 0; i < width; ++i) sums[i] += x[i * along.a] * y[i * along.b];
    }
  }
  for (std::size_t i = 0; i < width; ++i) peak = std::max(peak, out[i] = sums[i] * factor);
}

double sum_products(const double* a, const double* b, const Nest& kept, const Nest& terms,
                    double factor, double* out) {
  constexpr std::size_t block = 4;
  const Stride along = kept.inner;
  double peak = 0;
  for (std::size_t turn = 0; turn < kept.count; ++turn, out += along.size) {
    const double* x = a + kept.starts[turn].a;
    const double* y = b + kept.starts[turn].b;
    std::size_t i = 0;
    for (; i + block <= along.size; i += block)
      sum_block<block>(x + i * along.a, y + i * along.b, along, terms, factor, out + i, peak);
    for (; i < along.size; ++i)
      sum_block<1>(x + i * along.a, y + i * along.b, along, terms, factor, out + i, peak);
  }
  return peak;
}

}  // namespace

std::optional<Scale> multiply_few(const TableView& a, const TableView& b,
                                  std::span<const Axis> shape, double* out) {
  if (a.scale.logarithmic || b.scale.logarithmic || entry_count(a.shape) > few ||
      entry_count(b.shape) > few || !RangeWatch::works())
    return std::nullopt;
  Nest kept;
  Nest terms;
  const auto add = [&](Nest& nest, const Axis& axis) {
    return nest.add({static_cast<std::size_t>(axis.size), step_in(a.shape, axis.variable),
                     step_in(b.shape, axis.variable)});
  };
  for (auto axis = shape.rbegin(); axis != shape.rend(); ++axis) {
    if (!add(kept, *axis)) return std::nullopt;
  }
  for (auto axis = a.shape.rbegin(); axis != a.shape.rend(); ++axis) {
    if (!has_axis(shape, axis->variable)) add(terms, *axis);
  }
  for (auto axis = b.shape.rbegin(); axis != b.shape.rend(); ++axis) {
    if (!has_axis(shape, axis->variable) && !has_axis(a.shape, axis->variable) &&
        !add(terms, *axis))
      return std::nullopt;
  }
  if (kept.turns() * terms.turns() > few) return std::nullopt;

  const int shift = shift_for(a.scale, b.scale);
  const RangeWatch range;
  const double peak = sum_products(a.data, b.data, kept, terms, power_of_two(shift), out);
  if (range.was_left()) return std::nullopt;
  return Scale{a.scale.exponent + b.scale.exponent - shift, peak, false};
}

}  // namespace reckon
