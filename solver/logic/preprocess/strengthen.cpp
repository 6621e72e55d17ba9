// Steps that keep the solutions, and shorten or remove clauses.
#include <numeric>

#include "logic/preprocess/occurrences.hpp"
#include "logic/propagator.hpp"

namespace reckon {
namespace {

std::uint64_t signature_of(const Clause& clause) {
  std::uint64_t bits = 0;
  for (const Literal literal : clause) bits |= std::uint64_t{1} << variable_of(literal) % 64;
  return bits;
}

// Empties `larger` if it has all of `smaller`. If it has all but for one literal's sign, it loses
// that literal (Een and Biere 2005), and the result is true.
bool strengthen(const Clause& smaller, Clause& larger) {
  auto flipped = larger.end();
  auto at = larger.begin();
  for (const Literal literal : smaller) {
    while (at != larger.end() && variable_of(*at) < variable_of(literal)) ++at;
    if (at == larger.end() || variable_of(*at) != variable_of(literal)) return false;
    if (*at == literal) continue;
    if (flipped != larger.end()) return false;
    flipped = at;
  }
  flipped == larger.end() ? larger.clear() : void(larger.erase(flipped));
  return !larger.empty();
}

// Falsifies the literals in turn (Piette, Hamadi and Sais 2008). Returns those that are needed, or
// none if the other clauses imply the whole.
Clause needed_literals(const Clause& clause, Propagator& others) {
  Clause needed;
  for (const Literal literal : clause) {
    if (others.is_false(literal)) continue;
    needed.push_back(literal);
    if (others.is_true(literal) || !others.decide(negation(literal))) {
      if (needed.size() == clause.size()) needed.clear();
      break;
    }
  }
  if (others.level() > 0) others.go_back_to(0);
  return needed;
}

}  // namespace

void subsume(Formula& formula, Effort& effort) {
  std::vector<Clause>& clauses = formula.clauses;
  const Occurrences occurrences(formula, effort);
  std::vector<std::uint64_t> signatures(clauses.size());
  std::ranges::transform(clauses, signatures.begin(), signature_of);
  std::vector<int> queue(clauses.size());
  std::iota(queue.begin(), queue.end(), 0);
  for (std::size_t next = 0; next < queue.size() && !effort.is_used_up(); ++next) {
    const int index = queue[next];
    if (clauses[index].empty()) continue;
    const Literal rarest = std::ranges::min(clauses[index], {}, [&](Literal l) {
      return occurrences.at_most(l).size() + occurrences.at_most(negation(l)).size();
    });
    for (const Literal literal : {rarest, negation(rarest)}) {
      effort.spend(4 + occurrences.at_most(literal).size() / 2);
      for (const int other : occurrences.at_most(literal)) {
        if (other == index || (signatures[index] & ~signatures[other]) != 0) continue;
        effort.spend(4 + clauses[other].size() / 2);
        if (!strengthen(clauses[index], clauses[other])) continue;
        signatures[other] = signature_of(clauses[other]);
        queue.push_back(other);
      }
    }
  }
}

void vivify(Formula& formula, Effort& effort, Random& random) {
  Propagator propagator(formula.size(), formula.clauses);
  const std::size_t count = formula.clauses.size();
  const std::size_t first = random.below(static_cast<int>(count));
  for (std::size_t turn = 0, counted = 0; turn < count && !effort.is_used_up(); ++turn) {
    const std::size_t index = (first + turn) % count;
    Clause& clause = formula.clauses[index];
    if (clause.size() < 3) continue;
    Clause shuffled = clause;
    random.shuffle(shuffled);
    propagator.suspend(index);
    Clause needed = needed_literals(shuffled, propagator);
    effort.spend(propagator.steps() - std::exchange(counted, propagator.steps()));
    if (!needed.empty()) propagator.restore(index);
    if (needed.size() == clause.size()) continue;
    clause = std::move(needed);
    effort.note_gain();
  }
}

}  // namespace reckon
