#pragma once

#include "reckon/fit.hpp"
#include "report/run_facts.hpp"

namespace reckon {

struct FitReport {
  Fitted fitted{};
  std::size_t cases = 0;
};

std::string fit_json(const FitReport& report, const RunFacts& run);
std::string fit_text(const FitReport& report, const RunFacts& run);
Page fit_page(std::string_view subject, const FitReport& report, const RunFacts& run);

}  // namespace reckon
