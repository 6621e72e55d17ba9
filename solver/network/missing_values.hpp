#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

namespace reckon {

using MissingWords = std::optional<std::vector<std::string>>;

/// Which words stand for a missing value of one attribute. NA, NaN and null do, unless a feature
/// asks for the word, or it is NA among other two-letter codes. None does only among numbers and
/// truth values. A word's first verdict holds for the whole column.
class MissingValues {
 public:
  /// `given` overrules all that.
  explicit MissingValues(MissingWords given) : given_(std::move(given)) {}

  void ask_for(const std::string& value);
  /// Takes a value as evidence of what the column holds.
  void see(std::string_view cell);
  bool is_missing(std::string_view cell);

  /// The words that were found missing.
  [[nodiscard]] const std::set<std::string, std::less<>>& found() const { return missing_; }
  /// A word whose verdict the values seen since then would change.
  [[nodiscard]] std::optional<std::string> misjudged() const;

 private:
  [[nodiscard]] bool judge(std::string_view word) const;

  MissingWords given_;
  std::set<std::string, std::less<>> asked_, others_, missing_, kept_;
};

}  // namespace reckon
