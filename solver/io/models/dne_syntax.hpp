// The syntax of Netica's DNET-1 files: blocks `KIND NAME { ... };` of fields `NAME = VALUE;`.
#pragma once

#include <map>

#include "io/text/phrase.hpp"

namespace reckon {

struct DneField {
  Names items;  ///< Without their brackets. One that was left out between commas is empty.
  long line = 0;
};

struct DneNode {
  std::string name;
  long line = 0;
  std::map<std::string, DneField, std::less<>> fields;  ///< By lower-case name, inherited ones too.

  /// Empty if the field is missing.
  [[nodiscard]] const Names& operator[](std::string_view field) const;
  [[nodiscard]] long line_of(std::string_view field) const;
};

/// The nodes of one `bnet` block.
std::vector<DneNode> read_dne_nodes(TextSource& source);

}  // namespace reckon
