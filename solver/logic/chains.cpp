#include "logic/chains.hpp"

#include <algorithm>
#include <utility>

namespace reckon {
namespace {

class ChainJoiner {
 public:
  ChainJoiner(Formula& formula, std::span<const int> links)
      : formula_(formula),
        clauses_(formula.clauses),
        is_link_(formula.size(), false),
        is_removed_(clauses_.size(), false),
        clauses_of_(2L * formula.size()),
        last_seen_in_(formula.size(), -1) {
    for (const int link : links) is_link_[link] = true;
    for (int i = 0; i < std::ssize(clauses_); ++i) enter(clauses_[i], i);
  }

  void join_at(Literal link) {
    const std::vector<int>& gate = live_clauses_of(negation(link));
    const std::vector<int>& uses = live_clauses_of(link);
    if (gate.size() != 1 || clauses_[gate[0]].size() != uses.size() ||
        !formula_.variables[variable_of(link)].is_even()) {
      return;
    }
    Clause inputs = clauses_[gate[0]];
    std::erase(inputs, negation(link));
    std::vector<int> others = uses;
    for (const Literal input : inputs) {
      const std::array pair{link, negation(input)};
      const auto is_pair = [&](int i) { return std::ranges::is_permutation(clauses_[i], pair); };
      if (std::erase_if(others, is_pair) != 1) return;
      if (formula_.is_hidden(input) && !formula_.is_hidden(link)) return;
    }
    const int user = others[0];
    if (!put_in_place_of(link, inputs, user)) return;
    for (const int i : uses) is_removed_[i] = i != user;
    is_removed_[gate[0]] = true;
    formula_.eliminate(variable_of(link));
  }

  void finish() {
    std::vector<Clause> kept;
    for (std::size_t i = 0; i < clauses_.size(); ++i) {
      if (!is_removed_[i]) kept.push_back(std::move(clauses_[i]));
    }
    clauses_ = std::move(kept);
  }

 private:
  void enter(const Clause& literals, int index) {
    for (const Literal literal : literals) {
      if (is_link_[variable_of(literal)]) clauses_of_[literal].push_back(index);
    }
  }

  const std::vector<int>& live_clauses_of(Literal literal) {
    std::erase_if(clauses_of_[literal], [&](int i) { return is_removed_[i]; });
    return clauses_of_[literal];
  }

  // Unless the clause has one of their variables. A chain's links all go into one clause, and each
  // is near its end, so the time is linear.
  bool put_in_place_of(Literal link, const Clause& inputs, int user) {
    Clause& clause = clauses_[user];
    const auto see = [&](Literal literal) { last_seen_in_[variable_of(literal)] = user; };
    if (std::exchange(last_user_, user) != user) std::ranges::for_each(clause, see);
    if (std::ranges::any_of(inputs,
                            [&](Literal l) { return last_seen_in_[variable_of(l)] == user; }))
      return false;
    *std::find(clause.rbegin(), clause.rend(), link) = clause.back();
    clause.pop_back();
    clause.insert(clause.end(), inputs.begin(), inputs.end());
    std::ranges::for_each(inputs, see);
    enter(inputs, user);
    return true;
  }

  Formula& formula_;
  std::vector<Clause>& clauses_;
  std::vector<bool> is_link_, is_removed_;
  std::vector<std::vector<int>> clauses_of_;  // by literal, for links
  std::vector<int> last_seen_in_;
  int last_user_ = -1;
};

}  // namespace

void join_chains(Formula& formula, std::span<const int> links, const Deadline& deadline) {
  ChainJoiner joiner(formula, links);
  for (std::size_t i = 0; i < links.size(); ++i) {
    if (i % 256 == 0) deadline.check();
    joiner.join_at(positive(links[i]));
  }
  joiner.finish();
}

}  // namespace reckon
