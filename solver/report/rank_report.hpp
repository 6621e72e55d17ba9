#pragma once

#include <map>

#include "rank/meetings.hpp"
#include "report/run_facts.hpp"

namespace reckon {

struct RankReport {
  const RankOptions& options;
  std::vector<std::string> names{};
  RankSummary summary{};
  bool simulated = false;
  std::map<Policy, RankSummary> rivals{};  ///< The other policies, simulated for the report.
  Meetings meetings{0};                    ///< From a simulation, the means in a trial.
  double draws = 0;
  std::size_t left_out = 0, unplayed = 0;  ///< Rows.

  [[nodiscard]] double comparisons() const;
  [[nodiscard]] std::size_t unmet_pairs() const;
};

std::string rank_json(const RankReport& report, const RunFacts& run);
std::string rank_text(const RankReport& report, const RunFacts& run);
Page rank_page(std::string_view subject, const RankReport& report, const RunFacts& run);

}  // namespace reckon
