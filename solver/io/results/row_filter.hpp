#pragma once

#include "io/text/text_source.hpp"

namespace reckon {

/// COLUMN=VALUE, or with !=, <, <=, > or >=.
struct RowFilter {
  /// Throws UsageError.
  static RowFilter parse(std::string_view text);

  /// Numbers compare as numbers and dates as dates, and a year or month against a date as that part
  /// of it. Fails where the two have no clear order.
  [[nodiscard]] bool passes(std::string_view cell, const TextSource& source) const;

  std::string column, relation, value;
  std::vector<int> date;  ///< The value, if it is one.
};

}  // namespace reckon
