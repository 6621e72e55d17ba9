#include "io/results/named_columns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/unicode.hpp"

namespace reckon {

NamedColumns::NamedColumns(TextSource& source, const Cells& wanted)
    : source_(source),
      table_(source),
      header_(table_.header(wanted)),
      sides_{place_of(wanted[0]), place_of(wanted[1])} {
  for (const std::string& name : wanted) {
    if (std::ranges::count(header_, header_[place_of(name)]) > 1)
      source.fail(fmt::format("two columns are called {}", quote(name)));
  }
  const auto& rows = table_.sample();
  const auto found = std::ranges::find(rows, header_);
  if (found != rows.end()) sample_.assign(found + 1, rows.end());
  for (Cells& row : sample_) row.resize(header_.size());
}

bool NamedColumns::next() {
  row_ = table_.next();
  table_.check_width(row_, header_.size());
  return !row_.empty();
}

double NamedColumns::number(std::size_t place) const {
  if (const std::optional<double> value = to_number(plain(place))) return *value;
  source_.fail(fmt::format("{} in the column {} is not a number", quote(cell(place)),
                           quote(header_[place])));
}

void NamedColumns::check_sides() const {
  for (const std::size_t place : sides_) {
    if (cell(place).empty())
      source_.fail(fmt::format("the column {} is empty in this row", quote(header_[place])));
  }
  if (same_text(side(0), side(1)))
    source_.fail(fmt::format("{} is compared with itself", quote(side(0))));
}

}  // namespace reckon
