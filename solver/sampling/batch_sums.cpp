#include "sampling/batch_sums.hpp"

#include <algorithm>
#include <cassert>

namespace reckon {

void add_to(std::vector<double>& total, const std::vector<double>& terms) {
  total.resize(std::max(total.size(), terms.size()));
  for (std::size_t i = 0; i < terms.size(); ++i) total[i] += terms[i];
}

void BatchSums::add(const Segment& segment) {
  if (segment.steps == 0) return;
  Chain& chain = chains_[segment.chain];
  assert(chain.steps % size_ + segment.steps <= size_);
  if (chain.steps % size_ == 0) chain.batches.emplace_back();
  add_to(chain.batches.back(), segment.sums);
  chain.steps += segment.steps;
}

void BatchSums::limit_batches(std::size_t most) {
  assert(most >= 1);
  while (std::ranges::any_of(chains_,
                             [&](const Chain& chain) { return chain.batches.size() > most; })) {
    for (Chain& chain : chains_) {
      std::vector<std::vector<double>> joined((chain.batches.size() + 1) / 2);
      for (std::size_t i = 0; i < chain.batches.size(); ++i)
        add_to(joined[i / 2], chain.batches[i]);
      chain.batches = std::move(joined);
    }
    size_ *= 2;
  }
}

std::size_t BatchSums::whole_batches() const {
  return std::ranges::min_element(chains_, {}, &Chain::steps)->steps / size_;
}

}  // namespace reckon
