#include "engine/product.hpp"

#include <algorithm>

namespace reckon {
namespace {

// The variances add up, so each part gets work by the root of its cost (Neyman 1934).
std::vector<double> shares_of_work(std::span<const Pace> parts) {
  constexpr double even_share = 0.25;  // for what the trials have misjudged
  const auto count = static_cast<double>(parts.size());
  double roots = 0;
  for (const Pace& part : parts) roots += std::sqrt(part.cost);
  const bool is_known = roots > 0 && roots < infinity;
  std::vector<double> shares;
  for (const Pace& part : parts)
    shares.push_back(
        std::lerp(is_known ? std::sqrt(part.cost) / roots : 1 / count, 1 / count, even_share));
  return shares;
}

}  // namespace

std::vector<double> samples_per_batch(std::span<const Pace> parts, Task task,
                                      const Budget& budget) {
  // Marginals need more batches, since each one's have few ancestors.
  const bool marginals = task == Task::marginals;
  const double good_variance = marginals ? 0.25 : 0.02;
  const double cost_over_z = marginals ? 3 : 1;
  constexpr double most_for_marginals = 400;
  constexpr double fewest_batches = 10;  // for a standard error

  std::vector<double> shares = shares_of_work(parts);
  double cost = 0;
  double most = infinity;
  double samples_per_work = 0;  // of the part that has most
  for (std::size_t i = 0; i < parts.size(); ++i) {
    cost += parts[i].cost / shares[i];
    most = std::min(most, marginals ? most_for_marginals : parts[i].most_batches);
    samples_per_work = std::max(samples_per_work, shares[i] / parts[i].work_per_sample);
  }
  double work = budget.samples ? static_cast<double>(*budget.samples) / samples_per_work : infinity;
  if (!budget.repeatable())
    work = std::min(work, budget.exact_work_left() * budget.width() / cost_over_z);
  const double fewest = std::max(fewest_batches, 2 * budget.width());
  const double batches =
      std::clamp(cost > 0 ? work * good_variance / cost : most, fewest, std::max(fewest, most));
  for (std::size_t i = 0; i < parts.size(); ++i)
    shares[i] = std::max(1.0, std::ceil(shares[i] * work / batches / parts[i].work_per_sample));
  return shares;
}

BatchSource product_of(std::vector<BatchSource> parts) {
  BatchSource all{{}, {1, 1, parts.front().sizes.workers}, 0};
  for (const BatchSource& part : parts) {
    all.sizes.first = all.sizes.largest = std::max(all.sizes.largest, part.sizes.largest);
    all.sizes.workers = std::min(all.sizes.workers, part.sizes.workers);
    all.log_cap += part.log_cap;
  }
  all.draw = [parts = std::move(parts), largest = all.sizes.largest](std::uint64_t samples,
                                                                     Batch& batch) {
    Draw product{{0}, true};
    for (const BatchSource& part : parts) {
      Draw drawn = part.draw((samples * part.sizes.largest - 1) / largest + 1, batch);
      if (drawn.exact && drawn.counted.log_z == log_zero) return drawn;
      product.exact = product.exact && drawn.exact;
      product.counted.log_z += drawn.counted.log_z;
      product.log_parts.push_back(drawn.counted.log_z);
      std::ranges::move(drawn.counted.marginals, std::back_inserter(product.counted.marginals));
    }
    if (product.counted.log_z == log_zero) product.counted.marginals.clear();
    return product;
  };
  return all;
}

}  // namespace reckon
