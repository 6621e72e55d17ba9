#pragma once

#include <algorithm>

#include "logic/preprocess/steps.hpp"

namespace reckon {

/// The clauses of each literal, for a step that changes them. A clause that is emptied, or loses
/// the literal, leaves a list when that is next read.
class Occurrences {
 public:
  Occurrences(Formula& formula, Effort& effort)
      : clauses_(formula.clauses), effort_(effort), lists_(2L * formula.size()) {
    for (std::size_t i = 0; i < clauses_.size(); ++i) enter(i);
  }

  const std::vector<int>& of(Literal literal) {
    effort_.spend(2 * lists_[literal].size());
    std::erase_if(lists_[literal],
                  [&](int i) { return !std::ranges::binary_search(clauses_[i], literal); });
    return lists_[literal];
  }
  /// With those that have not left yet.
  [[nodiscard]] std::span<const int> at_most(Literal literal) const { return lists_[literal]; }

  /// It must be sorted.
  void add(Clause clause) {
    clauses_.push_back(std::move(clause));
    enter(clauses_.size() - 1);
  }

 private:
  void enter(std::size_t index) {
    effort_.spend(4 * clauses_[index].size());
    for (const Literal literal : clauses_[index])
      lists_[literal].push_back(static_cast<int>(index));
  }

  std::vector<Clause>& clauses_;
  Effort& effort_;
  std::vector<std::vector<int>> lists_;
};

}  // namespace reckon
