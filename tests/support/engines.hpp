#pragma once

#include "engine/product.hpp"

namespace reckon::testing {

/// Gives it every turn that it bids for, with no rival.
inline Findings explore_alone(Explorer& explorer, double total) {
  Findings all;
  const Standing standing{.total = total, .room = total, .leads = true};
  for (Bid bid; (bid = explorer.bid(standing)).promise > 0 && !all.is_final();) {
    const Findings found = explorer.advance(bid.least, standing, {});
    all.tighten(found);
    all.exact = found.exact;
  }
  return all;
}

/// Its final batches, for Z.
inline Findings sample_alone(Sampler& sampler, const Budget& budget) {
  Findings found;
  const double samples =
      samples_per_batch(std::array{sampler.pace().value()}, Task::probability, budget)[0];
  const BatchSource source = sampler.source(samples, budget.bytes, found);
  spend_budget(budget, source.sizes, source.draw, found, {});
  return found;
}

}  // namespace reckon::testing
