// Writers put names in lists without quotes, whatever the names hold: blanks, brackets and commas,
// as in `[0, 5), [5, 10]`. So a list is kept as it was written, and split in the way that fits.
#pragma once

#include <functional>
#include <optional>

#include "io/text/text_source.hpp"

namespace reckon {

using Names = std::vector<std::string>;

class Phrase {
 public:
  struct Part {
    std::string text;
    bool is_mark = false, touches_last = false;
  };

  /// Adds the source's next word or punctuation. `what` is for the message if the file ends.
  void take(TextSource& source, std::string_view what);
  /// Takes all before the mark `end`, and drops that.
  static Phrase until(TextSource& source, std::string_view end);

  /// `separators` are marks, and the blank.
  [[nodiscard]] Names split(std::string_view separators, bool minds_brackets = false) const;
  /// The first split that fits: at commas, then at bars too, then at blanks.
  [[nodiscard]] std::optional<Names> split_to_fit(
      const std::function<bool(const Names&)>& fits) const;
  /// For messages, when none fits.
  [[nodiscard]] Names likeliest_split() const;

  [[nodiscard]] bool ends_with(char mark) const { return is_mark(parts_.size() - 1, {&mark, 1}); }
  Part drop_last() {
    Part last = std::move(parts_.back());
    parts_.pop_back();
    return last;
  }
  void put_back(Part last) { parts_.push_back(std::move(last)); }

 private:
  [[nodiscard]] bool is_mark(std::size_t at, std::string_view marks) const;
  [[nodiscard]] int depth_after(std::size_t at, int depth, bool starts_name) const;

  std::vector<Part> parts_;
};

/// Whether these can stand for a node's states. Some writers leave them empty, or all alike.
bool are_distinct_names(const Names& names);

}  // namespace reckon
