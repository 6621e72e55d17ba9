#include <unordered_map>

#include "logic/preprocess/questions.hpp"

namespace reckon {
namespace {

class BackboneSearch {
 public:
  BackboneSearch(Formula& formula, Effort& effort, Random& random)
      : formula_(formula),
        random_(random),
        questions_(formula.clauses, formula.witness, 2 * formula.size(), effort),
        history_(formula.size(), 0) {}

  void find_units() {
    for (int v = 0; v < formula_.size() && questions_.are_worth_asking(); ++v) {
      const Literal held = formula_.witness[v];
      if (history_[v] == 0 && is_refuted(questions_.attempt(negation(held)))) learn({held});
    }
  }

  // Variables that have always changed together may be equivalent.
  void find_equivalences() {
    std::unordered_map<std::uint64_t, int> last_with;
    for (int v = 0; v < formula_.size() && questions_.are_worth_asking(); ++v) {
      if (history_[v] == 0) continue;
      const int u = std::exchange(last_with.try_emplace(history_[v], v).first->second, v);
      const Literal a = formula_.witness[u];
      const Literal b = formula_.witness[v];
      if (u != v && history_[u] == history_[v] && implies(a, b) && implies(b, a)) {
        learn({negation(a), b});
        learn({a, negation(b)});
      }
    }
  }

 private:
  bool is_refuted(Verdict verdict) {
    const std::uint64_t mark = random_.next();
    for (const int v : questions_.solver().changed()) {
      if (v < formula_.size()) history_[v] ^= mark;
    }
    return verdict == Verdict::impossible;
  }

  bool implies(Literal a, Literal b) { return is_refuted(questions_.ask({{a}, {negation(b)}})); }

  void learn(Clause clause) {
    questions_.solver().add(clause);
    formula_.clauses.push_back(std::move(clause));
  }

  Formula& formula_;
  Random& random_;
  Questions questions_;
  std::vector<std::uint64_t> history_;  // a hash of the solutions at which a variable has changed
};

}  // namespace

void find_backbone(Formula& formula, Effort& effort, Random& random) {
  BackboneSearch search(formula, effort, random);
  search.find_units();
  search.find_equivalences();
}

}  // namespace reckon
