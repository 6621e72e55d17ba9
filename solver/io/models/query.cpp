// A UAI query file is `count variable...`.
#include <fmt/format.h>

#include <climits>

#include "io/models/model_formats.hpp"
#include "model/validation.hpp"
#include "reckon/read.hpp"

namespace reckon {

std::vector<int> read_query(const std::filesystem::path& path, const Model& model,
                            const ReadOptions& options) {
  TextSource source(path, options);
  return read_query(source, model);
}

std::vector<int> read_query(TextSource& source, const Model& model) {
  source.blank_no_break_spaces();
  source.set_syntax(uai_syntax);
  if (source.at_end())
    source.fail("this query file is empty: it needs a count, and then that many variables");
  const long long count = source.integer("the number of query variables", 0, INT_MAX);
  std::vector<int> query;
  TargetChecker checker(model);
  while (std::ssize(query) < count) {
    if (source.at_end())
      source.fail(fmt::format("the file ends after {} of its {} variables", query.size(), count));
    query.push_back(static_cast<int>(source.integer("a variable's number", 0, INT_MAX)));
    if (const Fault fault = checker.add(query.back())) source.fail(*fault);
  }
  if (!source.at_end()) {
    source.fail(
        fmt::format("the count is {}, but more follows: a query is `count variable...`", count));
  }
  return query;
}

}  // namespace reckon
