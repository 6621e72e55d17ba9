#include "exact/small_product.hpp"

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

struct SumRange {
  double lowest = infinity, highest = 0;
};

// So many neighbouring results at once, whose sums need not wait for each other.
template <std::size_t width>
void sum_block(const double* a, const double* b, Stride along, const Nest& terms, double factor,
               double* out, SumRange& range) {
  std::array<double, width> sums{};
  const Stride term = terms.inner;
  for (std::size_t turn = 0; turn < terms.count; ++turn) {
    const double* x = a + terms.starts[turn].a;
    const double* y = b + terms.starts[turn].b;
    for (std::size_t t = 0; t < term.size; ++t, x += term.a, y += term.b) {
      for (std::size_t i = 0; i < width; ++i) sums[i] += x[i * along.a] * y[i * along.b];
    }
  }
  for (std::size_t i = 0; i < width; ++i) {
    range = {std::min(range.lowest, sums[i]), std::max(range.highest, sums[i])};
    out[i] = sums[i] * factor;
  }
}

SmallResult sum_products(const double* a, const double* b, const Nest& kept, const Nest& terms,
                         double factor, double* out) {
  constexpr std::size_t block = 4;
  const Stride along = kept.inner;
  SumRange range;
  for (std::size_t turn = 0; turn < kept.count; ++turn, out += along.size) {
    const double* x = a + kept.starts[turn].a;
    const double* y = b + kept.starts[turn].b;
    std::size_t i = 0;
    for (; i + block <= along.size; i += block)
      sum_block<block>(x + i * along.a, y + i * along.b, along, terms, factor, out + i, range);
    for (; i < along.size; ++i)
      sum_block<1>(x + i * along.a, y + i * along.b, along, terms, factor, out + i, range);
  }
  return small_result(range.lowest, range.highest, factor);
}

}  // namespace

// Neighbouring axes are one loop where every table has both or neither.
TwoLoops::TwoLoops(std::span<const Axis> a, std::span<const Axis> b, std::span<const Axis> out) {
  std::array<SmallLoop, 2> loops;
  std::size_t count = 0;
  std::size_t multiplications = 1;
  const auto add = [&](const Axis& axis, std::size_t in_out) {
    if (axis.size == 1) return true;
    const std::size_t in_a = step_in(a, axis.variable);
    const std::size_t in_b = step_in(b, axis.variable);
    if (std::max({multiplications *= axis.size, in_a, in_b}) > most_multiplications) return false;
    SmallLoop& last = loops[count == 0 ? 0 : count - 1];
    const std::size_t size = last.size;
    if (count > 0 && in_a == size * last.a && in_b == size * last.b && in_out == size * last.out) {
      last.size = static_cast<std::uint16_t>(size * axis.size);
      return true;
    }
    if (count == loops.size()) return false;
    loops[count++] = {static_cast<std::uint16_t>(axis.size), static_cast<std::uint16_t>(in_a),
                      static_cast<std::uint16_t>(in_b), static_cast<std::uint16_t>(in_out)};
    return true;
  };
  for (auto axis = out.rbegin(); axis != out.rend(); ++axis) {
    if (!add(*axis, multiplications)) return;
  }
  for (auto axis = a.rbegin(); axis != a.rend(); ++axis) {
    if (!has_axis(out, axis->variable) && !add(*axis, 0)) return;
  }
  for (auto axis = b.rbegin(); axis != b.rend(); ++axis) {
    if (!has_axis(out, axis->variable) && !has_axis(a, axis->variable) && !add(*axis, 0)) return;
  }
  loops_ = loops;
}

void TwoLoops::maximise(const double* a, const double* b, double* out) const {
  const auto [inner, outer] = loops_;
  std::fill_n(out, (inner.size - 1) * inner.out + (outer.size - 1) * outer.out + 1, log_zero);
  for (std::size_t j = 0; j < outer.size; ++j, a += outer.a, b += outer.b, out += outer.out) {
    for (std::size_t i = 0; i < inner.size; ++i)
      out[i * inner.out] = std::max(out[i * inner.out], a[i * inner.a] + b[i * inner.b]);
  }
}

std::optional<Scale> multiply_few(const TableView& a, const TableView& b,
                                  std::span<const Axis> shape, double* out) {
  if (a.scale.logarithmic || b.scale.logarithmic) return std::nullopt;
  Scale scale;
  if (const TwoLoops loops(a.shape, b.shape, shape); loops) {
    return loops.multiply(a.data, a.scale, b.data, b.scale, out, scale) ? std::optional(scale)
                                                                        : std::nullopt;
  }
  if (entry_count(a.shape) > few || entry_count(b.shape) > few) return std::nullopt;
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

  const auto multiply = [&](double factor) {
    return sum_products(a.data, b.data, kept, terms, factor, out);
  };
  return multiply_watched(a.scale, b.scale, scale, multiply) ? std::optional(scale) : std::nullopt;
}

}  // namespace reckon
