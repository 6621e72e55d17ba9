#include "count/joint.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "count/limits.hpp"
#include "count/strategy.hpp"
#include "count/summarise.hpp"
#include "system/machine.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

constexpr double most_sampled_entries = 1 << 12;  // every step of a sampler weighs them all

Summary with_last_as_joint(Summary summary) {
  if (summary.marginals.empty()) return summary;
  summary.joint = std::move(summary.marginals.back());
  summary.marginals.pop_back();
  if (!summary.marginal_std_errors.empty()) summary.marginal_std_errors.pop_back();
  return summary;
}

}  // namespace

void check_joint_fits(const Model& model, const Options& options, std::size_t tables,
                      const Budget& budget) {
  constexpr double working_copies = 6;
  const double entries = table_entries(model.variables(), options.targets);
  const double bytes = sizeof(double) * entries * (working_copies + static_cast<double>(tables));
  require(bytes <= budget.bytes && entries <= max_table_entries,
          fmt::format("the joint table of these {} has {:.3g} entries, and would need about {} of "
                      "memory{}, more than the limit allows: name fewer targets",
                      counted(options.targets.size(), "target"), entries, format_bytes(bytes),
                      tables > 1 ? " for all the cases" : ""));
}

bool can_sample_joint(const Model& model, const Options& options) {
  return table_entries(model.variables(), options.targets) <= most_sampled_entries;
}

Summary find_joint(const Model& model, const Evidence& evidence, const Options& options,
                   const Budget& budget) {
  if (!can_sample_joint(model, options)) {
    return not_answered(
        options, budget,
        {fmt::format("no exact plan for the joint table was found within the limits, and one of "
                     "more than {} entries is not estimated: name fewer targets",
                     most_sampled_entries)});
  }
  Model with_joint = model;
  Options extended = options;
  extended.targets.push_back(add_entry_variable(with_joint, options.targets));
  if (options.progress)
    extended.progress = [&](const Summary& so_far) {
      options.progress(with_last_as_joint(so_far));
    };
  return with_last_as_joint(count_within(with_joint, evidence, extended, budget));
}

}  // namespace reckon
