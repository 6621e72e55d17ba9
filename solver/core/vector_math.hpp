// Array arithmetic on the best vector target. Input and output may be the same array.
#pragma once

#include <cstdint>
#include <span>

namespace reckon {

/// out = exp(in - shift), for in - shift <= 700. Below -700 the result is 0.
void exp_shifted(std::span<const double> in, double shift, double* out);

/// out = log(in) + shift, and log_zero for 0.
void log_shifted(std::span<const double> in, double shift, double* out);

struct LogRange {
  double lowest;   ///< Of the finite entries; infinity if there is none.
  double highest;  ///< log_zero if there is no finite entry.

  [[nodiscard]] double width() const { return lowest < highest ? highest - lowest : 0; }
};
LogRange finite_range(std::span<const double> logs);

/// The logarithm of the sum of the exponentials.
double log_sum(std::span<const double> logs);

/// offsets += ((words >> shift) & mask) * stride, with the mask and the stride below 2^32.
void add_bit_field(std::span<const std::uint64_t> words, int shift, std::uint64_t mask,
                   std::uint64_t stride, std::uint64_t* offsets);

/// Every entry of row i of `rows`, which are `width` long, = values[i].
void fill_rows(std::span<const double> values, std::size_t width, double* rows);

/// Row i of `rows`, which are `width` long, += the row at table + offsets[i].
void add_rows(const double* table, std::span<const std::uint64_t> offsets, std::size_t width,
              double* rows);

/// For a table laid out as [i][x][j], out[x] = the maximum over i and j of its entry + outer[i] +
/// inner[j].
void max_marginal(const double* table, std::span<const double> outer, std::span<const double> inner,
                  std::span<double> out);

/// sums[i] += a[i] * b[i] * factor.
void add_products(std::span<const double> a, const double* b, double factor, double* sums);

double sum_of(std::span<const double> values);
/// The sum of a[i] * b[i].
double dot(std::span<const double> a, const double* b);

struct CappedSum {
  double below;  ///< The sum of the entries below the cap.
  double count;  ///< The number of the others.
};
CappedSum sum_below(std::span<const double> values, double cap);

}  // namespace reckon
