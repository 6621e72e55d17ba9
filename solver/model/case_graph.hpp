// One factor graph for many cases of evidence. What all cases observe alike is applied, and what
// none observes or asks about is summed out where that is free. The rest of a case is an assignment
// to the graph's given variables. A variable that only some cases observe has a given one beside
// it, which selects its evidence indicator (Darwiche 2003).
#pragma once

#include "model/simplify.hpp"
#include "reckon/solve.hpp"

namespace reckon {

struct Question {
  Task task = Task::probability;
  std::vector<int> variables{};  ///< Those that get marginals, or values.
  bool joint = false;
};

/// What all the cases observe alike, and the other variables that any observes.
struct CommonEvidence {
  CommonEvidence(std::span<const Evidence> cases, std::size_t variables);

  Evidence alike;
  std::vector<int> varying;
  std::vector<bool> is_always_observed;  ///< By variable.
};

class CaseGraph {
 public:
  /// What became of a variable of the model.
  struct Link {
    static constexpr int none = -1;
    int variable = none;           ///< Of the graph. With none, only one value was left.
    std::vector<int> value_for{};  ///< For each of its values, the model's.
  };

  /// The cases must be valid, and there must be one.
  CaseGraph(const Model& model, std::span<const Evidence> cases, const Question& question,
            const Deadline& deadline);

  /// Whether a variable has too many values for its indicators. The rest then has no meaning.
  [[nodiscard]] bool is_too_large() const { return is_too_large_; }
  /// It has a factor. For a joint, the last is all ones, over the question's variables.
  [[nodiscard]] const FactorGraph& graph() const { return simple_.graph; }
  /// Ascending.
  [[nodiscard]] const std::vector<int>& given() const { return given_; }
  /// Of a variable of the model that gets a marginal.
  [[nodiscard]] const Link& link(int variable) const { return links_[variable]; }

  /// The graph's assignment for one of the cases. Free variables are 0.
  void assign(const Evidence& evidence, std::vector<int>& values) const;
  /// The likeliest assignment to the model's variables from that to the graph's.
  [[nodiscard]] std::vector<int> extend(std::span<const int> values) const;

 private:
  void give(int variable, int size, bool is_always_observed);
  void add_joint_factor(std::span<const int> variables);

  // Where an observation goes: its value is that of a given variable, after this renumbering.
  struct Slot {
    int variable = Link::none;
    std::vector<int> value_of{};
  };

  CommonEvidence common_;
  Simplified simple_;
  std::vector<Link> links_;
  std::vector<Slot> slots_;  // by variable of the model
  std::vector<int> given_, unobserved_;
  bool is_too_large_ = false;
};

}  // namespace reckon
