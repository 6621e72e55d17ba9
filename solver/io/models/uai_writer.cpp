// Written for other solvers: no comments, always MARKOV, since some take BAYES to mean normalised,
// and a table of ones for a variable in no factor, since some leave such variables out of Z.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "io/models/writers.hpp"
#include "model/factors.hpp"

namespace reckon {

void write_uai(const Model& model, const Write& write, bool as_logs) {
  const std::span<const Variable> variables = model.variables();
  const auto for_own = as_logs ? for_each_factor : for_plain_factors;
  std::vector<bool> is_used(variables.size());
  std::size_t count = 0;
  for_own(model, [&](const FactorView& factor) {
    for (const int variable : factor.scope) is_used[variable] = true;
    ++count;
  });
  std::vector<Factor> ones;
  std::vector<int> sizes;
  for (int v = 0; v < std::ssize(variables); ++v) {
    sizes.push_back(variables[v].size);
    if (!is_used[v]) ones.push_back({{v}, std::vector(variables[v].size, 1.0)});
  }
  const auto for_factors = [&](const VisitFactor& visit) {
    for_own(model, visit);
    for (const Factor& factor : ones) visit({factor.scope, factor.values});
  };
  write(fmt::format("MARKOV\n{}\n{}\n{}\n", sizes.size(), fmt::join(sizes, " "),
                    count + ones.size()));
  for_factors([&](const FactorView& factor) {
    write(fmt::format("{}{}{}\n", factor.scope.size(), factor.scope.empty() ? "" : " ",
                      fmt::join(factor.scope, " ")));
  });
  std::vector<double> logs;
  for_factors([&](const FactorView& factor) {
    write(fmt::format("\n{}\n", factor.values.size()));
    logs.resize(as_logs ? factor.values.size() : 0);
    for (std::size_t i = 0; i < logs.size(); ++i) logs[i] = factor.log_at(i);
    constexpr std::size_t in_a_line = 16;
    for (std::span<const double> left = as_logs ? logs : factor.values; !left.empty();) {
      const std::span<const double> line = left.first(std::min(left.size(), in_a_line));
      write(fmt::format("{}\n", fmt::join(line, " ")));
      left = left.subspan(line.size());
    }
  });
}

std::string evidence_text(std::span<const Evidence> cases) {
  std::string text = cases.size() == 1 ? "" : fmt::format("{}\n", cases.size());
  for (const Evidence& evidence : cases) {
    std::map<int, int> values;
    for (const auto [variable, value] : evidence) values[variable] = value;
    text += std::to_string(values.size());
    for (const auto& [variable, value] : values) text += fmt::format(" {} {}", variable, value);
    text += '\n';
  }
  return text;
}

}  // namespace reckon
