#include "io/models/observations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/text.hpp"
#include "model/validation.hpp"
#include "reckon/errors.hpp"
#include "reckon/read.hpp"
#include "system/processor.hpp"

namespace reckon {
namespace {

std::string_view unquoted(std::string_view text) {
  const bool is_quoted =
      text.size() > 1 && (text[0] == '\'' || text[0] == '"') && text.back() == text[0];
  return is_quoted ? text.substr(1, text.size() - 2) : text;
}

// Where the names are numbers themselves, a number is never an index.
std::optional<int> find_index(std::string_view text, std::span<const std::string> names,
                              int count) {
  if (const std::optional<int> found = find_quoted_name(text, names)) return found;
  int index = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), index);
  if (error != std::errc() || end != text.data() + text.size() || index < 0 || index >= count ||
      std::ranges::any_of(names, [](const auto& name) { return to_number(name).has_value(); })) {
    return std::nullopt;
  }
  return index;
}

std::string hint(std::string_view text, std::span<const std::string> names, int count) {
  const std::string near = suggest(text, names);
  return near.empty() ? fmt::format("; they are numbered from 0 to {}", count - 1) : near;
}

UsageError no_such_state(std::string_view name, const Variable& variable, std::string_view state) {
  return UsageError(fmt::format("{} has no state {}{}", quote(name), quote(state),
                                hint(state, variable.states, variable.size)));
}

// A comma ends a name unless the longer text is one too.
int take_variable(std::string_view& text, std::span<const std::string> names) {
  std::size_t end = std::min(text.find(','), text.size());
  for (const std::string& name : names) {
    const bool fits = name.size() > end && text.starts_with(name);
    if (fits && (name.size() == text.size() || text[name.size()] == ',')) end = name.size();
  }
  const int variable = find_variable(trim(text.substr(0, end)), names);
  text = trim(text.substr(std::min(end + 1, text.size())));
  return variable;
}

// A comma ends an observation unless the longer text names a state.
Observation take_observation(std::string_view& text, const Model& model,
                             std::span<const std::string> names) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos) {
    throw UsageError(fmt::format("an observation is NAME=STATE, not {}", quote(text)));
  }
  const std::string_view name = trim(text.substr(0, equals));
  const int index = find_variable(name, names);
  const Variable& variable = model.variables()[index];
  text.remove_prefix(equals + 1);
  std::size_t longest = 0;
  for (const std::string& state : variable.states) longest = std::max(longest, state.size());
  const std::size_t last = text.find_first_not_of(' ') + longest;
  for (std::size_t end = std::min(text.find(',', last), text.size());
       end != std::string_view::npos && end > 0; end = text.rfind(',', end - 1)) {
    if (const auto value = find_index(trim(text.substr(0, end)), variable.states, variable.size)) {
      text.remove_prefix(std::min(end + 1, text.size()));
      return {index, *value};
    }
  }
  throw no_such_state(name, variable, trim(text.substr(0, text.find(','))));
}

}  // namespace

int find_variable(std::string_view name, std::span<const std::string> names) {
  const auto count = static_cast<int>(names.size());
  if (const std::optional<int> index = find_index(name, names, count)) return *index;
  throw UsageError(
      fmt::format("the model has no variable {}{}", quote(name), hint(name, names, count)));
}

std::optional<int> find_quoted_name(std::string_view text, std::span<const std::string> names) {
  if (text.empty()) return std::nullopt;
  for (const std::string& form :
       {std::string(text), std::string(unquoted(text)), fmt::format("'{}'", text)}) {
    if (const auto found = find_name(form, names)) return static_cast<int>(*found);
  }
  return std::nullopt;
}

Observation find_observation(std::string_view name, std::string_view state, const Model& model,
                             std::span<const std::string> names) {
  const int index = find_variable(name, names);
  const Variable& variable = model.variables()[index];
  std::optional<int> value = find_index(state, variable.states, variable.size);
  if (!value) value = find_equal_number(state, variable);
  if (!value) throw no_such_state(name, variable, state);
  return {index, *value};
}

std::optional<int> find_equal_number(std::string_view text, const Variable& variable) {
  const auto number_in = [](std::string_view word) -> std::optional<double> {
    if (is_one_of(word, {"true", "false"})) return same_word(word, "true") ? 1 : 0;
    return to_number(word);
  };
  const std::optional<double> number = number_in(text);
  if (!number) return std::nullopt;
  if (variable.states.empty()) {
    const bool is_value = *number >= 0 && *number < variable.size && *number == std::floor(*number);
    return is_value ? std::optional(static_cast<int>(*number)) : std::nullopt;
  }
  const auto is_equal = [&](const std::string& state) { return number_in(state) == number; };
  if (std::ranges::count_if(variable.states, is_equal) != 1) return std::nullopt;
  return static_cast<int>(std::ranges::find_if(variable.states, is_equal) -
                          variable.states.begin());
}

Likelihood parse_likelihood(std::string_view text, const Model& model) {
  const StandardArithmetic arithmetic;
  const std::size_t equals = text.rfind('=');
  if (equals == std::string_view::npos)
    throw UsageError(fmt::format("a likelihood is NAME=W1:W2:..., not {}", quote(text)));
  Likelihood likelihood{find_variable(trim(text.substr(0, equals)), names_of(model.variables())),
                        {}};
  for (const std::string& word : split_list(text.substr(equals + 1), ':')) {
    const std::optional<double> weight = to_number(word);
    if (!weight) {
      throw UsageError(
          fmt::format("a likelihood is NAME=W1:W2:..., but {} is no number", quote(word)));
    }
    likelihood.weights.push_back(*weight);
  }
  if (const Fault fault = likelihood_fault(model, likelihood)) throw UsageError(*fault);
  return likelihood;
}

Evidence parse_observations(std::string_view text, const Model& model) {
  const StandardArithmetic arithmetic;
  const std::vector<std::string> names = names_of(model.variables());
  Evidence evidence;
  EvidenceChecker checker(model);
  while (!trim(text).empty()) {
    evidence.push_back(take_observation(text, model, names));
    if (const Fault fault = checker.add(evidence.back())) throw UsageError(*fault);
  }
  return evidence;
}

std::vector<int> parse_targets(std::string_view text, const Model& model) {
  const StandardArithmetic arithmetic;
  const std::vector<std::string> names = names_of(model.variables());
  std::vector<int> targets;
  for (text = trim(text); !text.empty();) targets.push_back(take_variable(text, names));
  return answered_variables(model, Task::mmap, targets);
}

}  // namespace reckon
