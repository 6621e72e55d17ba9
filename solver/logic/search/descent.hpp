// In a search that learns, every node has a solution, which the solver's witness shows: the first
// branch follows the witness, and the second is taken only once the solver has found one there. So
// a learnt clause never cuts a solution from a component, and each count that is finished holds for
// good. A plain search has no learnt clause, so its counts hold too, and may be 0.
#pragma once

#include "logic/search/searcher.hpp"

namespace reckon {

/// The count of one branch, depth first. It can pause, go on with another searcher, and lend a
/// branch that it has not reached.
class Descent {
 public:
  /// Of the whole formula, without its constant. It passes over a branch for which the solver has
  /// neither a solution nor a refutation after `patience` steps, and must then lend none.
  Descent(const Searcher& searcher, double patience);
  /// Of a component under the searcher's trail, to which it is attached already.
  explicit Descent(ComponentView part);

  [[nodiscard]] bool is_finished() const { return frames_.front().stage == Stage::done; }
  /// For a branch that it has lent.
  [[nodiscard]] bool is_waiting() const {
    return frames_.back().stage == Stage::between && frames_.back().lent;
  }
  /// Once it is finished.
  [[nodiscard]] const Amount& count() const { return frames_.front().sum.count; }
  [[nodiscard]] Circuit::Node node() const { return frames_.front().sum.node; }
  /// Goes on until it is finished, and lends nothing. Throws Expired.
  const Amount& finish(Searcher& searcher, const Deadline& deadline);
  /// Whether it has passed over a branch, so that the count is only a floor.
  [[nodiscard]] bool is_partial() const { return frames_.front().is_partial; }
  /// What it has counted, with a witness for each part that it has not.
  [[nodiscard]] Amount floor(const Formula& formula) const;

  /// If it learns, there are at least so many.
  [[nodiscard]] std::uint64_t solutions_met() const { return solutions_met_; }

  /// Sets the searcher's trail to this descent's.
  void attach(Searcher& searcher) const;
  /// Goes on for about this many steps, or until it is finished, waiting or told to `stop`.
  void advance(Searcher& searcher, std::uint64_t steps, const std::atomic<bool>* stop = nullptr);

  /// The smallest open component on which more steps were spent than were due for it.
  struct Overdue {
    std::size_t frame;
    ComponentView part;
    std::uint64_t steps;
  };
  [[nodiscard]] std::optional<Overdue> overdue() const;
  /// Those that contain it would cost no less.
  void postpone(std::size_t frame, double due);
  /// Takes that component's count from elsewhere. It must then be attached again.
  void settle(std::size_t frame, Known known);

  /// The work that the first branch has taken beside the one that it would lend; 0 if none.
  [[nodiscard]] std::uint64_t work_to_lend() const;
  std::shared_ptr<Descent> lend();
  /// Takes the count that it waits for, if that is finished. No descent may be running.
  void collect(Circuit* circuit);

 private:
  static constexpr double first_steps_due = 1e6;
  static constexpr std::uint64_t longest_attempt = 400'000;  // of the solver, between pauses

  enum class Stage : std::uint8_t { first, between, second, done };
  struct Part {
    Component component;
    ComponentCache::Key key{};
  };
  struct Frame {
    Part part;
    Literal literal = 0;  // of the branch in hand
    Stage stage = Stage::first;
    Known sum{};
    Amount product{};
    std::size_t first_waiting = 0, words_before = 0;
    std::array<std::size_t, 3> notes{};  // where the branch's literals, free ones and parts start
    std::uint64_t steps_before = 0;
    double steps_due = first_steps_due;
    bool is_partial = false;
    bool only_asks = false;  // whether hidden variables have a solution
    std::shared_ptr<Descent> lent{};

    [[nodiscard]] bool is_open() const { return stage == Stage::first || stage == Stage::second; }
  };

  Descent() = default;
  void descend(Searcher& searcher);
  static void turn(Frame& frame);
  void open_branch(Searcher& searcher);
  void note_branch(const Searcher& searcher);
  void multiply(Frame& frame, const Known& part);
  void close_branch(Searcher& searcher);
  void try_second_branch(Searcher& searcher, std::uint64_t steps);
  [[nodiscard]] std::size_t frame_to_lend() const;

  std::vector<Literal> above_;  // the decisions that lead to it
  Witness witness_;             // as of its last pause
  std::vector<Frame> frames_;
  std::vector<Part> waiting_;
  std::vector<SetWord> words_;
  std::vector<Component> fresh_;
  std::vector<int> notes_;  // of the open branches, for the circuit
  std::uint64_t steps_ = 0, solutions_met_ = 0;
  double patience_ = infinity, steps_undecided_ = 0;
  bool has_witness_ = true;
};

}  // namespace reckon
