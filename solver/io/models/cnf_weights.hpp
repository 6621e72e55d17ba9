// The lines of a CNF file that weigh its assignments. Each function takes what follows the keyword.
#pragma once

#include <map>

#include "core/fraction.hpp"
#include "io/text/text_source.hpp"
#include "reckon/model.hpp"

namespace reckon {

class CnfWeights {
 public:
  explicit CnfWeights(TextSource& source) : source_(source) {}

  /// `w`: Cachet's `VARIABLE P`, or the 2020 competition's `LITERAL WEIGHT 0`.
  void read_w_line(std::string_view rest);
  /// `c p weight LITERAL WEIGHT 0`, of the later competitions.
  void read_weight_comment(std::string_view rest);
  /// `c weights`, of miniC2D and PySDD: each variable's positive literal, then its negative one.
  void read_list(std::string_view rest);
  /// `c MUST MULTIPLY BY`, with which Arjun makes up for what it has removed.
  void read_multiplier(std::string_view rest);
  /// `p wcnf`
  void expect_2020_style() { has_wcnf_header_ = true; }
  /// All but the multiplier.
  void drop() {
    weights_.clear();
    style_ = Style::none;
    unweighted_line_ = 0;
  }

  [[nodiscard]] bool has_multiplier() const { return multiplier_.has_value(); }
  [[nodiscard]] bool has_wcnf_header() const { return has_wcnf_header_; }
  [[nodiscard]] bool empty() const { return weights_.empty(); }
  [[nodiscard]] bool are_cachets() const;

  /// The formula's variables are the first of the model.
  void add_to(Model& model, int variables);

 private:
  enum class Style { none, w_lines, comments, list };
  struct Weight {
    Fraction value;
    long line;
  };

  [[nodiscard]] Fraction weight_in(std::string_view word) const;
  void adopt(Style style);
  void set(int literal, const Fraction& value);
  bool ends_with_zero(std::string_view rest) const;
  void check_literals(int variables) const;
  [[nodiscard]] std::vector<double> factors_of(int literal);
  void ignore_weights_of(int hidden);
  void check_assumptions(bool lacks_some) const;

  TextSource& source_;
  Style style_ = Style::none;
  std::map<int, Weight> weights_;
  std::optional<Fraction> multiplier_;
  bool has_wcnf_header_ = false, has_negative_literal_ = false, has_closing_zero_ = false;
  long unweighted_line_ = 0;  // of Cachet's `w V -1`
  std::size_t completed_ = 0, extra_factors_ = 0;
};

}  // namespace reckon
