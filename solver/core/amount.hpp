#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace reckon {

/// Doubles hold every whole number below this.
inline constexpr double whole_limit = 0x1p53;

inline bool is_small_whole(double value) {
  return value < whole_limit && value == static_cast<double>(static_cast<std::int64_t>(value));
}

/// A count or a weight of any size. It keeps every digit for as long as all that went into it was
/// whole, and otherwise a double's precision.
class Amount {
 public:
  /// What is left of one without its digits: `fraction` times 2 to the `exponent`.
  struct Rounded {
    double fraction = 0;
    std::int64_t exponent = 0;
  };

  Amount() = default;
  /// Not negative.
  explicit Amount(double value) : rounded_{value, 0}, is_whole_(is_small_whole(value)) {
    if (!is_plain(value)) normalise();
  }
  explicit Amount(Rounded rounded) : rounded_(rounded), is_whole_(false) {}
  static Amount from_log(double log);

  Amount& operator*=(const Amount& other) {
    return take_plain(rounded_.fraction * other.rounded_.fraction, other) ? *this : multiply(other);
  }
  Amount& operator+=(const Amount& other) {
    return take_plain(rounded_.fraction + other.rounded_.fraction, other) ? *this : add(other);
  }
  friend Amount operator*(Amount a, const Amount& b) { return a *= b; }
  friend Amount operator+(Amount a, const Amount& b) { return a += b; }
  /// By digits where both have them.
  bool operator==(const Amount& other) const;

  [[nodiscard]] bool is_zero() const { return rounded_.fraction == 0; }
  [[nodiscard]] bool is_whole() const { return is_whole_; }
  /// Whether it has digits that `rounded` lacks.
  [[nodiscard]] bool is_long() const { return digits_ != nullptr; }
  /// The exponent is 0 for a whole amount that is not long.
  [[nodiscard]] Rounded rounded() const { return rounded_; }
  [[nodiscard]] double log() const;

  /// Of a whole amount.
  [[nodiscard]] std::string digits() const;
  /// Its digits in the base `limb_base`, the lowest first.
  [[nodiscard]] std::vector<double> limbs() const;
  static constexpr double limb_base = 0x1p52;
  [[nodiscard]] std::uint64_t modulo(std::uint64_t divisor) const;

 private:
  struct Digits;

  // Two such numbers can be multiplied with no underflow.
  static bool is_plain(double value) { return value < whole_limit && value > 0x1p-500; }
  bool take_plain(double result, const Amount& other) {
    if ((rounded_.exponent | other.rounded_.exponent) != 0 || !is_plain(result)) return false;
    rounded_.fraction = result;
    is_whole_ = is_whole_ && other.is_whole_;
    return true;
  }
  Amount& multiply(const Amount& other);
  Amount& add(const Amount& other);
  template <class Operation>
  void update_digits(const Amount& other, Rounded result, Operation operation);
  void normalise();

  Rounded rounded_;
  bool is_whole_ = true;
  std::shared_ptr<const Digits> digits_;  // from 2^53 up
};

/// `part` over `whole`, which is no smaller; 0 if both are.
double ratio_of(const Amount& part, const Amount& whole);

/// In pairs, which is far quicker for many digits than one by one.
Amount product_of(std::vector<Amount> factors);

}  // namespace reckon
