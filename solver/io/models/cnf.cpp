// DIMACS CNF. A variable is named by its number, and its value 1 is true. Counters put much in
// comments, so one that could change the count is either honoured or refused.
#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <map>
#include <utility>

#include "io/models/cnf_parities.hpp"
#include "io/models/cnf_weights.hpp"
#include "io/models/model_formats.hpp"
#include "model/validation.hpp"

namespace reckon {
namespace {

constexpr std::size_t most_unused = 1 << 20;

bool starts_like_number(std::string_view word) {
  const std::size_t first = word.find_first_not_of("+-.");
  return first != std::string_view::npos && is_digit(word[first]);
}

class CnfReader {
 public:
  /// `task` is set under the competition's rules.
  CnfReader(TextSource& source, std::optional<std::string_view> task)
      : source_(source), weights_(source), task_(task) {}

  CnfFile read() {
    for (std::string_view line; source_.next_line(line);) read_line(line);
    if (variables_ < 0) source_.fail("there is no line `p cnf VARIABLES CLAUSES`");
    if (weights_.has_wcnf_header() && weights_.empty()) refuse_max_sat();
    if (!clause_.empty() || is_parity_)
      source_.fail("the last clause has no 0 at its end: is the file cut?");
    // Some programs leave XOR lines out of the header's number.
    if (clauses_ == promised_ + std::ssize(parities_)) promised_ = clauses_;
    // Cachet's own encoder counts clauses that it does not write.
    if (clauses_ < promised_ && !weights_.are_cachets()) {
      source_.fail(fmt::format("the file ends after {} of its {} clauses", clauses_, promised_));
    }
    if (clauses_ > promised_ && (task_ || !type_.empty())) {
      source_.fail_at(header_line_,
                      fmt::format("the header has {} clauses, but {} are listed, which "
                                  "the competition's format forbids",
                                  promised_, clauses_));
    }
    if (clauses_ != promised_)
      source_.warn(
          fmt::format("the header has {} clauses, but {} are listed: check that the file is whole",
                      promised_, clauses_));
    follow_type();
    check_projection();
    if (static_cast<std::size_t>(variables_) > most_unused + literals_) {
      source_.fail_at(header_line_, "the limit on variables that are in no clause is 2^20");
    }
    Model model;
    const auto mind_time = [&](std::size_t done) {
      if (done % 4096 == 0) source_.deadline().check();
    };
    for (int v = 1; v <= variables_; ++v) {
      mind_time(v);
      model.add_variable({.size = 2,
                          .name = std::to_string(v),
                          .states = {"false", "true"},
                          .hidden = is_hidden(v),
                          .alias = aliases_.contains(v) ? std::move(aliases_[v]) : ""});
    }
    for (std::vector<int>& clause : clauses_for_parities(parities_, model, source_.deadline()))
      listed_.push_back(std::move(clause));
    for (std::vector<int>& clause : listed_) {
      mind_time(model.clauses().size());
      model.add_clause(std::move(clause));
    }
    weights_.add_to(model, variables_);
    return {std::move(model), type_.find('w') != type_.npos || !weights_.empty(), lists_shown_};
  }

 private:
  [[noreturn]] void refuse_max_sat() const {
    source_.fail_at(header_line_,
                    "this is MaxSAT, whose clauses have weights and which has no count; a weighted "
                    "count needs lines `w LITERAL WEIGHT 0`");
  }

  void read_line(std::string_view line) {
    std::string_view rest = line;
    const std::string_view first = take_word(rest);
    if (first.empty() || first[0] == '#') return;
    if (first[0] == 'c' || first[0] == 'C') return read_comment(first.size() == 1 ? rest : "");
    if (same_word(first, "w")) return weights_.read_w_line(rest);
    has_ended_ |= trim(line) == "%";  // as SATLIB's files do, before a stray 0
    if (has_ended_) return;
    source_.made_progress();
    if (same_word(first, "vp")) return read_projection(rest);
    if (same_word(first, "p")) return read_header(rest);
    if (first[0] == 'x' || first[0] == 'X') return read_parity(trim(line).substr(1));
    if (is_one_of(first, {"a", "e"})) source_.fail("quantified formulas are not supported");
    read_literals(line);
  }

  void read_parity(std::string_view rest) {
    if (!clause_.empty() || is_parity_)
      source_.fail("the clause before this XOR has no 0 at its end");
    is_parity_ = true;
    read_literals(rest);
  }

  void read_header(std::string_view rest) {
    if (variables_ >= 0 && rest == header_ && clauses_ == 0) return;  // as in the ISCAS89 set
    if (variables_ >= 0) source_.fail("this is a second header");
    header_ = rest;
    const std::string_view kind = take_word(rest);
    const bool is_projected = is_one_of(kind, {"pcnf", "wpcnf", "pwcnf"});
    if (is_projected) mark_projection();
    if (is_one_of(kind, {"wcnf", "wpcnf", "pwcnf"})) {
      weights_.expect_2020_style();
    } else if (!is_projected && !same_word(kind, "cnf")) {
      source_.fail(fmt::format("expected cnf, not {}", quote(kind)));
    }
    variables_ = source_.integer_in(take_word(rest), "the number of variables", 0, most_items);
    promised_ = source_.integer_in(take_word(rest), "the number of clauses", 0, most_items);
    header_line_ = source_.line();
    // The competition's examples end the header with the number of shown variables.
    std::string_view after = rest;
    const std::string_view third = take_word(after);
    const bool may_be_shown = is_projected || (same_word(kind, "cnf") && third != "0");
    if (may_be_shown && !third.empty() && trim(after).empty()) {
      promised_shown_ = source_.integer_in(third, "the number of shown variables", 0, INT_MAX);
      return mark_projection();
    }
    if (weights_.has_wcnf_header() && !trim(rest).empty()) refuse_max_sat();
    read_literals(rest);
  }

  void read_comment(std::string_view rest) {
    const std::string_view first = take_word(rest);
    const std::string_view list = rest;
    const std::string_view second = take_word(rest);
    const bool has_numbers = starts_like_number(second);
    if (same_word(first, "p")) {
      read_parameter(second, rest);
    } else if (same_word(first, "t")) {
      read_count_type(second);
    } else if (same_word(first, "must") && same_word(second, "multiply")) {
      if (!same_word(take_word(rest), "by")) source_.fail("expected MUST MULTIPLY BY");
      weights_.read_multiplier(rest);
    } else if (has_numbers && same_word(first, "ind")) {
      read_projection(list);
    } else if (has_numbers && same_word(first, "max") && trim(list).ends_with(" 0")) {
      source_.fail(
          "`c max` asks for the greatest count over these variables' values (Max#SAT), which is "
          "not supported: remove the line for the plain count");
    } else if (has_numbers && same_word(first, "weights")) {
      weights_.read_list(list);
    } else if (has_numbers && is_one_of(first, {"w", "weight", "weights:"}) &&
               starts_like_number(take_word(rest))) {
      source_.fail(
          "this looks like a weight, but is a comment: write `c p weight LITERAL WEIGHT 0`, or "
          "remove it");
    } else {
      read_alias(first, trim(list));
    }
  }

  // KConfig's converters mark their helper variables with a dollar sign. A number is no name, since
  // it would be another variable's.
  void read_alias(std::string_view number, std::string_view name) {
    if (number.ends_with('$')) number.remove_suffix(1);
    if (!is_digits(number) || name.empty() || to_number(name)) return;
    if (const double variable = to_number(number).value_or(0); variable <= most_items)
      aliases_.insert_or_assign(static_cast<int>(variable), std::string(name));
  }

  void read_parameter(std::string_view name, std::string_view rest) {
    if (same_word(name, "show")) return read_projection(rest);
    if (same_word(name, "weight")) return weights_.read_weight_comment(rest);
    // Arjun's variables that may be shown too, with the same count. It means nothing by itself.
    if (same_word(name, "optshow")) return mark_projection();
    if (same_word(name, "cnf")) return;  // an older header, commented out
    if (same_word(name, "distribution"))
      source_.fail(
          "Schlandals's distributions ask for a probability that is no count of this formula");
    source_.fail(
        fmt::format("`c p` lines may change the count, and this kind, {}, is not known: "
                    "remove it if it is only a comment",
                    quote(name)));
  }

  void read_count_type(std::string_view type) {
    if (!is_one_of(type, {"mc", "wmc", "pmc", "pwmc", "wpmc"})) {
      if (!lower_case(type.substr(0, type.find('-'))).ends_with("mc")) return;
      source_.fail(fmt::format("counts of the type {} are not supported", quote(type)));
    }
    if (!type_.empty() && !same_word(type, type_)) source_.fail("this is a second type of count");
    type_ = lower_case(type);
    if (type_.find('p') != type_.npos) mark_projection();
  }

  // In the competition's format, the type decides which count is meant.
  void follow_type() {
    if (type_.empty() && task_) read_count_type(*task_);
    if (type_.empty()) return;
    if (type_.find('w') == type_.npos && !weights_.empty()) {
      source_.warn(fmt::format("the type {} has no weights, so they were not used", type_));
      weights_.drop();
    }
    if (type_.find('p') != type_.npos || !lists_shown_) return;
    check_projection();
    if (std::ssize(shown_) < variables_) {
      // Arjun's shown variables make up for what it has removed.
      if (weights_.has_multiplier())
        source_.fail_at(projection_line_, fmt::format("the type {} has no projection, but this "
                                                      "reduced formula has one: write p{} or none",
                                                      type_, type_));
      source_.warn(fmt::format("the type {} has no projection, so all variables count", type_));
    }
    lists_shown_ = false;
    projection_line_ = 0;
  }

  void mark_projection() {
    if (projection_line_ == 0) projection_line_ = source_.line();
  }

  void read_projection(std::string_view rest) {
    mark_projection();
    lists_shown_ = true;
    for (std::string_view word; !(word = take_word(rest)).empty();) {
      const int variable = source_.integer_in(word, "a projected variable", 0, INT_MAX);
      if (variable != 0) shown_.emplace(variable, source_.line());
    }
  }

  [[nodiscard]] bool is_hidden(int variable) const {
    return lists_shown_ && !shown_.contains(variable);
  }

  void check_projection() const {
    if (projection_line_ == 0) return;
    if (!lists_shown_) {
      source_.fail_at(projection_line_,
                      "this asks for a projected count, but no line such as `c p show 1 2 0` lists "
                      "the variables");
    }
    if (const auto stray = shown_.upper_bound(variables_); stray != shown_.end())
      source_.fail_at(stray->second, fmt::format("there is no variable {}", stray->first));
    if (promised_shown_ >= 0 && promised_shown_ != std::ssize(shown_)) {
      source_.fail_at(header_line_,
                      fmt::format("the header has {} shown variables, but {} are listed",
                                  promised_shown_, shown_.size()));
    }
  }

  [[nodiscard]] bool is_literal(std::string_view word) const {
    const std::optional<double> value = to_number(word);
    return value && *value == std::floor(*value) && std::abs(*value) <= variables_;
  }

  void read_literals(std::string_view rest) {
    if (variables_ < 0) source_.fail("expected the line `p cnf VARIABLES CLAUSES` first");
    for (std::string_view word; !(word = take_word(rest)).empty();) {
      if (weights_.has_wcnf_header() && weights_.empty() && !is_literal(word)) refuse_max_sat();
      const int literal = source_.integer_in(word, "a literal", -variables_, variables_);
      if (std::ssize(clause_) > most_items || clauses_ > most_items)
        source_.fail("there are more clauses, or literals in one, than the limit of 2^26");
      if (literal != 0) {
        clause_.push_back(literal);
        continue;
      }
      ++clauses_;
      literals_ += clause_.size();
      (std::exchange(is_parity_, false) ? parities_ : listed_).push_back(clause_);
      clause_.clear();
    }
  }

  TextSource& source_;
  int variables_ = -1;
  long long promised_ = 0, clauses_ = 0;
  std::size_t literals_ = 0;
  long header_line_ = 0, projection_line_ = 0;
  std::vector<int> clause_;
  std::vector<std::vector<int>> listed_, parities_;
  std::map<int, std::string> aliases_;
  CnfWeights weights_;
  std::optional<std::string_view> task_;
  std::string header_, type_;
  bool has_ended_ = false, lists_shown_ = false, is_parity_ = false;
  int promised_shown_ = -1;
  std::map<int, long> shown_;  // with the line
};

}  // namespace

CnfFile read_competition_cnf(TextSource& source, std::string_view type) {
  source.blank_no_break_spaces();
  return CnfReader(source, type).read();
}

Model read_cnf(TextSource& source) { return CnfReader(source, std::nullopt).read().model; }

}  // namespace reckon
