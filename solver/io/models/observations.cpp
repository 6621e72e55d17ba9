#include "io/models/observations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cfloat>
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

// Whether the states speak of quantities, as [0,5) and 10_to_20 do. s1, s2 and s3 only count.
bool names_quantities(const Variable& variable) {
  std::size_t with_digits = 0;
  bool count_up = true;
  std::optional<double> last;
  for (const std::string& state : variable.states) {
    const std::size_t start = std::ranges::find_if(state, is_digit) - state.begin();
    with_digits += start < state.size() ? 1 : 0;
    const std::optional<double> number = to_number(state.substr(start));
    count_up &= number && *number == last.value_or(*number == 0 ? -1 : 0) + 1 &&
                variable.states[0].starts_with(state.substr(0, start));
    last = number;
  }
  return 2 * with_digits > variable.states.size() && !count_up;
}

// A name, an index or a quantity, unless the last two disagree.
std::optional<int> find_state(std::string_view text, const Variable& variable) {
  if (const std::optional<int> named = find_quoted_name(text, variable.states)) return named;
  const std::optional<int> index = find_index(text, variable.states, variable.size);
  const std::optional<int> equal = find_equal_number(text, variable);
  if (!index || index == equal) return equal;
  if (variable.levels.empty() ? !names_quantities(variable) : !equal) return index;
  throw UsageError(fmt::format(
      "for {}, {} may be a measured value or the index of the state {}: name the state{}",
      quote(variable.name), text, quote(state_or_index(variable, *index)),
      equal ? fmt::format(", or write {}.0 for the value", text) : ""));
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
    if (const auto value = find_state(trim(text.substr(0, end)), variable)) {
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

int state_called(std::string_view text, const Model& model, int variable) {
  if (const std::optional<int> value = find_state(text, model.variables()[variable])) return *value;
  throw no_such_state(name_or_index(model, variable), model.variables()[variable], text);
}

std::optional<int> state_at(double quantity, const Variable& variable) {
  const std::vector<double>& levels = variable.levels;
  if (std::ssize(levels) == variable.size) {
    if (std::ranges::count(levels, quantity) != 1) return std::nullopt;
    return static_cast<int>(std::ranges::find(levels, quantity) - levels.begin());
  }
  std::optional<int> state;
  for (int i = 0; i + 1 < std::ssize(levels) && i < variable.size; ++i) {
    const auto [low, high] = std::minmax(levels[i], levels[i + 1]);
    if (low == quantity && high == quantity) return i;
    const bool is_highest = high == std::max(levels.front(), levels.back());
    if (low <= quantity && (quantity < high || (quantity == high && is_highest))) state = i;
  }
  return state;
}

std::optional<int> find_equal_number(std::string_view text, const Variable& variable) {
  const auto number_in = [](std::string_view word) -> std::optional<double> {
    if (is_one_of(word, {"true", "false"})) return same_word(word, "true") ? 1 : 0;
    return to_number(word);
  };
  const std::optional<double> number = number_in(text);
  if (!number) return std::nullopt;
  if (const auto state = to_number(text) ? state_at(*number, variable) : std::nullopt) return state;
  if (variable.states.empty() && variable.levels.empty()) {
    const bool is_value = *number >= 0 && *number < variable.size && *number == std::floor(*number);
    return is_value ? std::optional(static_cast<int>(*number)) : std::nullopt;
  }
  // In single precision, 0.1 comes as 0.10000000149.
  for (const bool is_single : {false, true}) {
    const auto is_equal = [&](const std::string& state) {
      const double own = number_in(state).value_or(NAN);
      return (is_single && std::abs(own) < FLT_MAX ? static_cast<float>(own) : own) == *number;
    };
    if (std::ranges::count_if(variable.states, is_equal) != 1) continue;
    return static_cast<int>(std::ranges::find_if(variable.states, is_equal) -
                            variable.states.begin());
  }
  return std::nullopt;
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
