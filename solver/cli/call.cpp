#include "cli/call.hpp"

#include "system/atomic_file.hpp"

namespace reckon {

void Call::save_report() const {
  if (!arguments_.report.empty())
    replace_file(arguments_.report, finish_page(page(), facts_, arguments_.words));
}

void Call::close(Stop stop, std::span<const std::string> warnings, std::string failure) {
  facts_.seconds = arguments_.started.seconds();
  facts_.seed = arguments_.run.seed;
  facts_.stop = stop;
  facts_.warnings.insert(facts_.warnings.end(), warnings.begin(), warnings.end());
  if (!failure.empty()) facts_.warnings.push_back("the run ended early: " + failure);
  failure_ = std::move(failure);
}

}  // namespace reckon
