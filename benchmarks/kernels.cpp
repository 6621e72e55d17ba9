// The elimination kernel on one thread, against a plain loop, the memory's bandwidth and the
// core's peak rates. Each rate is the best of several tries, taken beside its yardstick.
#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "benchmarks/machine_limits.hpp"
#include "core/random.hpp"
#include "exact/contract.hpp"
#include "system/machine.hpp"

namespace reckon {
namespace {

template <class Work>
double best_seconds(int tries, Work work) {
  double best = infinity;
  for (int i = 0; i < tries; ++i) {
    const Stopwatch watch;
    work();
    best = std::min(best, watch.seconds());
  }
  return best;
}

Table random_table(const std::vector<int>& variables, std::span<const int> sizes) {
  Table table{shape_of(variables, sizes), {}, {}};
  table.data.resize(entry_count(table.shape));
  Random random(1, 0);
  for (double& entry : table.data) entry = random.uniform();
  return table;
}

// The usual way: an odometer over the result, and for each entry a loop over the summed variable.
void plain_loop(const Table& a, const Table& b, const Axis summed, Table& out) {
  struct Digit {
    std::size_t value, size, a, b;
  };
  std::vector<Digit> digits;
  for (auto axis = out.shape.rbegin(); axis != out.shape.rend(); ++axis) {
    digits.push_back({0, static_cast<std::size_t>(axis->size), stride_in(a.shape, axis->variable),
                      stride_in(b.shape, axis->variable)});
  }
  const std::size_t a_step = stride_in(a.shape, summed.variable);
  const std::size_t b_step = stride_in(b.shape, summed.variable);
  const double* in_a = a.data.data();
  const double* in_b = b.data.data();
  for (double& entry : out.data) {
    double sum = 0;
    for (int x = 0; x < summed.size; ++x) sum += in_a[x * a_step] * in_b[x * b_step];
    entry = sum;
    for (Digit& digit : digits) {
      if (++digit.value < digit.size) {
        in_a += digit.a;
        in_b += digit.b;
        break;
      }
      digit.value = 0;
      in_a -= digit.a * (digit.size - 1);
      in_b -= digit.b * (digit.size - 1);
    }
  }
}

struct Step {
  Step(Table first, Table second, const std::vector<int>& kept)
      : a(std::move(first)), b(std::move(second)) {
    out.shape = fastest_shape(a.shape, b.shape, kept);
    out.data.assign(entry_count(out.shape), 0);
  }
  void run() { out.scale = contract(a.view(), b.view(), out.shape, out.data.data(), {}); }
  void maximise() { contract_max(a.view(), b.view(), out.shape, out.data.data(), {}); }

  Table a, b, out;
};

// A bucket: a large message times a factor over the summed variable, another, and a new one.
Step bucket(bool mixed, double entries, double place, Axis& summed) {
  std::vector<int> sizes;
  std::vector<int> variables;
  while (assignment_count(variables, sizes) < entries) {
    variables.push_back(static_cast<int>(sizes.size()));
    sizes.push_back(mixed ? std::array{3, 2, 5, 4}[sizes.size() % 4] : 2);
  }
  const int count = static_cast<int>(sizes.size());
  const int variable = static_cast<int>(place * (count - 1));
  summed = {variable, sizes[variable]};
  sizes.push_back(summed.size);
  std::vector<int> kept(count + 1);
  std::iota(kept.begin(), kept.end(), 0);
  std::erase(kept, variable);
  return {random_table(variables, sizes), random_table({variable, count / 4, count}, sizes), kept};
}

void time_buckets() {
  constexpr std::size_t stream_entries = 1 << 25;
  Buffer<double> stream(3 * stream_entries, 1.0);
  const auto third = [&](int i) {
    return std::span(stream).subspan(i * stream_entries, stream_entries);
  };
  fmt::print("domains  summed   in cache: x plain loop   large: GB/s  triad GB/s  share\n");
  for (const bool mixed : {false, true}) {
    for (const auto& [name, place] : {std::pair{"first", 0.0}, {"middle", 0.5}, {"last", 1.0}}) {
      Axis summed;
      Step small = bucket(mixed, 1e4, place, summed);
      const double kernel = best_seconds(2000, [&] { small.run(); });
      const Buffer<double> from_kernel = small.out.logs();
      const double plain =
          best_seconds(2000, [&] { plain_loop(small.a, small.b, summed, small.out); });
      for (std::size_t i = 0; i < from_kernel.size(); ++i) {
        if (std::abs(from_kernel[i] - std::log(small.out.data[i])) > 1e-12) {
          throw std::logic_error("the kernel and the plain loop disagree");
        }
      }
      Step large = bucket(mixed, 2.5e7, place, summed);
      const double rate = 8e-9 * static_cast<double>(large.a.data.size() + large.out.data.size()) /
                          best_seconds(5, [&] { large.run(); });
      const double triad = 24e-9 * stream_entries / best_seconds(5, [&] {
                             stream_triad(third(0), third(1), third(2).data());
                           });
      fmt::print("{:<9}{:<9}{:>22.1f}{:>14.1f}{:>12.1f}{:>7.2f}\n", mixed ? "mixed" : "binary",
                 name, plain / kernel, rate, triad, rate / triad);
    }
  }
}

// Binary variables dealt out in turn, so that no group of axes is contiguous.
void time_matrix_product(int rows, int terms, int columns, int shared) {
  std::vector<int> in_a;
  std::vector<int> in_b;
  std::vector<int> kept;
  int variable = 0;
  const auto deal = [&](int& left, std::initializer_list<std::vector<int>*> tables) {
    if (left-- <= 0) return;
    for (std::vector<int>* table : tables) table->push_back(variable);
    ++variable;
  };
  const std::string name = fmt::format("2^{} of 2^{} x 2^{} x 2^{}", shared, rows, terms, columns);
  while (std::max({rows, terms, columns, shared}) > 0) {
    deal(rows, {&in_a, &kept});
    deal(terms, {&in_a, &in_b});
    deal(columns, {&in_b, &kept});
    deal(shared, {&in_a, &in_b, &kept});
  }
  const std::vector<int> sizes(variable, 2);
  Step step(random_table(in_a, sizes), random_table(in_b, sizes), kept);
  const auto against_peak = [&](auto run, auto spin) {
    const double rate = std::exp2(variable) / best_seconds(5, run);
    double sink = 0;
    double done = 0;
    const double seconds = best_seconds(5, [&] { done = spin(1 << 23, sink); });
    return fmt::format("{:>10.1f}{:>8.1f}{:>7.2f}", rate / 1e9, done / seconds / 1e9,
                       rate * seconds / done);
  };
  const std::string sums = against_peak([&] { step.run(); }, spin_multiply_adds);
  step.a.scale = step.b.scale = plain_logs;
  fmt::print("{:<28}{}     {}\n", name, sums,
             against_peak([&] { step.maximise(); }, spin_add_maxes));
}

}  // namespace
}  // namespace reckon

int main() {
  reckon::with_threads(1, [] {
    reckon::time_buckets();
    fmt::print(
        "\nmatrix products              G mul-add/s  peak  share  G add-max/s    peak  share\n");
    reckon::time_matrix_product(10, 10, 10, 0);
    reckon::time_matrix_product(16, 7, 7, 0);
    reckon::time_matrix_product(17, 5, 6, 0);
    reckon::time_matrix_product(10, 8, 8, 4);
    reckon::time_matrix_product(8, 14, 8, 0);
  });
}
