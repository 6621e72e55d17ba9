#pragma once

#include <map>

#include "core/random.hpp"
#include "logic/search/searcher.hpp"

namespace reckon {

/// How many steps a plain search would take with no cache. A pass goes down its tree, and keeps one
/// component of each size to stand for all of that size (Knuth 1975; Chen 1992).
class Forecast {
 public:
  explicit Forecast(std::uint64_t seed) : random_(seed, 1) {}

  /// Goes on for about this many steps. It moves the searcher's trail.
  void advance(Searcher& searcher, std::uint64_t steps);
  [[nodiscard]] int passes() const { return passes_; }
  /// The mean of the passes. It is lower while one is under way.
  [[nodiscard]] double steps() const {
    return sum_ / std::max(passes_ + (strata_.empty() ? 0 : 1), 1);
  }

 private:
  struct Delegate {
    double stands_for = 0;
    std::vector<Literal> decisions{};
    std::vector<SetWord> words{};
    Component part{};
  };

  void expand(Delegate& delegate, Searcher& searcher);
  void add_parts(Delegate& parent, Searcher& searcher);

  Random random_;
  std::map<int, Delegate, std::greater<>> strata_;
  double sum_ = 0;
  int passes_ = 0;
};

}  // namespace reckon
