// Expected counts where no program is used.
#pragma once

#include "engine/budget.hpp"
#include "model/inquiry.hpp"

namespace reckon {

/// Whether they are marginals, which any engine gives, since no factor has several variables.
bool counts_are_marginals(const Model& model, const Options& options);

/// Exactly, by the strategy's plans, which can save memory by a cutset: as the marginals of one
/// more variable for each factor. Nothing if it finds none. For an inquiry of one case, with no
/// joint.
std::optional<Summary> counts_by_entry_variables(const Model& model, const Inquiry& inquiry,
                                                 const Options& options, const Budget& budget);

/// The rest of a call, for these options and this budget.
using CountRest = std::function<Summary(const Options&, const Budget&)>;

/// Of the tables of `model`, from marginals or else from draws. `weighted` is that model times the
/// likelihoods.
Summary find_expected_counts(const Model& model, const Model& weighted, const Evidence& evidence,
                             const Options& options, const Budget& budget, const CountRest& count);

}  // namespace reckon
