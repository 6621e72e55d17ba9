#include "io/results/named_columns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/unicode.hpp"

namespace reckon {

NamedColumns::NamedColumns(TextSource& source, const Cells& wanted, bool is_log)
    : source_(source),
      table_(source),
      header_(table_.header(wanted)),
      sides_{place_of(wanted[0]), place_of(wanted[1])} {
  for (const std::string& name : wanted) {
    if (std::ranges::count(header_, header_[place_of(name)]) > 1)
      source.fail(fmt::format("two columns are called {}", quote(name)));
  }
  table_.quotes_its_marks = is_log;
  sample_.assign(table_.sampled_rows().begin(), table_.sampled_rows().end());
  std::erase(sample_, header_);
  for (Cells& row : sample_) row.resize(header_.size());
}

bool NamedColumns::next() {
  do {
    row_ = table_.next();
  } while (!table_.quotes_its_marks && std::ranges::equal(row_, header_));  // files were joined
  table_.check_width(row_, header_.size());
  return !row_.empty();
}

double NamedColumns::number(std::size_t place) const {
  if (const std::optional<double> value = to_number(plain(place))) return *value;
  source_.fail(fmt::format("{} in the column {} is not a number", quote(cell(place)),
                           quote(header_[place])));
}

bool NamedColumns::has_two_sides() const {
  for (const std::size_t place : sides_) {
    if (cell(place).empty())
      source_.fail(fmt::format("the column {} is empty in this row", quote(header_[place])));
  }
  return !same_text(side(0), side(1));
}

}  // namespace reckon
