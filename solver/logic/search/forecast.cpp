#include "logic/search/forecast.hpp"

namespace reckon {

void Forecast::advance(Searcher& searcher, std::uint64_t steps) {
  for (const std::uint64_t last = searcher.steps() + steps; searcher.steps() < last;) {
    searcher.solver.go_back_to(0);
    if (strata_.empty()) {
      Delegate root{1};
      root.part = searcher.splitter.everything(root.words);
      add_parts(root, searcher);
    } else {
      expand(strata_.extract(strata_.begin()).mapped(), searcher);
    }
    if (!strata_.empty()) continue;
    ++passes_;
    return;
  }
}

void Forecast::expand(Delegate& delegate, Searcher& searcher) {
  for (const Literal literal : delegate.decisions) searcher.enter(literal);
  const std::uint64_t before = searcher.steps();
  const ComponentView view(delegate.words, delegate.part);
  if (!searcher.count_packed(view)) {
    const Literal first = searcher.choose(view);
    for (const Literal literal : {first, negation(first)}) {
      if (searcher.enter(literal) != Verdict::possible) continue;
      delegate.decisions.push_back(literal);
      add_parts(delegate, searcher);
      delegate.decisions.pop_back();
      searcher.solver.undo();
    }
  }
  sum_ += delegate.stands_for * static_cast<double>(searcher.steps() - before);
}

void Forecast::add_parts(Delegate& parent, Searcher& searcher) {
  std::vector<Component> parts;
  searcher.splitter.split(parent.part, searcher.solver.state(), parent.words, parts);
  for (const Component part : parts) {
    const ComponentView view(parent.words, part);
    Delegate& delegate = strata_[view.size()];
    delegate.stands_for += parent.stands_for;
    if (random_.uniform() * delegate.stands_for >= parent.stands_for) continue;
    delegate.decisions = parent.decisions;
    delegate.words.clear();
    delegate.part = view.copy_to(delegate.words);
  }
}

}  // namespace reckon
