// Simulated annealing of a join tree by local rotations (Kalachev, Panteleev and Yung 2021). A
// rotation, (a b) c -> (a c) b, changes one table and the cost of two joins, so a move takes tens
// of nanoseconds on scopes held as bits.
#pragma once

#include "core/random.hpp"
#include "structure/plan.hpp"
#include "system/deadline.hpp"

namespace reckon {

struct Cooling {
  int sweeps = 100;
  /// Inverse temperatures, for changes in the log2 of a rotation's cost. A lower `first` strays
  /// further from the given tree, and needs more sweeps to settle.
  double first = 2, last = 30;
};

class Annealer {
 public:
  /// In a large tree only the costliest joins can move.
  Annealer(const FactorGraph& graph, const Plan& plan, double memory_entries);

  void anneal(Cooling cooling, Random& random, const Deadline& deadline);

  /// Moves into the cutset the variable that shrinks the large tables at the least cost.
  /// Returns false if there is none.
  bool cut_variable();

  [[nodiscard]] Plan plan() const;
  [[nodiscard]] double work() const;
  [[nodiscard]] double largest() const;
  /// The effort so far, in the units of a plan's work.
  [[nodiscard]] double effort() const { return effort_; }

 private:
  using Word = std::uint64_t;
  struct Node {
    std::array<int, 2> inputs{-1, -1};
    float log_entries = 0, log_products = 0;
    int original = -1;  // for a leaf: its node in the tree that was given
  };

  void number_variables(std::span<const Scope> scopes);
  void measure();
  void sweep(float inverse_temperature, Random& random);
  [[nodiscard]] Word* bits(int node) { return &bits_[node * words_]; }
  [[nodiscard]] const Word* bits(int node) const { return &bits_[node * words_]; }

  const FactorGraph& graph_;
  JoinTree given_;
  std::vector<bool> movable_;  // by node of `given_`
  Scope cutset_;
  float log_memory_;

  std::vector<Node> nodes_;  // leaves first, the root last
  int leaves_ = 0;
  std::size_t words_ = 0;
  std::vector<Word> bits_;
  std::vector<float> log_size_;  // by word: all variables in a word have one size
  std::vector<int> variable_at_;
  double effort_ = 0;
};

}  // namespace reckon
