#include "io/models/observations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cfloat>
#include <charconv>
#include <cmath>
#include <numeric>
#include <unordered_map>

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

// The first `mark` ends a name, unless the text up to a later one or to its end is a name too.
std::size_t end_of_name(std::string_view text, char mark, const VariableNames& names) {
  std::size_t end = std::min(text.find(mark), text.size());
  for (const std::string& name : names.all()) {
    if (name.size() <= end || !text.starts_with(name)) continue;
    if (name.size() == text.size() ? mark == ',' : text[name.size()] == mark) end = name.size();
  }
  return end;
}

int take_variable(std::string_view& text, const VariableNames& names) {
  const std::size_t end = end_of_name(text, ',', names);
  const int variable = names.find(trim(text.substr(0, end)));
  text = trim(text.substr(std::min(end + 1, text.size())));
  return variable;
}

// A comma ends an observation unless the longer text names a state.
Observation take_observation(std::string_view& text, const Model& model,
                             const VariableNames& names) {
  text = trim(text);
  const std::size_t equals = end_of_name(text, '=', names);
  if (equals == text.size()) {
    throw UsageError(fmt::format("an observation is NAME=STATE, not {}", quote(text)));
  }
  const std::string_view name = trim(text.substr(0, equals));
  const int index = names.find(name);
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

VariableNames::VariableNames(const Model& model)
    : count_(static_cast<int>(model.variables().size())),
      all_(names_of(model.variables())),
      variables_(count_),
      is_shared_(count_, false) {
  std::iota(variables_.begin(), variables_.end(), 0);
  std::unordered_map<std::string_view, std::size_t> places;
  for (int v = 0; v < count_; ++v) {
    const std::string& alias = model.variables()[v].alias;
    if (alias.empty()) continue;
    const auto [place, is_new] = places.try_emplace(alias, all_.size());
    if (!is_new) {
      is_shared_[place->second] = true;
      continue;
    }
    all_.push_back(alias);
    variables_.push_back(v);
    is_shared_.push_back(false);
  }
  for (int place = 0; place < std::ssize(all_); ++place) {
    if (all_[place].empty()) continue;
    if (distinct_.add(all_[place]) == first_place_.size()) first_place_.push_back(place);
    has_numbers_ = has_numbers_ || to_number(unquoted(all_[place]));
  }
}

std::optional<std::string> VariableNames::ambiguity_at(std::size_t place) const {
  if (!is_shared_[place]) return std::nullopt;
  return fmt::format("several variables are called {}: give one's number", quote(all_[place]));
}

int VariableNames::find(std::string_view name) const {
  // The usual cases need no look at every name.
  const auto exact = distinct_.find(name);
  const std::optional<int> place =
      exact ? first_place_[*exact]
            : find_index(name,
                         is_digits(name) && !has_numbers_ ? std::span<const std::string>() : all_,
                         count_);
  if (!place)
    throw UsageError(
        fmt::format("the model has no variable {}{}", quote(name), hint(name, all_, count_)));
  if (const auto fault = ambiguity_at(*place)) throw UsageError(*fault);
  return variables_[*place];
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
  Likelihood likelihood{VariableNames(model).find(trim(text.substr(0, equals))), {}};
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
  const VariableNames names(model);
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
  const VariableNames names(model);
  std::vector<int> targets;
  for (text = trim(text); !text.empty();) targets.push_back(take_variable(text, names));
  return answered_variables(model, Task::mmap, targets);
}

}  // namespace reckon
