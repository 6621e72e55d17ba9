#include "exact/compiled/bound_table.hpp"

#include "core/vector_math.hpp"

namespace reckon {

BoundTable::BoundTable(std::span<const double> values, bool has_logs, std::size_t factors,
                       bool in_logs)
    : given_(values.data()) {
  if (values.empty() || (has_logs && in_logs)) return;
  if (!has_logs && !in_logs) {
    scale_ = {.peak = finite_range(values).highest};
    return;
  }
  converted_.assign(values.begin(), values.end());
  if (in_logs) {
    log_shifted(converted_, 0, converted_.data());
    return;
  }
  scale_ = narrow(converted_, 0);
  if (!scale_.logarithmic || factors < 2) return;
  const std::size_t entries = values.size() / factors;
  for (std::size_t i = 0; i < factors; ++i)
    scales_.push_back(narrow(std::span(converted_).subspan(i * entries, entries), 0));
}

}  // namespace reckon
