#include "core/fraction.hpp"

#include <algorithm>
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>

#include "core/amount.hpp"
#include "core/text.hpp"

namespace reckon {
namespace {

using Whole = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                            boost::multiprecision::et_off>;

std::optional<int> exponent_in(std::string_view text) {
  const std::optional<double> value = to_number(text);
  if (!value || *value != std::floor(*value) || std::abs(*value) > Fraction::most_digits)
    return std::nullopt;
  return static_cast<int>(*value);
}

}  // namespace

struct Fraction::Terms {
  Whole top = 1, bottom = 1;  // the bottom is positive

  void scale(int base, int exponent) {
    (exponent < 0 ? bottom : top) *= pow(Whole(base), static_cast<unsigned>(std::abs(exponent)));
  }

  // For a number from 2^53 up whose odd part is lower; else none.
  [[nodiscard]] std::vector<double> whole_factors() const {
    constexpr unsigned widest = 52;
    if (top < bottom << (widest + 1) || top % bottom != 0) return {};
    const Whole whole = top / bottom;
    unsigned twos = lsb(whole);
    if (msb(whole) - twos > widest) return {};
    std::vector<double> parts{Whole(whole >> twos).convert_to<double>()};
    for (; twos > 0; twos -= std::min(twos, widest))
      parts.push_back(std::ldexp(1.0, static_cast<int>(std::min(twos, widest))));
    return parts;
  }

  static std::optional<Terms> of_number(std::string_view text) {
    Terms terms;
    const bool is_power = text.starts_with("2**") || text.starts_with("2^");
    const std::size_t mark = is_power ? text.find_last_of("*^") : text.find_first_of("eE");
    const auto exponent = mark == std::string_view::npos ? 0 : exponent_in(text.substr(mark + 1));
    if (!exponent || text.size() > most_digits) return std::nullopt;
    if (is_power) {
      terms.scale(2, *exponent);
      return terms;
    }
    const bool is_negative = text.starts_with('-');
    std::string digits(text.substr(0, mark).substr(is_negative || text.starts_with('+') ? 1 : 0));
    const std::size_t point = std::min(digits.find('.'), digits.size());
    digits.erase(point, 1);
    if (digits.empty() || !std::ranges::all_of(digits, is_digit)) return std::nullopt;
    const auto decimals = static_cast<int>(digits.size() - point);
    terms.top = Whole(digits.erase(0, digits.find_first_not_of('0')));  // a first 0 means octal
    if (is_negative) terms.top = -terms.top;
    terms.scale(10, *exponent - decimals);
    return terms;
  }
};

Fraction::Fraction(Terms terms) : terms_(std::make_shared<const Terms>(std::move(terms))) {}

std::optional<Fraction> Fraction::parse(std::string_view text) {
  const std::size_t slash = text.find('/');
  const std::optional<Terms> above = Terms::of_number(text.substr(0, slash));
  const std::optional<Terms> below =
      slash == std::string_view::npos ? Terms() : Terms::of_number(text.substr(slash + 1));
  if (!above || !below || below->top <= 0) return std::nullopt;
  return Fraction({above->top * below->bottom, above->bottom * below->top});
}

bool Fraction::operator==(const Fraction& other) const {
  return terms_->top * other.terms_->bottom == other.terms_->top * terms_->bottom;
}

bool Fraction::is_negative() const { return terms_->top < 0; }

Fraction Fraction::complement() const {
  return Fraction({terms_->bottom - terms_->top, terms_->bottom});
}

std::vector<double> Fraction::whole_factors() const {
  std::vector<double> whole = terms_->whole_factors();
  return whole.empty() ? factors() : whole;
}

std::vector<double> Fraction::factors() const {
  constexpr int kept_bits = 62;
  constexpr int widest = 1000;  // a binary exponent well inside a double's range
  if (terms_->top == 0) return {0};
  int exponent = static_cast<int>(msb(terms_->top)) - static_cast<int>(msb(terms_->bottom));
  Terms scaled = *terms_;
  scaled.scale(2, kept_bits - exponent);
  Whole quotient;
  Whole remainder;
  divide_qr(scaled.top, scaled.bottom, quotient, remainder);
  // The last bit says whether anything was cut off, so that rounding once more is right.
  const auto bits = quotient.convert_to<std::uint64_t>() | (remainder == 0 ? 0U : 1U);
  std::vector<double> parts;
  while (std::abs(exponent) > widest) {
    const int taken = std::clamp(exponent, -widest, widest);
    parts.push_back(std::ldexp(1.0, taken));
    exponent -= taken;
  }
  auto nearest = static_cast<double>(bits);
  // A fraction must not pass for a whole number, or its count would seem to have exact digits.
  const auto passes_for_whole = [&] {
    return is_small_whole(std::ldexp(nearest, exponent - kept_bits)) &&
           terms_->top % terms_->bottom != 0;
  };
  if (passes_for_whole() && std::ldexp(nearest, exponent - kept_bits) >= whole_limit / 4) {
    parts.push_back(8);  // leaves room for bits after the point
    exponent -= 3;
  }
  if (passes_for_whole())
    nearest = std::nextafter(nearest, bits > static_cast<std::uint64_t>(nearest) ? 2 * nearest : 0);
  parts.push_back(std::ldexp(nearest, exponent - kept_bits));
  return parts;
}

}  // namespace reckon
