// Elimination for a projected count. Along a narrow order, all that matters of the shown variables
// that are behind is which values of the open ones can still be completed. Few such sets occur, and
// equal ones merge, as in the frontier method for networks (Sekine, Imai and Tani 1995).
#pragma once

#include "logic/circuit/circuit.hpp"
#include "logic/formula.hpp"

namespace reckon {

class FrontierSets {
 public:
  /// The formula must have a solution, and outlive this. Only if it `keeps_trace` can it be added
  /// to a circuit.
  FrontierSets(const Formula& formula, double bytes, bool keeps_trace);

  /// Goes on for about this much work, and returns what it took.
  double advance(double work);
  [[nodiscard]] bool is_finished() const { return !has_failed_ && closed_ == layers_.size(); }
  /// If the sets stay as many as they are. Infinite if it is too wide, or out of memory.
  [[nodiscard]] double work_left() const;

  /// Once it is finished: without the formula's constant.
  [[nodiscard]] const Amount& count() const { return now_.weights.front(); }
  /// Adds it as an ordered decision diagram, and returns its root.
  Circuit::Node add_to(Circuit& circuit) const;

 private:
  static constexpr int dead = -1;

  // The open variables have slots, which are the bits of a row's number in a truth table. A layer
  // takes in some clauses, and closes a variable. The last slot then moves to the one that is free.
  struct Layer {
    int variable, slot;
    std::size_t words;                       // of a table, until then
    std::vector<Clause> clauses{};           // over slots
    std::vector<std::array<int, 2>> next{};  // for each set and value, if it keeps a trace
  };
  struct Sets {
    std::size_t words = 1;
    std::vector<std::uint64_t> tables{};
    std::vector<Amount> weights{};
  };

  void lay_out(std::span<const Clause* const> clauses);
  void begin_layer();
  void follow(std::size_t set);
  int merge(std::span<const std::uint64_t> table, const Amount& weight);

  const Formula& formula_;
  double bytes_;
  bool keeps_trace_, has_failed_ = false;
  std::vector<Layer> layers_;
  std::size_t closed_ = 0, followed_ = 0;
  double words_left_ = 0;
  Sets now_, next_;
  std::vector<std::uint64_t> allowed_, table_, halves_;
  std::vector<int> places_;  // of the next sets, by their hashes
};

}  // namespace reckon
