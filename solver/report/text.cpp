#include <fmt/format.h>

#include "model/validation.hpp"
#include "report/names.hpp"
#include "report/wording.hpp"

namespace reckon {
namespace {

constexpr std::size_t variables_printed = 100;
constexpr const char* impossible = "impossible: no assignment with weight agrees with the evidence";
constexpr const char* unknown = "unknown: no answer within the limits";

Rows weight_rows(const Summary& summary) {
  if (summary.status == Status::impossible)
    return {{"assignment", fmt::format("none ({})", impossible)}};
  Rows rows{{"assignment", unknown}};
  if (summary.log10_weight) {
    const int digits = summary.weight_is_exact ? 9 : 4;
    rows = {{"log10 weight",
             fmt::format("{} ({}{})", log10_text(*summary.log10_weight, digits),
                         summary.status == Status::exact ? "proved the best" : "the best found",
                         summary.weight_is_exact ? "" : "; its weight is an estimate")},
            {"weight", power_of_ten(*summary.log10_weight, digits)}};
  }
  if (const auto ceiling = ceiling_text(summary))
    rows.emplace_back("log10 upper", *ceiling + ", certain");
  return rows;
}

Rows answer_rows(const Summary& summary, Task task) {
  if (summary.status == Status::impossible) {
    Rows rows{{"Z", fmt::format("0 ({})", impossible)}};
    if (task == Task::marginals) rows.emplace_back("marginals", "none, since nothing is possible");
    return rows;
  }
  Rows rows{{"Z", summary.status == Status::unknown ? unknown : "not estimated by this method"}};
  if (summary.log10_z) {
    const Status status = has_exact_z(summary) ? Status::exact : summary.status;
    const int digits = status == Status::exact ? 9 : 4;
    rows = {
        {"log10 Z", fmt::format("{} ({})", log10_text(*summary.log10_z, digits), name_of(status))},
        {"Z", power_of_ten(*summary.log10_z, digits)}};
  }
  if (summary.count) rows.emplace_back("count", *summary.count);
  if (const auto bounds = bounds_text(summary)) rows.emplace_back("log10 bounds", *bounds);
  if (const auto floor = floor_text(summary))
    rows.emplace_back("log10 floor", *floor + ", certain");
  return rows;
}

// With the marginals, or else the assignment.
Rows variable_rows(const Counts& counts, const Summary& summary) {
  Rows rows = assignment_rows(counts, summary, variables_printed);
  for (const BarGroup& group : named_marginals(counts, summary, variables_printed)) {
    std::string values;
    for (const auto& [state, share] : group.shares) {
      values += fmt::format("{}{}: {:.6f}", values.empty() ? "" : "  ", state, share);
    }
    rows.emplace_back(group.name, values);
  }
  const std::size_t more = summary.marginals.size() + summary.assignment.size() - rows.size();
  if (more > 0) rows.emplace_back("...", fmt::format("and {} more: use --json or --output", more));
  return rows;
}

std::string case_text(const Counts& counts, const Summary& summary) {
  std::string text = layout(variable_rows(counts, summary));
  if (!text.empty()) text += '\n';
  if (!summary.joint.empty()) text += layout(joint_rows(counts, summary, variables_printed)) + '\n';
  text += layout(seeks_assignment(counts.task) ? weight_rows(summary)
                                               : answer_rows(summary, counts.task));
  if (summary.bounds && summary.stop != Stop::solved) text += layout(rule_rows(*summary.bounds));
  return text + layout(diagnostic_rows(summary)) + layout(Rows{{"method", method_text(summary)}}) +
         layout(labelled("", summary.decisions)) + layout(labelled("warning", summary.warnings));
}

}  // namespace

std::string counts_text(const Counts& counts, const RunFacts& run) {
  std::string text = layout(expected_count_rows(counts));
  if (!text.empty()) text = "expected counts\n" + text + '\n';
  if (counts.table != nullptr) {
    return text + layout(status_rows(counts)) +
           layout(labelled("warning", counts.tally.warnings())) + run_text(run);
  }
  if (counts.cases.size() == 1)
    return text + case_text(counts, counts.cases.front()) + run_text(run);
  for (std::size_t i = 0; i < counts.cases.size(); ++i) {
    text += fmt::format("case {}\n{}\n", i + 1, case_text(counts, counts.cases[i]));
  }
  return text + run_text(run);
}

std::string draws_text(const Summary& summary, const RunFacts& run) {
  return layout(draw_rows(summary)) + layout(labelled("", summary.decisions)) +
         layout(labelled("warning", summary.warnings)) + run_text(run);
}

std::string progress_text(const Summary& summary) {
  if (summary.log10_weight) {
    const auto ceiling = ceiling_text(summary);
    return fmt::format("log10 weight {:.4f}{}", *summary.log10_weight,
                       ceiling ? ", and at most " + *ceiling : "");
  }
  if (summary.status == Status::estimate && !summary.log10_z)
    return fmt::format("{} steps", summary.samples);
  if (!summary.log10_z) return "no weight found yet";
  if (summary.samples == 0) return fmt::format("log10 Z is roughly {:.2f}", *summary.log10_z);
  return fmt::format("log10 Z = {:.4f} from {} samples", *summary.log10_z, summary.samples);
}

std::string written_text(const Written& written, const RunFacts& run) {
  Rows rows = labelled("wrote", written.files);
  for (const auto& [name, size] : written.sizes) rows.emplace_back(name, std::to_string(size));
  return layout(rows) + layout(labelled("warning", run.warnings));
}

std::string info_text(const ModelInfo& info, const RunFacts& run) {
  return layout(shape_rows(info)) + run_text(run);
}

}  // namespace reckon
