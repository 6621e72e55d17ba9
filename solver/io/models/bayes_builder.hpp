#pragma once

#include <map>
#include <unordered_map>

#include "io/text/phrase.hpp"
#include "reckon/model.hpp"

namespace reckon {

/// What every format of named Bayesian networks fills in. Each call fails at `line`.
class BayesBuilder {
 public:
  using Rows = std::map<std::size_t, std::vector<double>>;

  explicit BayesBuilder(TextSource& source) : source_(source) {}

  int declare(Variable variable, long line);
  /// A link in a chain of small tables that stands for a large one. These must come last.
  int add_auxiliary(int size, long line);

  [[nodiscard]] bool knows(const std::string& name) const { return index_.contains(name); }
  [[nodiscard]] int node(const std::string& name, long line) const;
  [[nodiscard]] bool has_state(int node, const std::string& name) const {
    return facts_[node].states.contains(name);
  }
  [[nodiscard]] int state(int node, const std::string& name, long line) const;
  [[nodiscard]] const Variable& operator[](int node) const { return variables_[node]; }

  /// For a list that blanks set apart: pgmpy writes names with blanks there too. The longest wins.
  [[nodiscard]] Names joined_into_names(const Names& words) const;
  /// Reads `( CHILD | PARENT, ... ) {`. The child is the last of the scope that it returns.
  std::vector<int> read_family();
  /// Reads this many entries and a semicolon.
  std::vector<double> read_entries(std::size_t count);

  /// The entries of a table over a sound scope.
  [[nodiscard]] std::size_t entries(std::span<const int> scope, long line) const;
  /// Counts entries that the file implies and does not list against their limit.
  void imply(std::size_t entries, long line);
  /// The child is the last of the scope.
  void define(Factor table, long line);
  /// For formats whose tables have a label on each row: those rows by their number, and a default.
  void define(std::vector<int> scope, const Rows& rows, std::span<const double> usual, long line);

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

/// Reads `discrete [N]`, and refuses a node of any other type at `line`.
int read_discrete_size(TextSource& source, std::string_view name, long line);
/// A number, or an infinity by name.
std::optional<double> level_in(std::string_view word);
std::vector<double> levels_in(const Names& words, const TextSource& source, long line);
/// "0 to 4", "4 to 12" and so on.
Names intervals_between(const Names& levels);
/// Reads this many names and a closing brace.
Names read_states(TextSource& source, std::size_t count);
/// For a list that does not hold this many states.
std::string count_fault(const Phrase& list, std::size_t count);

/// The table entries in a piece of text that starts on `line`.
std::vector<double> entries_in(std::string_view text, TextSource& source, long line);

}  // namespace reckon
