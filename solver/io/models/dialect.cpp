#include "io/models/dialect.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "model/factor_graph.hpp"
#include "reckon/errors.hpp"

namespace reckon {

std::vector<std::string> dialect_names() { return {"standard", "agrum", "pgmpy"}; }

std::optional<Dialect> dialect_named(std::string_view name) {
  if (name.empty()) return std::nullopt;
  if (const auto found = find_name(name, dialect_names())) return static_cast<Dialect>(*found);
  throw UsageError(fmt::format("the dialect must be one of {}, not {}",
                               fmt::join(dialect_names(), ", "), quote(name)));
}

std::vector<int> axes_in(Dialect dialect, std::span<const int> scope) {
  std::vector<int> axes(scope.begin(), scope.end());
  if (dialect != Dialect::standard && !axes.empty())
    std::reverse(axes.begin(), axes.end() - (dialect == Dialect::agrum ? 1 : 0));
  return axes;
}

std::vector<double> reordered(std::span<const double> values, std::span<const int> axes,
                              std::span<const int> scope, std::span<const int> sizes) {
  const std::vector<std::size_t> offsets = offsets_in(axes, scope, sizes);
  std::vector<double> result(offsets.size());
  std::ranges::transform(offsets, result.begin(), [&](std::size_t at) { return values[at]; });
  return result;
}

void refuse_agrum_order(const TextSource& source, long line) {
  source.fail_at(
      line,
      "this file has the marks of pyAgrum (aGrUM), which lists tables in an order of its own, and "
      "the two orders give different models. Give --dialect agrum if the model was built in "
      "pyAgrum or loaded there from another format, and --dialect standard if it was only loaded "
      "from this format and saved again. For a Bayesian network it is safer to save it as BIF");
}

}  // namespace reckon
