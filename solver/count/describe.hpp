#pragma once

#include <cstdint>
#include <optional>

#include "reckon/model.hpp"
#include "system/deadline.hpp"

namespace reckon {

struct ModelInfo {
  std::size_t variables = 0, factors = 0, observed = 0, hidden = 0, entries = 0;
  std::size_t largest_domain = 0, largest_scope = 0;
  double zero_share = 0;

  /// Of the primal graph without the observed variables, along one min-fill order.
  struct Structure {
    int components = 0, induced_width = 0, height = 0;
    std::vector<std::pair<int, int>> cutset_by_w;
  };
  std::optional<Structure> structure;  ///< Nothing if the deadline came first.
};

ModelInfo describe(const Model& model, const Evidence& evidence, std::uint64_t seed,
                   const Deadline& deadline);

}  // namespace reckon
