#pragma once

#include <span>
#include <string>
#include <vector>

#include "reckon/run.hpp"
#include "report/page.hpp"

namespace reckon {

/// What every command reports of its run.
struct RunFacts {
  double seconds = 0;
  std::uint64_t seed = 0;
  Stop stop = Stop::solved;
  std::vector<std::string> warnings;
};

// For a terminal.
std::string layout(const Rows& rows);
std::string layout(const Grid& grid);
Rows labelled(const char* label, std::span<const std::string> lines);
std::string run_text(const RunFacts& run);

/// A page with its title and the run's warnings.
Page start_page(std::string_view subject, const RunFacts& run);
/// Ends it with the command that repeats the run, if there is one.
std::string finish_page(Page page, const RunFacts& run, std::span<const std::string> command);

/// With as many digits as an error of this size leaves meaning to.
std::string with_digits_for(double value, double error);
/// "95%".
std::string percentage(double share);

}  // namespace reckon
