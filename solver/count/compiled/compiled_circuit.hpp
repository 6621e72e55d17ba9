#pragma once

#include "exact/compiled/compiled.hpp"
#include "logic/encode.hpp"
#include "logic/search/searcher.hpp"

namespace reckon {

/// A model as a circuit sees it. Each factor that is kept has a *host*, a variable with a value for
/// each of its entries. So new numbers weigh the hosts' literals, and expected counts are the
/// hosts' marginals.
struct HostedModel {
  static constexpr int no_host = -1;  ///< For a factor of no variable.

  /// With ones in the tables that vary. It is the caller's own, if nothing had to change.
  std::shared_ptr<const Model> model;
  std::vector<std::vector<int>> hosts;  ///< By place among the caller's tables, and by factor.
  std::vector<bool> varies;
};

/// Answers each case by a pass over the circuit of a search that has counted `hosted`.
std::shared_ptr<const Compiled> compiled_circuit(const Model& model, HostedModel hosted,
                                                 const Encoded& encoded,
                                                 std::shared_ptr<const SearchSpace> space);

}  // namespace reckon
