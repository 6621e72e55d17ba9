#include "logic/search/sampled_descent.hpp"

#include "logic/search/descent.hpp"

namespace reckon {
namespace {

bool is_small(ComponentView part) {
  constexpr int few_variables = 16;  // time for a sample against its variance
  int count = 0;
  for (const SetWord word : part.variables) {
    if ((count += std::popcount(word.bits)) > few_variables) return false;
  }
  return true;
}

}  // namespace

Amount SampledDescent::estimate(double samples) {
  searcher_.solver.go_back_to(0);
  Part whole;
  whole.component = searcher_.splitter.everything(whole.words);
  Branch root = branch_of(whole);
  take(root, samples);
  return searcher_.space.formula.constant * finish(std::move(root));
}

SampledDescent::Branch SampledDescent::branch_of(Part& parent) {
  fresh_.clear();
  Branch branch{
      searcher_.splitter.split(parent.component, searcher_.solver.state(), parent.words, fresh_),
      {},
      {}};
  for (const Component component : fresh_) {
    const ComponentView view(parent.words, component);
    const std::optional<Known> known = searcher_.recall(searcher_.space.cache.key_of(view));
    if (known || is_small(view)) {
      branch.weight *= known ? known->count : Descent(view).finish(searcher_, deadline_);
      continue;
    }
    Part& part = branch.parts.emplace_back();
    part.component = view.copy_to(part.words);
    const auto [log_count, terms] = guess_.of(view);
    branch.guessed.log_count += log_count;
    branch.guessed.terms += terms;
  }
  branch.guessed.log_count += branch.weight.log();
  return branch;
}

// Decisions stay on the trail, since one part's do not touch another.
Amount SampledDescent::finish(Branch branch) {
  while (!branch.parts.empty()) {
    deadline_.check();
    Part part = std::move(branch.parts.back());
    branch.parts.pop_back();
    Branch next = decide(std::move(part));
    branch.weight *= next.weight;
    std::ranges::move(next.parts, std::back_inserter(branch.parts));
  }
  return branch.weight;
}

// Returns the branch that is taken, on the trail; or, if both are, their sum.
SampledDescent::Branch SampledDescent::decide(Part part) {
  WitnessSolver& solver = searcher_.solver;
  const int level = solver.state().level();
  const int variable = searcher_.choose_variable(part.view());
  std::array<Branch, 2> branches;
  solver.follow(variable);
  branches[0] = branch_of(part);
  solver.undo();
  first_witness_ = solver.witness();
  if (solver.attempt(negation(first_witness_[variable]), deadline_)) branches[1] = branch_of(part);
  if (trust_.learning_rate > 0) learn(part, branches);

  const double odds =
      std::exp(trust_.power * (branches[0].guessed.log_count - branches[1].guessed.log_count));
  // Where there are samples to spare, each branch gets one.
  constexpr double spare_from = 3;
  const double least =
      std::max(trust_.least_share, part.samples < spare_from ? 0 : 1 / part.samples);
  const double second_share =
      branches[1].weight.is_zero() ? 0 : std::clamp(1 / (1 + odds), least, 1 - least);
  const std::array due{part.samples * (1 - second_share), part.samples * second_share};
  // The two are due at least one sample together, so one draw takes at least one of them.
  const double draw = random_.uniform();
  const bool takes_first = draw < due[0];
  const bool takes_second = 1 - draw <= due[1] || !takes_first;
  is_exact_ = is_exact_ && due[0] >= 1 && (due[1] >= 1 || second_share == 0);
  if (takes_first) take(branches[0], due[0]);
  if (takes_second) take(branches[1], due[1]);
  if (!takes_first) return std::move(branches[1]);

  Amount second;
  if (takes_second) {
    Witness kept = std::move(first_witness_);
    second = finish(std::move(branches[1]));
    first_witness_ = std::move(kept);
  }
  solver.go_back_to(level);
  solver.set(first_witness_);
  solver.follow(variable);
  return takes_second ? Branch{second + finish(std::move(branches[0]))} : std::move(branches[0]);
}

void SampledDescent::take(Branch& branch, double due) {
  if (due < 1) branch.weight *= Amount(Amount::Rounded{1 / due, 0});
  for (Part& part : branch.parts) part.samples = std::max(due, 1.0);
}

// A step down the gradient of the squared error, scaled by the number of terms that it moves.
void SampledDescent::learn(const Part& parent, std::span<const Branch, 2> branches) {
  const CountGuess::Sum before = guess_.of(parent.view());
  const double after = log_add(branches[0].guessed.log_count, branches[1].guessed.log_count);
  const auto share_of = [&](const Branch& b) { return std::exp(b.guessed.log_count - after); };
  double moved = 1;
  for (const Branch& branch : branches)
    moved += share_of(branch) * (before.terms - branch.guessed.terms);
  const double change = trust_.learning_rate * (after - before.log_count) / moved;
  guess_.add_to_terms(parent.view(), change);
  for (const Branch& branch : branches) {
    for (const Part& part : branch.parts)
      guess_.add_to_terms(part.view(), -change * share_of(branch));
  }
}

}  // namespace reckon
