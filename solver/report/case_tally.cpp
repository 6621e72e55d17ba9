#include "report/case_tally.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"

namespace reckon {

void CaseTally::add(std::span<const Summary> answers) {
  constexpr std::size_t most_warnings = 10;
  for (const Summary& answer : answers) {
    ++size_;
    stop = std::max(stop, answer.stop);
    const bool is_first = by_status_[static_cast<std::size_t>(answer.status)]++ == 0;
    if (is_first && answer.status == Status::unknown && !answer.warnings.empty())
      why_unknown = answer.warnings.back();
    for (const std::string& text : answer.warnings) {
      const auto found = std::ranges::find(warnings_, text, &Warning::text);
      if (found != warnings_.end()) {
        ++found->others;
      } else if (warnings_.size() < most_warnings || size_ == 1) {
        warnings_.push_back({text, size_, 0});
      } else {
        ++further_warnings_;
      }
    }
  }
}

std::vector<std::string> CaseTally::warnings() const {
  std::vector<std::string> lines;
  for (const auto& [text, first_case, others] : warnings_) {
    const std::string more = others > 0 ? fmt::format(" and {} more", others) : "";
    lines.push_back(size_ == 1 ? text : fmt::format("case {}{}: {}", first_case, more, text));
  }
  if (further_warnings_ > 0)
    lines.push_back(fmt::format("there are {} more", counted(further_warnings_, "warning")));
  return lines;
}

}  // namespace reckon
