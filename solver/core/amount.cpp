#include "core/amount.hpp"

#include <boost/multiprecision/cpp_int.hpp>
#include <cassert>
#include <functional>

#include <utility>
#include "core/log_math.hpp"

namespace reckon {

struct Amount::Digits {
  using Number = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                               boost::multiprecision::et_off>;
  Number number;

  // `spare` holds the number of an amount that is not long.
  static const Number& of(const Amount& amount, Number& spare) {
    assert(amount.is_whole_);
    if (amount.digits_) return amount.digits_->number;
    return spare = static_cast<std::uint64_t>(amount.rounded_.fraction);
  }
};

Amount Amount::from_log(double log) {
  if (log == log_zero) return {};
  const double exponent = std::floor(log / std::numbers::ln2);
  Amount amount(
      Rounded{std::exp(log - exponent * std::numbers::ln2), static_cast<std::int64_t>(exponent)});
  amount.normalise();
  return amount;
}

// A plain number has no exponent, and any other a fraction from 1/2 to 1.
void Amount::normalise() {
  int shift = 0;
  auto& [fraction, exponent] = rounded_;
  fraction = std::frexp(fraction, &shift);
  exponent = fraction == 0 ? 0 : exponent + shift;
  if (exponent > -499 && exponent <= 53)
    fraction = std::ldexp(fraction, static_cast<int>(std::exchange(exponent, 0)));
}

template <class Operation>
void Amount::update_digits(const Amount& other, Rounded result, Operation operation) {
  is_whole_ = is_whole_ && other.is_whole_;
  if (is_whole_) {
    Digits::Number first;
    Digits::Number second;
    digits_ = std::make_shared<const Digits>(
        Digits{operation(Digits::of(*this, first), Digits::of(other, second))});
  } else {
    digits_.reset();
  }
  rounded_ = result;
  normalise();
}

Amount& Amount::multiply(const Amount& other) {
  if (is_zero() || other.is_zero()) return *this = Amount();
  update_digits(
      other,
      {rounded_.fraction * other.rounded_.fraction, rounded_.exponent + other.rounded_.exponent},
      std::multiplies());
  return *this;
}

Amount& Amount::add(const Amount& other) {
  if (other.is_zero()) return *this;
  if (is_zero()) return *this = other;
  const std::int64_t exponent = std::max(rounded_.exponent, other.rounded_.exponent);
  const auto aligned = [&](Rounded term) {
    constexpr std::int64_t out_of_range = -2000;
    return std::ldexp(term.fraction,
                      static_cast<int>(std::max(term.exponent - exponent, out_of_range)));
  };
  update_digits(other, {aligned(rounded_) + aligned(other.rounded_), exponent}, std::plus());
  return *this;
}

bool Amount::operator==(const Amount& other) const {
  if (digits_ && other.digits_) return digits_->number == other.digits_->number;
  return rounded_.fraction == other.rounded_.fraction &&
         rounded_.exponent == other.rounded_.exponent;
}

double Amount::log() const {
  if (is_zero()) return log_zero;
  return std::log(rounded_.fraction) + static_cast<double>(rounded_.exponent) * std::numbers::ln2;
}

std::string Amount::digits() const {
  Digits::Number spare;
  return Digits::of(*this, spare).str();
}

std::vector<double> Amount::limbs() const {
  Digits::Number spare;
  std::vector<std::uint64_t> limbs;
  export_bits(Digits::of(*this, spare), std::back_inserter(limbs), std::ilogb(limb_base), false);
  return {limbs.begin(), limbs.end()};
}

std::uint64_t Amount::modulo(std::uint64_t divisor) const {
  Digits::Number spare;
  return integer_modulus(Digits::of(*this, spare), divisor);
}

double ratio_of(const Amount& part, const Amount& whole) {
  constexpr std::int64_t out_of_range = -2000;
  if (part.is_zero()) return 0;
  const double ratio = part.rounded().fraction / whole.rounded().fraction;
  const std::int64_t shift = part.rounded().exponent - whole.rounded().exponent;
  return shift == 0 ? ratio : std::ldexp(ratio, static_cast<int>(std::max(shift, out_of_range)));
}

Amount product_of(std::vector<Amount> factors) {
  for (std::size_t apart = 1; apart < factors.size(); apart *= 2) {
    for (std::size_t i = 0; i + apart < factors.size(); i += 2 * apart)
      factors[i] *= std::exchange(factors[i + apart], {});
  }
  return factors.empty() ? Amount(1) : factors[0];
}

}  // namespace reckon
