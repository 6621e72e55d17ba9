// What a call asks of a compiled program, and what a program must leave open to serve such calls.
#pragma once

#include "reckon/compile.hpp"

namespace reckon {

struct Question {
  Task task = Task::probability;
  std::vector<int> variables{};  ///< Those that get marginals, or values.
  bool joint = false, expected_counts = false, draws = false;

  [[nodiscard]] bool needs_pass_back() const {
    return task != Task::probability || expected_counts || draws;
  }
  bool operator==(const Question&) const = default;
};

/// One call. It refers to the caller's data, which have been checked.
struct Inquiry {
  Question question;
  std::span<const Evidence> cases;
  std::span<const Likelihood> likelihoods{};
  std::span<const double> weights{};
  std::span<const NewTable> tables{};
  bool wants_digits = false;

  [[nodiscard]] double weight_of(std::size_t index) const {
    return weights.empty() ? 1 : weights[index];
  }
};

/// Throws UsageError.
Inquiry inquiry_for(const Model& model, std::span<const Evidence> cases, const Options& options);

/// A narrower one leaves less open, so its program may be far cheaper.
enum class Generality : std::uint8_t {
  any_evidence,
  same_variables,  ///< Are observed, with any values.
  same_values,     ///< Where all the cases agree on them.
};

/// What may differ between the runs of one program.
struct Openings {
  Question question;           ///< A run may ask for less.
  std::vector<bool> varies{};  ///< By place among the model's tables.
  Evidence alike{};            ///< Every case observes these values.
  std::vector<int> given{};    ///< Every case observes these variables.
  std::vector<int> weighed{};  ///< A case may observe these, or have a likelihood for them.

  /// Whether a table stays apart from the others, for new numbers or for its expected counts.
  [[nodiscard]] bool keeps(std::size_t place) const {
    return question.expected_counts || varies[place];
  }
  bool operator==(const Openings&) const = default;
};

/// With no `varies`, no table does.
Openings openings_for(const Model& model, const Inquiry& inquiry,
                      Generality generality = Generality::same_values,
                      std::vector<bool> varies = {});

/// All zero.
ExpectedCounts no_counts(const Model& model);
void add_counts(const ExpectedCounts& counts, double weight, ExpectedCounts& sum);

/// A copy with those values. Throws UsageError.
Model with_tables(Model model, std::span<const NewTable> tables);
/// Adds a variable whose value numbers the assignment to `scope`, which leaves Z as it is. Returns
/// its index.
int add_entry_variable(Model& model, std::span<const int> scope);

}  // namespace reckon
