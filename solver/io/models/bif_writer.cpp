// BIF as both pyAgrum and pgmpy read it: bare names, labelled rows, and a line for each brace.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "io/models/writers.hpp"
#include "model/normalised.hpp"
#include "model/validation.hpp"

namespace reckon {
namespace {

// pyAgrum takes a name that starts as a real number for one.
bool starts_as_real(std::string_view word) {
  const std::size_t end = word.find_first_not_of("0123456789");
  if (end == word.npos || word[end] == '-' || word[end] == '.') return true;
  return end > 0 && (word[end] == 'e' || word[end] == 'E') &&
         word.find_first_of("0123456789-", end) == end + 1;
}

std::string bare_name(std::string_view name, bool is_state) {
  const std::string_view digits = name.substr(name.starts_with('-') ? 1 : 0);
  if (is_state && !digits.empty() && std::ranges::all_of(digits, is_digit))
    return std::string(name);
  std::string bare;
  for (const char c : name) {
    const bool is_letter = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
    const bool stays = is_letter || is_digit(c) || c == '_' || c == '-' || (is_state && c == '.');
    if (stays || !bare.ends_with('_')) bare += stays ? c : '_';
  }
  // pgmpy finds the first two even inside a longer word.
  for (const std::string_view keyword :
       {"variable", "probability", "table", "default", "network", "type", "property", "discrete"}) {
    const bool counts_inside = keyword == "variable" || keyword == "probability";
    for (std::size_t at = 0;
         (counts_inside || bare == keyword) && (at = bare.find(keyword)) != bare.npos;)
      bare[at] = static_cast<char>(bare[at] - 'a' + 'A');
  }
  return starts_as_real(bare) ? (is_state ? "s" : "v") + bare : bare;
}

class BifNames {
 public:
  explicit BifNames(const Model& model) {
    std::vector<std::string> given;
    for (const Variable& variable : model.variables()) {
      given.push_back(variable.name.empty() ? fmt::format("v{}", given.size()) : variable.name);
      std::vector<std::string> own(variable.size);
      for (int x = 0; x < variable.size; ++x) own[x] = state_or_index(variable, x);
      states.push_back(made_bare(own, true));
    }
    variables = made_bare(given, false);
  }

  std::vector<std::string> variables, warnings;
  std::vector<std::vector<std::string>> states;

 private:
  // Those that need no change keep their names, and the others get new ones.
  std::vector<std::string> made_bare(std::span<const std::string> given, bool are_states) {
    const std::set<std::string> own(given.begin(), given.end());
    std::set<std::string> taken;
    std::vector<std::string> names;
    for (const std::string& name : given) {
      std::string bare = bare_name(name, are_states);
      while ((bare != name && own.contains(bare)) || !taken.insert(bare).second) bare += '_';
      if (bare != name && warnings.empty()) {
        warnings.push_back(
            fmt::format("some names were changed so that other programs can read the file, such as "
                        "{} to {}",
                        quote(name), quote(bare)));
      }
      names.push_back(std::move(bare));
    }
    return names;
  }
};

void write_law(const Model& model, const BifNames& names, const FactorView& factor, int axis,
               const Write& write) {
  std::vector<int> parents(factor.scope.begin(), factor.scope.end());
  parents.erase(parents.begin() + axis);
  std::vector<std::string_view> words(parents.size());
  for (std::size_t i = 0; i < parents.size(); ++i) words[i] = names.variables[parents[i]];
  write(fmt::format("probability ( {}{}{} ) {{\n", names.variables[factor.scope[axis]],
                    parents.empty() ? "" : " | ", fmt::join(words, ", ")));
  std::size_t rows = 0;
  std::vector<double> chances;
  for_rows(factor, axis, model.variables(), [&](const TableRow& row) {
    for (std::size_t i = parents.size(), rest = rows++; i-- > 0;) {
      const std::vector<std::string>& states = names.states[parents[i]];
      words[i] = states[std::exchange(rest, rest / states.size()) % states.size()];
    }
    chances.resize(row.size);
    for (std::size_t x = 0; x < row.size; ++x) chances[x] = factor.at(row[x]);
    write(fmt::format("  {} {};\n",
                      parents.empty() ? "table" : fmt::format("({})", fmt::join(words, ", ")),
                      fmt::join(chances, ", ")));
  });
  write("}\n");
}

}  // namespace

ModelText bif_text(const Model& model) {
  const std::vector<int> axes = child_axes(model, "a BIF file");
  const BifNames names(model);
  const auto write_all = [&model, axes, names](const Write& write) {
    write("network unknown {\n}\n");
    for (std::size_t v = 0; v < names.variables.size(); ++v) {
      write(fmt::format("variable {} {{\n  type discrete [ {} ] {{ {} }};\n}}\n",
                        names.variables[v], names.states[v].size(),
                        fmt::join(names.states[v], ", ")));
    }
    auto axis = axes.begin();
    for_table_factors(
        model, [&](const FactorView& factor) { write_law(model, names, factor, *axis++, write); });
  };
  return {write_all, names.warnings};
}

}  // namespace reckon
