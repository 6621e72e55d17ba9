#pragma once

#include "io/text/table_reader.hpp"

namespace reckon {

/// A table of results, whose first two wanted columns name the sides.
class NamedColumns {
 public:
  using Cells = std::vector<std::string>;

  /// Fails unless the header has each of these, once.
  NamedColumns(TextSource& source, const Cells& wanted, bool is_log = false);

  [[nodiscard]] const Cells& header() const { return header_; }
  /// In the header, of a wanted column.
  [[nodiscard]] std::size_t place_of(const std::string& name) const {
    return find_name(name, header_).value_or(0);
  }
  [[nodiscard]] std::size_t place_of_side(int side) const { return sides_[side]; }
  /// The first rows under the header, each as wide as it.
  [[nodiscard]] const std::vector<Cells>& sample() const { return sample_; }

  bool next();
  [[nodiscard]] std::string_view cell(std::size_t place) const {
    return place < row_.size() ? row_[place] : "";
  }
  [[nodiscard]] std::string_view side(int side) const { return cell(sides_[side]); }
  [[nodiscard]] std::string plain(std::size_t place) const { return table_.plain(cell(place)); }
  [[nodiscard]] double number(std::size_t place) const;
  /// Whether the row's sides differ. Fails if one is empty.
  [[nodiscard]] bool has_two_sides() const;

 private:
  TextSource& source_;
  TableReader table_;
  Cells header_;
  std::array<std::size_t, 2> sides_;
  std::vector<Cells> sample_;
  TableReader::Row row_;
};

}  // namespace reckon
