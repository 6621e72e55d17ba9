#include <cassert>

#include "core/vector_math.hpp"
#include "exact/kernels.hpp"

namespace reckon {
namespace {

// rows[term][lane] = the logarithm of the operand's entry.
void gather_logs(const double* from, bool logarithmic, std::span<const std::size_t> terms,
                 std::span<const std::size_t> lanes, Buffer<double>& rows) {
  rows.resize(terms.size() * lanes.size());
  double* to = rows.data();
  for (const std::size_t term : terms) {
    for (const std::size_t lane : lanes) *to++ = from[term + lane];
  }
  if (!logarithmic) log_shifted(rows, 0, rows.data());
}

// out[lane] = the logarithm of the sum over the rows. Overwrites them.
void sum_rows(std::span<double> rows, std::size_t lanes, double* out) {
  assert(rows.size() >= lanes && rows.size() % lanes == 0);
  const std::size_t count = rows.size() / lanes;
  std::copy_n(rows.data(), lanes, out);
  if (count == 1) return;
  const auto for_entries = [&](std::size_t first_row, auto body) {
    for (std::size_t row = first_row; row < count; ++row) {
      for (std::size_t lane = 0; lane < lanes; ++lane) body(rows[row * lanes + lane], lane);
    }
  };
  for_entries(1, [&](double x, std::size_t lane) { out[lane] = std::max(out[lane], x); });
  for_entries(0, [&](double& x, std::size_t lane) { x = x == log_zero ? x : x - out[lane]; });
  exp_shifted(rows, 0, rows.data());
  for_entries(1, [&](double x, std::size_t lane) { rows[lane] += x; });
  log_shifted(rows.first(lanes), 0, rows.data());
  for (std::size_t lane = 0; lane < lanes; ++lane) out[lane] += rows[lane];
}

}  // namespace

void multiply_tiles_wide(const TileJob& job, std::size_t first, std::size_t last) {
  const Tiling& tiling = job.tiling;
  const std::size_t lanes = tiling.lanes.size();
  Buffer<double> a;
  Buffer<double> products;
  Odometer tiles(tiling.tiles, first);
  Odometer terms(tiling.more_terms, 0);
  for (std::size_t tile = first; tile < last; ++tile, tiles.advance()) {
    const Offsets at = tiles.offsets();
    bool accumulate = job.accumulates;
    do {
      job.deadline.check();
      gather_logs(job.a.data + at.a + terms.offsets().a, job.a.scale.logarithmic, tiling.terms.a,
                  tiling.lanes.a, a);
      for (std::size_t column = 0; column < tiling.columns.size(); ++column) {
        gather_logs(job.b.data + at.b + terms.offsets().b + tiling.columns.b[column],
                    job.b.scale.logarithmic, tiling.terms.b, tiling.lanes.b, products);
        for (std::size_t i = 0; i < a.size(); ++i) products[i] += a[i];
        double* out = job.out + at.out + tiling.columns.out[column];
        if (accumulate) products.insert(products.end(), out, out + lanes);
        sum_rows(products, lanes, out);
      }
      accumulate = true;
    } while (terms.advance());
  }
}

}  // namespace reckon
