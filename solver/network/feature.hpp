#pragma once

#include <optional>
#include <string>

namespace reckon {

/// A number that each node has.
struct Feature {
  enum Kind { degree, degree_is, degree_above, distribution, clustering, mean, share };

  static constexpr double largest_value = 1e300;  ///< In size: differences must be finite.

  /// Throws UsageError.
  static Feature parse(const std::string& text);
  /// One that holds at a node or does not. Throws UsageError.
  static Feature parse_subgroup(const std::string& text);

  [[nodiscard]] bool is_attribute() const { return kind == mean || kind == share; }
  [[nodiscard]] bool is_share() const {
    return kind == degree_is || kind == degree_above || kind == share;
  }
  [[nodiscard]] bool is_of_degree() const {
    return kind == degree || kind == degree_is || kind == degree_above;
  }
  [[nodiscard]] double of_degree(int neighbors) const {
    if (kind == degree_is) return neighbors == threshold ? 1 : 0;
    if (kind == degree_above) return neighbors > threshold ? 1 : 0;
    return neighbors;
  }
  /// For an attribute's text that is not missing. Nothing where a mean finds no number.
  [[nodiscard]] std::optional<double> value_of(std::string_view cell) const;

  std::string text;
  Kind kind = degree;
  int threshold = 0;
  std::string attribute{}, wanted{};
};

}  // namespace reckon
