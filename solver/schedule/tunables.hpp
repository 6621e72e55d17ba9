// The numbers that decide which engine of a count runs next. Work is in a plan's multiplications,
// and a share is between 0 and 1. After a change, run the suites and the honesty benchmark.
#pragma once

#include <cstddef>

namespace reckon::tunable {

// The scheduler.
inline constexpr double shortest_turn = 1e6;
inline constexpr double turn_growth = 0.25;   ///< A turn's part of what its engine has had.
inline constexpr double longest_company = 2;  ///< Of a turn, against the one that it runs beside.
inline constexpr std::size_t bids_per_turn = 24;

/// Only their ratios count.
namespace promise {
inline constexpr double first = 1e4;    ///< What settles most cases at once.
inline constexpr double certain = 100;  ///< A plan that fits what is left.
inline constexpr double high = 4;  ///< What may well give the exact answer, or a far better one.
inline constexpr double fair = 2;
inline constexpr double low = 1;
inline constexpr double slight = 0.3;     ///< A cross-check that seldom wins.
inline constexpr double last = 1e-6;      ///< What gains by waiting: it runs on its reserve.
inline constexpr double closing = 1e-12;  ///< And what takes all the rest.
}  // namespace promise

// Exact engines. The work is the same under any limit that allows it, so that their time is too.
inline constexpr double quick_work = 2e9;  ///< Tried at once. More delays every other engine.
inline constexpr double brief_search_work = 3e9;
inline constexpr double head_start_work = 8e9;  ///< Of the search, over planning and sampling.
inline constexpr double preprocessing_work = 2e10;
inline constexpr double least_preprocessing_share = 0.02;
inline constexpr double most_preprocessing_share = 0.25;
inline constexpr double decomposition_work = 4e9;  ///< For the order of the search's decisions.
inline constexpr double planning_share = 0.25;     ///< At most, for a plan just out of reach.
inline constexpr double near_share = 0.1;          ///< An elimination this cheap is simply run.
inline constexpr double hopeless_share = 0.1;    ///< For a search that has counted next to nothing.
inline constexpr double side_step_share = 0.03;  ///< For what may, or may not, shrink the problem.

// How far below Z a search's floor is on course to end, in log Z.
inline constexpr double within_reach = 0.3;
inline constexpr double within_sight = 6;
// A sampler's expected error, in log10.
inline constexpr double good_error = 0.01;
inline constexpr double poor_error = 0.03;
inline constexpr double suspect_error =
    1e-6;  ///< Passes that agree so well have all missed the same.

// The estimate's share of the run, beside a search that may finish, is close to that, or expects
// it.
inline constexpr double estimate_beside_search = 0.45;
inline constexpr double estimate_beside_close_search = 0.2;
inline constexpr double estimate_beside_sure_search = 0.1;

// Shares of the estimate's work.
inline constexpr double final_batches = 0.3;  ///< At least.
inline constexpr double final_batches_beside_search = 0.5;
inline constexpr double order_trials = 0.1;
inline constexpr double first_refinement =
    0.025;  ///< Of the mini-buckets. Each next is three times it.
inline constexpr double cheap_messages = 0.08;  ///< Of low rank: a first try, or a check.
inline constexpr double dear_messages = 0.33;
inline constexpr double annealing_trials = 0.07;  ///< With the search for peaks.
inline constexpr double further_peaks = 0.4;      ///< Where the answer rests on them.
inline constexpr double tempering_trials = 0.02;
inline constexpr double further_tempering = 0.1;
inline constexpr double search_trials = 0.15;
inline constexpr double lone_search_trials = 0.4;  ///< Where no other sampler can run.
inline constexpr double ceiling_for_solve = 0.04;
inline constexpr double ceiling_for_bound = 0.4;

// Shares of the memory.
inline constexpr double search_memory = 0.25;
inline constexpr double low_rank_memory = 0.35;
inline constexpr double local_memory = 0.3;
inline constexpr double ceiling_memory = 0.13;  ///< Twice that for `bound`, where it runs alone.
inline constexpr double batch_memory = 0.55;    ///< Beside the tables of those that lost.

}  // namespace reckon::tunable
