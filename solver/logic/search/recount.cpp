#include "logic/search/recount.hpp"

#include "logic/search/descent.hpp"

namespace reckon {

// It leaves the trail as it was.
Amount Recount::count_branch(Literal literal, Component part, const Deadline& deadline) {
  constexpr std::uint64_t steps_per_poll = 400'000;
  if (!searcher_.solver.attempt(literal, deadline)) return {};
  Descent descent({words_, part});
  do {  // checked first, since many short counts add up
    deadline.check();
    if (work_done() > last_work_) throw Expired();
    descent.advance(searcher_, steps_per_poll);
  } while (!descent.is_finished());
  searcher_.solver.undo();
  return descent.count();
}

Marginals Recount::marginals(double work, const Deadline& deadline) {
  last_work_ = work_done() + work;
  searcher_.solver.go_back_to(0);
  words_.clear();
  const Component whole = searcher_.splitter.everything(words_);
  const Formula& formula = searcher_.space.formula;
  for (auto v = static_cast<int>(marginals_.size()); v < formula.size(); ++v) {
    deadline.check();
    if (formula.variables[v].need == Need::value) {
      marginals_.push_back({open_chance, open_chance});
      continue;
    }
    const Amount if_false = count_branch(negation(positive(v)), whole, deadline);
    const Amount if_true = count_branch(positive(v), whole, deadline);
    const Amount both = if_false + if_true;
    marginals_.push_back({ratio_of(if_false, both), ratio_of(if_true, both)});
  }
  return marginals_;
}

// Decisions stay on the trail, since one part's do not touch another.
std::vector<int> Recount::draw(Random& random, double work, const Deadline& deadline) {
  last_work_ = work_done() + work;
  WitnessSolver& solver = searcher_.solver;
  solver.go_back_to(0);
  words_.clear();
  std::vector<Component> waiting;
  searcher_.splitter.split(searcher_.splitter.everything(words_), solver.state(), words_, waiting);
  while (!waiting.empty()) {
    deadline.check();
    const Component part = waiting.back();
    waiting.pop_back();
    words_.resize(part.last);
    const Literal literal = positive(searcher_.choose_variable({words_, part}));
    const Amount if_true = count_branch(literal, part, deadline);
    const Amount both = if_true + count_branch(negation(literal), part, deadline);
    solver.attempt(random.uniform() < ratio_of(if_true, both) ? literal : negation(literal),
                   deadline);
    searcher_.splitter.split(part, solver.state(), words_, waiting);
  }
  const Formula& formula = searcher_.space.formula;
  std::vector<int> values(formula.size());
  for (int v = 0; v < formula.size(); ++v) {
    values[v] = solver.state().is_free(positive(v))
                    ? random.pick(formula.variables[v].chances())
                    : static_cast<int>(solver.state().is_true(positive(v)));
  }
  return values;
}

}  // namespace reckon
