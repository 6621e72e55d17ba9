// A graph, simplified and split into independent parts. A part whose values are ruled out is
// simplified and split again, so the parts form a tree.
#pragma once

#include <memory>
#include <optional>

#include "model/simplify.hpp"
#include "optimize/incumbent.hpp"

namespace reckon {

class Parts;

struct Part {
  FactorGraph graph;             ///< Connected, and with no constant. Emptied once it is done with.
  std::vector<int> variables{};  ///< In the simplified graph above.
  Incumbent best{};
  bool weight_is_exact = true;  ///< Otherwise it is only some terms of its sum.
  bool has_choice = true;       ///< Whether any variable is maximised.
  std::unique_ptr<Parts> parts{};

  /// With what its own parts have found.
  [[nodiscard]] Incumbent standing(bool with_values) const;
};

class Parts {
 public:
  /// The parts start from `known`, which may have no weight. Throws Expired.
  Parts(FactorGraph graph, const Incumbent& known, double bytes, const Deadline& deadline);

  [[nodiscard]] std::span<Part> all() { return parts_; }
  [[nodiscard]] int variables_left() const { return static_cast<int>(simple_.kept.size()); }
  /// What they have found, in terms of the graph that was given.
  [[nodiscard]] Incumbent standing(bool with_values) const;
  [[nodiscard]] bool weight_is_exact() const;
  /// Whether no other values of the maximised variables weigh more.
  [[nodiscard]] bool choice_is_proved() const;

 private:
  std::optional<Simplified> before_;  // the steps before islands were summed out
  Simplified simple_;
  double log_constant_ = 0;
  std::vector<Part> parts_;
};

}  // namespace reckon
