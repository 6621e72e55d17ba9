#pragma once

#include "engine/sampler.hpp"
#include "structure/mini_buckets.hpp"

namespace reckon {

class Ceiling final : public Explorer {
 public:
  Ceiling(const FactorGraph&, Order, Budget) {}

  [[nodiscard]] Bid bid(const Standing&) const override { return {}; }
  Findings advance(double, const Standing&, const Progress&) override { return {}; }
};

}  // namespace reckon
