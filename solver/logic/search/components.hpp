#pragma once

#include <tuple>
#include "logic/propagator.hpp"
#include "logic/search/incidence.hpp"

namespace reckon {

/// Variables with no value, and the clauses not yet satisfied, that share nothing with the rest.
/// They lie in a list of words: the variables from `first`, and the clauses from `middle`.
struct Component {
  std::size_t first = 0, middle = 0, last = 0;
};

struct ComponentView {
  ComponentView(std::span<const SetWord> words, Component part)
      : variables(words.subspan(part.first, part.middle - part.first)),
        clauses(words.subspan(part.middle, part.last - part.middle)) {}

  [[nodiscard]] int size() const {
    int count = 0;
    for (const SetWord word : variables) count += count_bits(word.bits);
    return count;
  }
  /// Appends a copy.
  Component copy_to(std::vector<SetWord>& words) const;

  std::span<const SetWord> variables, clauses;
};

/// For one thread at a time.
class Splitter {
 public:
  /// If what it splits always `has_solution`, a component with no shown variable counts 1, and is
  /// left out.
  Splitter(const Formula& formula, const Incidence& incidence, bool has_solution);

  /// Appends the whole formula.
  Component everything(std::vector<SetWord>& words) const;

  /// Appends the components that the trail leaves of `whole`, and returns the weight of the rest.
  Amount split(Component whole, const Propagator& state, std::vector<SetWord>& words,
               std::vector<Component>& parts);

  /// The shown variables that the last split found in no open clause.
  [[nodiscard]] std::span<const int> left_free() const { return left_free_; }

  /// The shown variable with the most open clauses, counting `bonus(variable)` more.
  template <class Bonus>
  int busiest(ComponentView part, Bonus bonus) {
    load(part);
    int best = -1;
    double highest = -1;
    for (const auto [bits, index] : part.variables) {
      for_members({bits & ~incidence_.hidden[index], index}, [&](int v) {
        double score = bonus(v);
        steps_ += 1;
        if (score + incidence_.degree[v] <= highest) return;
        score += open_degree(v);
        if (score > highest) std::tie(best, highest) = std::pair(v, score);
      });
    }
    unload(part);
    return best;
  }

  [[nodiscard]] std::uint64_t steps() const { return steps_; }

 private:
  void load(ComponentView part);
  void unload(ComponentView part);
  int open_degree(int variable);
  Amount take_assigned(std::span<const SetWord> variables, const Propagator& state);
  void satisfy(Literal literal);
  void drop_pure_hidden(std::span<const SetWord> variables);
  bool spread_from(int variable);

  const Formula& formula_;
  const Incidence& incidence_;
  bool has_solution_;
  std::vector<std::uint64_t> variables_, clauses_;  // of the component in hand; else all 0
  std::vector<SetWord> left_variables_, left_clauses_, frontier_;
  std::vector<int> left_free_;
  std::size_t unreached_words_ = 0;
  std::uint64_t steps_ = 0;
};

}  // namespace reckon
