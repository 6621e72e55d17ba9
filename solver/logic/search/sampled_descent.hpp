// The search, with chance in place of some branches. Samples go down together, and each decision
// shares them out by the guessed counts of its branches. A branch that is due less than one sample
// is taken with that chance, and its count is divided by it, so the estimate is unbiased whatever
// the guesses are. No branch without a solution is taken, components multiply as in the AND/OR tree
// mean, and those that are small or in the cache are exact.
#pragma once

#include "core/random.hpp"
#include "logic/search/count_guess.hpp"
#include "logic/search/searcher.hpp"
#include "system/deadline.hpp"

namespace reckon {

class SampledDescent {
 public:
  /// How far it trusts the guesses. They can be sure of something false: a few wasted samples
  /// against huge weights.
  struct Trust {
    double power = 1;  ///< Of the odds between two branches.
    double least_share = 0;
    double learning_rate = 0;  ///< Above 0, it also improves them.
  };

  SampledDescent(Searcher& searcher, CountGuess& guess, Trust trust, Random& random,
                 const Deadline& deadline)
      : searcher_(searcher), guess_(guess), trust_(trust), random_(random), deadline_(deadline) {}

  /// Of the whole formula. Throws Expired.
  Amount estimate(double samples);
  /// Whether nothing was left to chance.
  [[nodiscard]] bool is_exact() const { return is_exact_; }

 private:
  struct Part {
    std::vector<SetWord> words{};
    Component component{};
    double samples = 1;

    [[nodiscard]] ComponentView view() const { return {words, component}; }
  };
  // What a decision leaves: the weight that is known, and the parts that are not.
  struct Branch {
    Amount weight{};
    std::vector<Part> parts{};
    CountGuess::Sum guessed{log_zero, 0};
  };

  Branch branch_of(Part& parent);
  Amount finish(Branch branch);
  Branch decide(Part part);
  void learn(const Part& parent, std::span<const Branch, 2> branches);
  static void take(Branch& branch, double due);

  Searcher& searcher_;
  CountGuess& guess_;
  Trust trust_;
  Random& random_;
  const Deadline& deadline_;
  std::vector<Component> fresh_;
  Witness first_witness_;
  bool is_exact_ = true;
};

}  // namespace reckon
