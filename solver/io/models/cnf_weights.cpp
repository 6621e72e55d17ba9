#include "io/models/cnf_weights.hpp"

#include <fmt/format.h>

#include <climits>
#include <utility>

namespace reckon {
namespace {

constexpr std::string_view negative_weight = "a weight must be finite and not negative";

}  // namespace

Fraction CnfWeights::weight_in(std::string_view word) const {
  const std::optional<Fraction> weight = Fraction::parse(word);
  if (!weight) {
    source_.fail(fmt::format(
        "expected a weight, a number such as 0.25, 1/4 or 2**-2 with at most {} digits and no "
        "larger exponent, but found {}",
        Fraction::most_digits, quote(word)));
  }
  if (weight->is_negative()) source_.fail(negative_weight);
  return *weight;
}

void CnfWeights::adopt(Style style) {
  if (std::exchange(style_, style) != style && !empty())
    source_.fail("this file has two styles of weights");
}

void CnfWeights::set(int literal, const Fraction& value) {
  const auto [at, is_new] = weights_.emplace(literal, Weight{value, source_.line()});
  if (is_new) source_.made_progress();
  if (!is_new && at->second.value != value)
    source_.fail(fmt::format("{} has two weights", literal));
}

bool CnfWeights::ends_with_zero(std::string_view rest) const {
  rest = trim(rest);
  if (!rest.empty() && rest != "0")
    source_.fail(fmt::format("unexpected {} after a weight", quote(rest)));
  return !rest.empty();
}

void CnfWeights::read_w_line(std::string_view rest) {
  adopt(Style::w_lines);
  const int literal = source_.integer_in(take_word(rest), "a literal", -INT_MAX, INT_MAX);
  const std::string_view word = take_word(rest);
  if (literal > 0 && to_number(word) == -1) {
    unweighted_line_ = source_.line();
    for (const int either : {literal, -literal}) set(either, weight_in("1"));
  } else {
    set(literal, weight_in(word));
    has_negative_literal_ |= literal < 0;
  }
  has_closing_zero_ |= ends_with_zero(rest);
}

void CnfWeights::read_weight_comment(std::string_view rest) {
  adopt(Style::comments);
  const int literal = source_.integer_in(take_word(rest), "a literal", -INT_MAX, INT_MAX);
  set(literal, weight_in(take_word(rest)));
  ends_with_zero(rest);
}

void CnfWeights::read_list(std::string_view rest) {
  if (style_ == Style::list) source_.fail("this is a second list of weights");
  adopt(Style::list);
  int literal = 1;
  for (std::string_view word; !(word = take_word(rest)).empty();) {
    set(literal, weight_in(word));
    literal = literal > 0 ? -literal : 1 - literal;
  }
}

void CnfWeights::read_multiplier(std::string_view rest) {
  if (multiplier_) source_.fail("this is a second MUST MULTIPLY BY: join the two in one");
  multiplier_ = weight_in(take_word(rest));
  ends_with_zero(rest);
}

// Cachet weighs variables, so a negative literal shows the competition's style.
bool CnfWeights::are_cachets() const {
  return style_ == Style::w_lines && !has_wcnf_header_ && !has_negative_literal_;
}

void CnfWeights::check_literals(int variables) const {
  if (unweighted_line_ > 0 && !are_cachets()) {
    source_.fail_at(
        unweighted_line_,
        fmt::format("{}, unless all the weights are in Cachet's style", negative_weight));
  }
  if (style_ == Style::list && std::ssize(weights_) != 2L * variables) {
    source_.fail_at(weights_.at(1).line,
                    fmt::format("{} need {} weights, but this list has {}",
                                counted(variables, "variable"), 2L * variables, weights_.size()));
  }
  for (const auto& [literal, weight] : weights_) {
    if (literal == 0 || std::abs(literal) > variables)
      source_.fail_at(weight.line, fmt::format("there is no variable {}", std::abs(literal)));
    if (weights_.contains(-literal)) continue;
    if (weight.value.complement().is_negative())
      source_.fail_at(weight.line, "this weight is above 1, so the opposite literal needs its own");
    if (has_wcnf_header_ && style_ == Style::w_lines) {
      source_.fail_at(
          weight.line,
          "the opposite literal needs a weight of its own: after `p wcnf` it could be 1, "
          "or 1 minus this");
    }
  }
}

std::vector<double> CnfWeights::factors_of(int literal) {
  const auto own = weights_.find(literal);
  const auto known = own != weights_.end() ? own : weights_.find(-literal);
  if (known == weights_.end()) return {are_cachets() ? 0.5 : 1};
  const auto& [value, line] = known->second;
  completed_ += known == own ? 0 : 1;
  std::vector<double> factors = (known == own ? value : value.complement()).factors();
  if ((extra_factors_ += factors.size() - 1) > 1 << 20)
    source_.fail_at(line, "too many weights are far outside the range of a double");
  return factors;
}

void CnfWeights::ignore_weights_of(int hidden) {
  for (const int literal : {hidden, -hidden}) {
    const auto given = weights_.find(literal);
    if (given == weights_.end() || given->second.value.factors() == std::vector{1.0}) continue;
    source_.warn_once("hidden weight",
                      fmt::format("only shown variables are weighed in a projected count, so the "
                                  "weight on line {} was not used, nor any like it",
                                  given->second.line));
  }
}

void CnfWeights::check_assumptions(bool lacks_some) const {
  // Cachet's lines have no closing 0, and weigh no negative literal.
  const bool has_two_styles = style_ == Style::w_lines && !has_wcnf_header_ &&
                              has_closing_zero_ != has_negative_literal_ && unweighted_line_ == 0;
  if (has_two_styles && lacks_some) {
    source_.fail_at(weights_.begin()->second.line,
                    "a variable with no `w` line may weigh 0.5 for each value, as in Cachet, or 1: "
                    "give it a weight, or write `c p weight LITERAL WEIGHT 0`");
  }
  if (completed_ > 0 && (has_two_styles || !are_cachets())) {
    source_.warn(fmt::format("gave {} with no weight 1 minus that of the opposite one",
                             counted(completed_, "literal")));
  }
}

void CnfWeights::add_to(Model& model, int variables) {
  check_literals(variables);
  int unweighted = 0;
  for (int v = 1; v <= variables && !empty(); ++v) {
    source_.deadline().check();
    if (model.variables()[v - 1].hidden) {
      ignore_weights_of(v);
      continue;
    }
    unweighted += weights_.contains(v) || weights_.contains(-v) ? 0 : 1;
    std::vector<double> if_false = factors_of(-v);
    std::vector<double> if_true = factors_of(v);
    if_false.resize(std::max(if_false.size(), if_true.size()), 1);
    if_true.resize(if_false.size(), 1);
    for (std::size_t i = 0; i < if_true.size(); ++i)
      model.add_factor({{v - 1}, {if_false[i], if_true[i]}});
  }
  if (multiplier_) {
    for (const double factor : multiplier_->whole_factors()) model.add_factor({{}, {factor}});
  }
  check_assumptions(unweighted > 0);
}

}  // namespace reckon
