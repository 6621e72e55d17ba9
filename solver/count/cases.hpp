// Answers several cases of one model: from one plan or circuit where that pays, and otherwise each
// in turn.
#pragma once

#include "count/compiled/program_cache.hpp"

namespace reckon {

struct CaseWatcher {
  /// Is shown a case's answer so far, in its own turn. `answers` may keep a better one from an
  /// earlier turn.
  std::function<void(std::size_t index, const Summary& so_far, bool all_have_had_a_turn)> turn{};
  /// Is told how many cases the shared plan has answered.
  std::function<void(std::size_t)> shared{};
};

/// Keeps the best answer so far to each case in `answers`, whose cases start empty or all
/// `unknown`. `runs` is 0 for `solve`, and `options.progress` is unused. `share_of_time` leaves the
/// rest to cases that come later. Throws UsageError.
void answer_cases(const Model& model, std::span<const Evidence> cases, const Options& options,
                  int runs, CaseAnswers& answers, const CaseWatcher& watcher = {},
                  double share_of_time = 1, const Reuse& reuse = {});

/// The same for the public calls, with `options.progress`.
CaseAnswers answer_all(const Model& model, std::span<const Evidence> cases, const Options& options,
                       const Reuse& reuse = {});

}  // namespace reckon
