#pragma once

#include <unordered_map>

#include "io/text/text_source.hpp"
#include "reckon/model.hpp"

namespace reckon {

/// What every format of named Bayesian networks fills in. Each call fails at `line`.
class BayesBuilder {
 public:
  explicit BayesBuilder(TextSource& source) : source_(source) {}

  int declare(Variable variable, long line);
  /// A link in a chain of small tables that stands for a large one. These must come last.
  int add_auxiliary(int size, long line);

  [[nodiscard]] bool knows(const std::string& name) const { return index_.contains(name); }
  [[nodiscard]] int node(const std::string& name, long line) const;
  [[nodiscard]] int state(int node, const std::string& name, long line) const;
  [[nodiscard]] const Variable& operator[](int node) const { return variables_[node]; }

  /// The entries of a table over a sound scope.
  [[nodiscard]] std::size_t entries(std::span<const int> scope, long line) const;
  /// Counts entries that the file implies and does not list against their limit.
  void imply(std::size_t entries, long line);
  /// The child is the last of the scope.
  void define(Factor table, long line);

  /// Tables stay as they were written, with a warning where a row does not sum to one.
  Model finish();

 private:
  struct Facts {
    long line = 0;
    std::unordered_map<std::string, int> states{};
  };

  void refuse_cycles() const;

  TextSource& source_;
  std::unordered_map<std::string, int> index_;
  std::vector<Variable> variables_;
  std::vector<Facts> facts_;
  std::vector<Factor> tables_;  // by child
  std::size_t implied_ = 0;
};

[[noreturn]] void refuse_node(const TextSource& source, long line, std::string_view name,
                              std::string_view kind);

/// The table entries in a piece of text that starts on `line`.
std::vector<double> entries_in(std::string_view text, const TextSource& source, long line);

/// How far from one the sum of a row of `width` entries is, at most.
double row_error(std::span<const double> values, std::size_t width);
inline constexpr double rounding_in_files = 1e-5;

}  // namespace reckon
