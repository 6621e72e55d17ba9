// UAI evidence is `count (variable value)...`, or in the older layout a number of cases and then
// that for each. Nothing marks the layout, so it is told from the counts, then from the lines.
#include <fmt/format.h>

#include <algorithm>
#include <climits>

#include "io/models/model_formats.hpp"
#include "model/validation.hpp"
#include "reckon/read.hpp"

namespace reckon {
namespace {

struct Number {
  int value;
  long line;
};
using Numbers = std::vector<Number>;
using Starts = std::vector<std::size_t>;  // where each case's count stands

std::size_t end_of_case(const Numbers& numbers, std::size_t start) {
  return start + 1 + 2 * static_cast<std::size_t>(numbers[start].value);
}

// Empty if the numbers do not fit the older layout.
Starts case_starts(const Numbers& numbers) {
  Starts starts;
  std::size_t next = 1;
  while (std::ssize(starts) < numbers[0].value && next < numbers.size()) {
    starts.push_back(next);
    next = end_of_case(numbers, next);
  }
  return std::ssize(starts) == numbers[0].value && next == numbers.size() ? starts : Starts();
}

// Whether each case starts a line and no line ends between a variable and its value.
bool lines_agree(const Numbers& numbers, const Starts& starts) {
  for (const std::size_t start : starts) {
    if (start > 0 && numbers[start].line == numbers[start - 1].line) return false;
    for (std::size_t i = start + 1; i < end_of_case(numbers, start); i += 2) {
      if (numbers[i].line != numbers[i + 1].line) return false;
    }
  }
  return true;
}

Starts find_layout(const Numbers& numbers, const TextSource& source) {
  const bool fits_single = end_of_case(numbers, 0) == numbers.size();
  Starts cases = case_starts(numbers);
  if (cases.empty()) {
    if (fits_single) return {0};
    source.fail(fmt::format(
        "{} observations need {} numbers after the count, but there are {}; nor are these {} cases",
        numbers[0].value, 2LL * numbers[0].value, numbers.size() - 1, numbers[0].value));
  }
  if (!fits_single) return cases;
  const bool as_single = lines_agree(numbers, {0});
  if (as_single == lines_agree(numbers, cases)) {
    source.fail_at(numbers[0].line,
                   "this reads both as one case and as several: put each case on one line");
  }
  return as_single ? Starts{0} : cases;
}

}  // namespace

std::vector<Evidence> read_evidence(const std::filesystem::path& path, const Model& model) {
  return read_evidence_with(path, model, {});
}

std::vector<Evidence> read_evidence_with(const std::filesystem::path& path, const Model& model,
                                         const ReadOptions& options) {
  TextSource source(path, options);
  return read_uai_evidence(source, model);
}

std::vector<Evidence> read_uai_evidence(TextSource& source, const Model& model) {
  source.blank_no_break_spaces();
  source.set_syntax(uai_syntax);
  Numbers numbers;
  while (!source.at_end()) {
    const auto value = static_cast<int>(source.integer("a count, variable or value", 0, INT_MAX));
    numbers.push_back({value, source.line()});
  }
  if (numbers.empty()) {
    source.warn("this evidence file is empty, so it observes nothing; write 0 in it to say so");
    return {Evidence()};
  }

  std::vector<Evidence> cases;
  for (const std::size_t start : find_layout(numbers, source)) {
    Evidence& evidence = cases.emplace_back();
    EvidenceChecker checker(model);
    for (std::size_t i = start + 1; i < end_of_case(numbers, start); i += 2) {
      evidence.push_back({numbers[i].value, numbers[i + 1].value});
      if (const Fault fault = checker.add(evidence.back())) source.fail_at(numbers[i].line, *fault);
    }
  }
  return cases;
}

}  // namespace reckon
