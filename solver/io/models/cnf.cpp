// DIMACS CNF, with Cachet's weights (`w V P`) or the model counting competition's
// (`c p weight LITERAL W 0`). A variable is named by its number, and its value 1 is true.
#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <map>
#include <set>
#include <utility>

#include "io/models/model_formats.hpp"

namespace reckon {
namespace {

constexpr std::size_t widest_table = 6;
constexpr std::size_t most_unused = 1 << 20;

// 1 where the clause holds, or with `result`, where that variable says whether it does.
Factor clause_table(std::span<const int> literals, std::optional<int> result) {
  Factor table;
  std::size_t falsified = 0;
  for (const int literal : literals) {
    table.scope.push_back(std::abs(literal) - 1);
    falsified = 2 * falsified + (literal < 0 ? 1 : 0);
  }
  if (result) table.scope.push_back(*result);
  for (std::size_t row = 0; row < std::size_t{1} << literals.size(); ++row) {
    if (result) table.values.push_back(row == falsified ? 1 : 0);
    table.values.push_back(row == falsified ? 0 : 1);
  }
  return table;
}

class CnfReader {
 public:
  explicit CnfReader(TextSource& source) : source_(source) {}

  Model read() {
    for (std::string_view line; source_.next_line(line) && trim(line) != "%";) read_line(line);
    if (variables_ < 0) source_.fail("there is no line `p cnf VARIABLES CLAUSES`");
    if (!clause_.empty()) source_.fail("the last clause has no 0 at its end: is the file cut?");
    // Cachet's own encoder counts clauses that it does not write.
    if (clauses_ < promised_ && style_ != Style::cachet) {
      source_.fail(fmt::format("the file ends after {} of its {} clauses", clauses_, promised_));
    }
    if (clauses_ != promised_)
      source_.warn(
          fmt::format("the header has {} clauses, but {} are listed: check that the file is whole",
                      promised_, clauses_));
    if (projection_line_ > 0 && !shows_all()) {
      source_.fail_at(projection_line_, "projected counts are not supported");
    }
    if (static_cast<std::size_t>(variables_) > most_unused + literals_) {
      source_.fail_at(header_line_, "the limit on variables that are in no clause is 2^20");
    }
    Model model;
    for (int v = 1; v <= variables_; ++v) {
      model.add_variable({2, std::to_string(v), {"false", "true"}});
    }
    for (int i = 0; i < links_; ++i) model.add_variable({.size = 2, .auxiliary = true});
    for (Factor& table : tables_) model.add_factor(std::move(table));
    add_weights(model);
    return model;
  }

 private:
  enum class Style { none, cachet, competition };
  struct Weight {
    double value;
    long line;
  };

  void read_line(std::string_view line) {
    std::string_view rest = line;
    const std::string_view first = take_word(rest);
    if (first.empty() || first[0] == '#') return;
    if (first[0] == 'c' || first[0] == 'C') return read_comment(first.size() == 1 ? rest : "");
    source_.made_progress();
    if (same_word(first, "w")) return read_weight(rest, Style::cachet);
    if (same_word(first, "vp")) return read_projection(rest);
    if (same_word(first, "p")) return read_header(rest);
    if (first[0] == 'x') source_.fail("XOR clauses are not supported");
    if (is_one_of(first, {"a", "e"})) source_.fail("quantified formulas are not supported");
    read_literals(line);
  }

  void read_header(std::string_view rest) {
    if (variables_ >= 0) source_.fail("this is a second header");
    const std::string_view kind = take_word(rest);
    if (same_word(kind, "pcnf")) source_.fail("projected counts are not supported");
    if (!same_word(kind, "cnf")) source_.fail(fmt::format("expected cnf, not {}", quote(kind)));
    variables_ = source_.integer_in(take_word(rest), "the number of variables", 0, most_items);
    promised_ = source_.integer_in(take_word(rest), "the number of clauses", 0, most_items);
    header_line_ = source_.line();
    read_literals(rest);
  }

  void read_comment(std::string_view rest) {
    const std::string_view first = take_word(rest);
    const std::string_view list = rest;
    const std::string_view second = take_word(rest);
    if (same_word(first, "ind") && to_number(second)) read_projection(list);
    if (same_word(first, "t") && is_one_of(second, {"pmc", "pwmc", "wpmc"})) read_projection("");
    if (!same_word(first, "p")) return;
    if (same_word(second, "show")) read_projection(rest);
    if (same_word(second, "weight")) read_weight(rest, Style::competition);
  }

  void read_projection(std::string_view rest) {
    if (projection_line_ == 0) projection_line_ = source_.line();
    for (std::string_view word; !(word = take_word(rest)).empty();) {
      shown_.insert(source_.integer_in(word, "a projected variable", 0, INT_MAX));
    }
  }

  [[nodiscard]] bool shows_all() const {
    return std::distance(shown_.upper_bound(0), shown_.upper_bound(variables_)) == variables_;
  }

  double weight_in(std::string_view word) const {
    const std::size_t slash = word.find('/');
    const double top = source_.number_in(word.substr(0, slash), "a weight");
    return slash == std::string_view::npos
               ? top
               : top / source_.number_in(word.substr(slash + 1), "a weight");
  }

  void read_weight(std::string_view rest, Style style) {
    if (std::exchange(style_, style) != style && !weights_.empty()) {
      source_.fail("this file has both styles of weights");
    }
    const int literal = source_.integer_in(take_word(rest), "a literal", -INT_MAX, INT_MAX);
    const double weight = weight_in(take_word(rest));
    if (const std::string_view more = trim(rest); !more.empty() && more != "0") {
      source_.fail(fmt::format("unexpected {} after a weight", quote(more)));
    }
    const bool is_unweighted = style == Style::cachet && weight == -1 && literal > 0;
    if (!is_unweighted && !(weight >= 0 && weight <= std::numeric_limits<double>::max())) {
      source_.fail("a weight must be finite and not negative");
    }
    const auto set = [&](int which, double value) {
      const auto [at, is_new] = weights_.emplace(which, Weight{value, source_.line()});
      if (is_new) source_.made_progress();
      if (at->second.value != value) source_.fail(fmt::format("{} has two weights", which));
    };
    set(literal, std::abs(weight));
    if (is_unweighted) set(-literal, 1);
  }

  void read_literals(std::string_view rest) {
    if (variables_ < 0) source_.fail("expected the line `p cnf VARIABLES CLAUSES` first");
    for (std::string_view word; !(word = take_word(rest)).empty();) {
      const int literal = source_.integer_in(word, "a literal", -variables_, variables_);

      if (std::ssize(clause_) > most_items || clauses_ > most_items)
        source_.fail("there are more clauses, or literals in one, than the limit of 2^26");
      if (literal != 0) {
        clause_.push_back(literal);
        continue;
      }
      ++clauses_;
      literals_ += clause_.size();
      add_clause();
      clause_.clear();
    }
  }

  // Each link of a long clause is defined as the truth of its start, so the count stays the same.
  void add_clause() {
    std::ranges::sort(clause_, std::greater(), [](int x) { return std::pair(std::abs(x), x); });
    clause_.erase(std::unique(clause_.begin(), clause_.end()), clause_.end());
    const auto opposite = [](int a, int b) { return a == -b; };
    if (std::ranges::adjacent_find(clause_, opposite) != clause_.end()) return;
    while (clause_.size() > widest_table) {
      constexpr std::size_t taken = 3;
      const int link = variables_ + links_++;
      tables_.push_back(clause_table(std::span(clause_).last(taken), link));
      clause_.resize(clause_.size() - taken);
      clause_.push_back(link + 1);
    }
    std::ranges::reverse(clause_);
    tables_.push_back(clause_table(clause_, std::nullopt));
  }

  void add_weights(Model& model) const {
    for (const auto& [literal, weight] : weights_) {
      if (literal == 0 || std::abs(literal) > variables_) {
        source_.fail_at(weight.line, fmt::format("there is no variable {}", std::abs(literal)));
      }
      if (weight.value > 1 && !weights_.contains(-literal)) {
        source_.fail_at(weight.line,
                        "this weight is above 1, so the opposite literal needs its own");
      }
    }
    std::size_t completed = 0;
    for (int v = 1; v <= variables_ && style_ != Style::none; ++v) {
      const auto weight_of = [&](int literal) {
        if (weights_.contains(literal)) return weights_.at(literal).value;
        if (!weights_.contains(-literal)) return style_ == Style::cachet ? 0.5 : 1;
        ++completed;
        return 1 - weights_.at(-literal).value;
      };
      model.add_factor({{v - 1}, {weight_of(-v), weight_of(v)}});
    }
    if (completed > 0 && style_ == Style::competition) {
      source_.warn(fmt::format("gave {} with no weight 1 minus that of the opposite one",
                               counted(completed, "literal")));
    }
  }

  TextSource& source_;
  int variables_ = -1, links_ = 0;
  long long promised_ = 0, clauses_ = 0;
  std::size_t literals_ = 0;
  long header_line_ = 0, projection_line_ = 0;
  std::vector<int> clause_;
  std::vector<Factor> tables_;
  Style style_ = Style::none;
  std::map<int, Weight> weights_;
  std::set<long long> shown_;
};

}  // namespace

Model read_cnf(TextSource& source) { return CnfReader(source).read(); }

}  // namespace reckon
