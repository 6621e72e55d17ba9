#pragma once

#include "reckon/walk.hpp"
#include "report/run_facts.hpp"

namespace reckon {

struct WalkReport {
  const WalkOptions& options;
  WalkSummary summary{};
  std::optional<std::uint64_t> from_cache{};  ///< In a crawl, the nodes that cost no query.
  /// By feature, the estimate after so many steps.
  std::map<std::string, std::vector<std::pair<double, Estimate>>> history{};
  std::vector<std::string> columns{};  ///< Those of a table that were taken for the ends.
};

std::string walk_json(const WalkReport& report, const RunFacts& run);
std::string walk_text(const WalkReport& report, const RunFacts& run);
Page walk_page(std::string_view subject, const WalkReport& report, const RunFacts& run);
std::string progress_text(const WalkSummary& summary);

}  // namespace reckon
