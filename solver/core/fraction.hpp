#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <vector>

namespace reckon {

/// A weight exactly as a file gives it, since in doubles 1 - 0.99999999999999999 is 0.
class Fraction {
 public:
  /// Limits a number's digits, and the size of its power of ten or two.
  static constexpr int most_digits = 100000;

  /// From a decimal number, `A/B` or `2**N`. Nothing for other text, or past the limit.
  static std::optional<Fraction> parse(std::string_view text);

  [[nodiscard]] bool operator==(const Fraction& other) const;
  [[nodiscard]] bool is_negative() const;
  /// 1 minus this.
  [[nodiscard]] Fraction complement() const;
  /// Doubles whose product is one of the two nearest to it: a single one, unless it is out of their
  /// range, or too large for one to show that it is not whole. It must not be negative.
  [[nodiscard]] std::vector<double> factors() const;
  /// The same, but whole numbers below 2^53 if it is one of those times a power of two.
  [[nodiscard]] std::vector<double> whole_factors() const;

 private:
  struct Terms;
  explicit Fraction(Terms terms);

  std::shared_ptr<const Terms> terms_;
};

}  // namespace reckon
