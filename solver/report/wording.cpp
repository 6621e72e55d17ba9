#include "report/wording.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/validation.hpp"
#include "report/names.hpp"

namespace reckon {
namespace {

std::string rounded_down(std::optional<double> value) {
  return value ? fmt::format("{:.4f}", std::floor(*value * 1e4) / 1e4) : "none";
}

std::string rounded_up(double value) { return fmt::format("{:.4f}", std::ceil(value * 1e4) / 1e4); }

std::string label_of(const Model& model, int variable) {
  return (model.variables()[variable].name.empty() ? "variable " : "") +
         name_or_index(model, variable);
}

}  // namespace

std::string log10_text(double log10, int digits) {
  return fmt::format("{:.{}f}", std::abs(log10) < 5e-10 ? 0 : log10, digits);
}

std::string power_of_ten(double log10, int digits) {
  if (std::abs(log10) < 300) return fmt::format("{:.{}g}", std::pow(10.0, log10), digits);
  const double half_digit = std::log10(1 - 0.5 * std::pow(10.0, -digits));
  const double exponent = std::floor(log10 - half_digit);
  return fmt::format("{:.{}g}e{:+.0f}", std::pow(10.0, log10 - exponent), digits, exponent);
}

bool has_exact_z(const Summary& summary) { return summary.log10_z && summary.confidence == 1; }

std::optional<std::string> bounds_text(const Summary& summary) {
  if (summary.stop == Stop::solved || summary.confidence.value_or(1) == 1) return std::nullopt;
  const std::string lower = rounded_down(summary.log10_lower);
  const std::string upper = rounded_up(summary.log10_upper.value_or(0));
  const std::string range = !summary.log10_upper   ? "at least " + lower
                            : !summary.log10_lower ? "at most " + upper
                                                   : fmt::format("from {} to {}", lower, upper);
  return fmt::format("{}, with {} confidence", range, percentage(*summary.confidence));
}

std::optional<std::string> floor_text(const Summary& summary) {
  if (!summary.log10_floor || summary.confidence == 1) return std::nullopt;
  return rounded_down(summary.log10_floor);
}

std::string method_text(const Summary& summary) {
  std::string text = name_of(summary.method);
  if (summary.stop == Stop::solved) return text;
  if (summary.w) text += fmt::format(", w = {}", *summary.w);
  if (summary.proposal) text += ", " + name_of(*summary.proposal);
  if (summary.ibound) text += fmt::format("({})", *summary.ibound);
  if (summary.samples > 0) {
    text += fmt::format(", {} samples in {} batches", summary.samples, summary.batches);
  }
  return text;
}

Rows rule_rows(const LowerBounds& bounds) {
  std::string runs;
  for (const std::optional<double>& run : bounds.runs) {
    runs += (runs.empty() ? "" : ", ") + (run ? fmt::format("{:.4f}", *run) : "none");
  }
  return {{"betting", rounded_down(bounds.betting)},
          {"martingale", rounded_down(bounds.martingale)},
          {"markov_min", rounded_down(bounds.markov_min)},
          {"markov_average", rounded_down(bounds.markov_average)},
          {"runs", runs}};
}

Rows diagnostic_rows(const Summary& summary) {
  Rows rows;
  if (summary.log10_std_error) {
    rows.emplace_back("std. error", fmt::format("{:.2g} in log10 (a diagnostic, not a bound)",
                                                *summary.log10_std_error));
  }
  if (!summary.marginal_std_errors.empty()) {
    double largest = 0;
    for (const auto& errors : summary.marginal_std_errors)
      largest = std::max(largest, std::ranges::max(errors));
    rows.emplace_back("std. error", fmt::format("up to {:.2g} in a marginal", largest));
  }
  if (summary.ess && !summary.log10_z) {
    rows.emplace_back("effective size", fmt::format("{:.0f}", *summary.ess));
  } else if (summary.ess) {
    rows.emplace_back("effective size",
                      fmt::format("{:.1f} of {} batches", *summary.ess, summary.batches));
  }
  if (summary.tail_index) {
    rows.emplace_back("tail index",
                      fmt::format("{:.2f} (above 0.5 is heavy)", *summary.tail_index));
  }
  return rows;
}

Rows shape_rows(const ModelInfo& info) {
  Rows rows{
      {"variables", fmt::format("{}, {} observed, with up to {} values", info.variables,
                                info.observed, info.largest_domain)},
      {"factors", fmt::format("{}, over up to {} variables", info.factors, info.largest_scope)},
      {"entries", fmt::format("{}, {:.1f}% zeros", info.entries, 100 * info.zero_share)}};
  if (info.hidden > 0)
    rows.emplace_back("hidden",
                      fmt::format("{} variables, so the count is projected", info.hidden));
  if (const auto& structure = info.structure) {
    rows.emplace_back("components", std::to_string(structure->components));
    rows.emplace_back("induced width", fmt::format("{} (min-fill)", structure->induced_width));
    rows.emplace_back("height", std::to_string(structure->height));
    for (const auto& [w, size] : structure->cutset_by_w) {
      rows.emplace_back(fmt::format("{}-cutset", w), fmt::format("{} variables", size));
    }
  }
  return rows;
}

Rows assignment_rows(const Counts& counts, const Summary& summary, std::size_t most) {
  Rows rows;
  for (std::size_t i = 0; i < std::min(summary.assignment.size(), most); ++i) {
    const int v = counts.variables[i];
    rows.emplace_back(label_of(counts.model, v),
                      state_or_index(counts.model.variables()[v], summary.assignment[i]));
  }
  return rows;
}

std::optional<std::string> ceiling_text(const Summary& summary) {
  if (!summary.log10_upper || summary.status == Status::exact) return std::nullopt;
  return rounded_up(*summary.log10_upper);
}

std::vector<BarGroup> named_marginals(const Counts& counts, const Summary& summary,
                                      std::size_t most) {
  constexpr std::size_t most_states = 1000;
  std::vector<BarGroup> groups;
  for (std::size_t i = 0; i < std::min(summary.marginals.size(), most); ++i) {
    const int v = counts.variables[i];
    BarGroup& group = groups.emplace_back();
    group.name = label_of(counts.model, v);
    const std::span<const double> marginal = summary.marginals[i];
    const std::size_t shown = std::min(marginal.size(), most_states);
    for (int x = 0; x < static_cast<int>(shown); ++x)
      group.shares.emplace_back(state_or_index(counts.model.variables()[v], x), marginal[x]);
    if (const auto rest = marginal.subspan(shown); !rest.empty())
      group.shares.emplace_back(fmt::format("{} more", rest.size()),
                                std::reduce(rest.begin(), rest.end()));
  }
  return groups;
}

std::string joint_label(const Counts& counts, std::size_t entry) {
  std::string label;
  for (auto v = counts.variables.rbegin(); v != counts.variables.rend(); ++v) {
    const Variable& variable = counts.model.variables()[*v];
    label = fmt::format("{}={}{}{}", name_or_index(counts.model, *v),
                        state_or_index(variable, static_cast<int>(entry % variable.size)),
                        label.empty() ? "" : " & ", label);
    entry /= variable.size;
  }
  return label;
}

Rows joint_rows(const Counts& counts, const Summary& summary, std::size_t most) {
  Rows rows;
  for (std::size_t i = 0; i < std::min(summary.joint.size(), most); ++i)
    rows.emplace_back(fmt::format("{:.6f}", summary.joint[i]), joint_label(counts, i));
  if (summary.joint.size() > most)
    rows.emplace_back("...", fmt::format("and {} more: use --json", summary.joint.size() - most));
  return rows;
}

Rows expected_count_rows(const Counts& counts) {
  constexpr std::size_t most_tables = 100;
  constexpr std::size_t most_entries = 12;
  Rows rows;
  bool is_cut = false;
  for (std::size_t t = 0; t < counts.expected_counts.size(); ++t) {
    const std::span<const double> all = counts.expected_counts[t];
    is_cut = is_cut || all.size() > most_entries || (rows.size() == most_tables && !all.empty());
    if (all.empty() || rows.size() == most_tables) continue;
    rows.emplace_back(
        fmt::format("table {}", t),
        fmt::format("{:.6f}{}", fmt::join(all.first(std::min(all.size(), most_entries)), " "),
                    all.size() > most_entries ? " ..." : ""));
  }
  if (is_cut) rows.emplace_back("...", "--json gives all");
  return rows;
}

Rows status_rows(const Counts& counts) {
  Rows rows{{"cases", std::to_string(counts.tally.size())}};
  for (const Status status : all_statuses) {
    if (const auto count = counts.tally.count(status))
      rows.emplace_back(name_of(status), std::to_string(count));
  }
  return rows;
}

Rows draw_rows(const Summary& summary) {
  if (summary.samples == 0) return {{"draws", fmt::format("none ({})", name_of(summary.status))}};
  if (summary.status == Status::exact)
    return {{"draws", fmt::format("{}, exact and independent", summary.samples)}};
  return {{"draws", fmt::format("{}, weighted and independent", summary.samples)},
          {"effective size", fmt::format("{:.1f}", summary.ess.value_or(0))}};
}

}  // namespace reckon
