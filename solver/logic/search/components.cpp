#include "logic/search/components.hpp"

#include <algorithm>
#include <utility>

namespace reckon {
namespace {

bool meets(std::span<const SetWord> set, const std::vector<std::uint64_t>& dense) {
  return std::ranges::any_of(set, [&](SetWord w) { return (w.bits & dense[w.index]) != 0; });
}

// Of the words of `set`, what `dense` still has.
void gather(std::span<const SetWord> set, const std::vector<std::uint64_t>& dense,
            std::vector<SetWord>& left) {
  left.resize(set.size());
  SetWord* out = left.data();
  for (const SetWord word : set) {
    *out = {dense[word.index], word.index};
    out += out->bits != 0 ? 1 : 0;
  }
  left.resize(out - left.data());
}

// Moves to `words` what `dense` has lost.
void move_reached(std::vector<SetWord>& left, const std::vector<std::uint64_t>& dense,
                  std::vector<SetWord>& words) {
  for (const auto [bits, index] : left) {
    if (bits != dense[index]) words.push_back({bits ^ dense[index], index});
  }
  gather(left, dense, left);
}

void append_all(std::size_t count, std::vector<SetWord>& words) {
  for (std::size_t i = 0; 64 * i < count; ++i)
    words.push_back({~std::uint64_t{0} >> (64 - std::min<std::size_t>(count - 64 * i, 64)), i});
}

}  // namespace

Component ComponentView::copy_to(std::vector<SetWord>& words) const {
  const std::size_t first = words.size();
  words.insert(words.end(), variables.begin(), variables.end());
  words.insert(words.end(), clauses.begin(), clauses.end());
  return {first, first + variables.size(), words.size()};
}

Splitter::Splitter(const Formula& formula, const Incidence& incidence, bool has_solution)
    : formula_(formula),
      incidence_(incidence),
      has_solution_(has_solution),
      variables_(incidence.hidden.size(), 0),
      clauses_(incidence.clauses.size() / 64 + 1, 0) {}

Component Splitter::everything(std::vector<SetWord>& words) const {
  Component all{words.size()};
  append_all(formula_.variables.size(), words);
  all.middle = words.size();
  append_all(incidence_.clauses.size(), words);
  all.last = words.size();
  return all;
}

void Splitter::load(ComponentView part) {
  for (const auto [bits, index] : part.variables) variables_[index] = bits;
  for (const auto [bits, index] : part.clauses) clauses_[index] = bits;
  steps_ += 20 + 2 * (part.variables.size() + part.clauses.size());
}

void Splitter::unload(ComponentView part) {
  for (const SetWord word : part.variables) variables_[word.index] = 0;
  for (const SetWord word : part.clauses) clauses_[word.index] = 0;
}

int Splitter::open_degree(int variable) {
  int count = 0;
  for (const auto [bits, index] : incidence_.partners_of[variable])
    count += count_bits(bits & variables_[index]);
  for (const auto [bits, index] : incidence_.clauses_of[variable])
    count += count_bits(bits & clauses_[index]);
  steps_ += 2 + incidence_.partners_of[variable].size() + incidence_.clauses_of[variable].size();
  return count;
}

void Splitter::satisfy(Literal literal) {
  std::uint64_t* const clauses = clauses_.data();
  for (const auto [bits, index] : incidence_.clauses_of_literal[literal]) clauses[index] &= ~bits;
  steps_ += 3;
}

Amount Splitter::take_assigned(std::span<const SetWord> variables, const Propagator& state) {
  Amount weight(1);
  const auto true_literal = [&](int v) {
    return positive(v) + (state.is_true(positive(v)) ? 0 : 1);
  };
  for (const auto [bits, index] : variables) {
    const std::uint64_t assigned = bits & state.assigned()[index];
    variables_[index] = bits ^ assigned;
    for_members({assigned, index}, [&](int v) { satisfy(true_literal(v)); });
    for_members({assigned & incidence_.weighted[index], index},
                [&](int v) { weight *= formula_.weight(true_literal(v)); });
  }
  return weight;
}

// A hidden variable with one sign in all its open clauses can satisfy them, whatever else holds.
void Splitter::drop_pure_hidden(std::span<const SetWord> variables) {
  const auto occurs = [&](Literal literal) {
    return meets(incidence_.partners_of_literal[literal], variables_) ||
           meets(incidence_.clauses_of_literal[literal], clauses_);
  };
  for (bool dropped = true; std::exchange(dropped, false);) {
    for (const SetWord word : variables) {
      for_members({variables_[word.index] & incidence_.hidden[word.index], word.index}, [&](int v) {
        steps_ += 4;
        const bool is_positive = occurs(positive(v));
        if (is_positive && occurs(negation(positive(v)))) return;
        satisfy(positive(v) + (is_positive ? 0 : 1));
        variables_[word.index] ^= std::uint64_t{1} << v % 64;
        dropped = true;
      });
    }
  }
}

// Takes all that open clauses connect to a variable out of the dense sets, or stops once no
// variable is left there. Returns whether it has a neighbour.
bool Splitter::spread_from(int variable) {
  std::uint64_t* const variables = variables_.data();
  std::uint64_t* const clauses = clauses_.data();
  frontier_.resize(formula_.variables.size() + 1);
  SetWord* end = frontier_.data();
  std::size_t unreached = unreached_words_;
  std::uint64_t steps = 0;
  const auto reach = [&](std::span<const SetWord> set) {
    steps += 1 + set.size();
    for (const auto [bits, index] : set) {
      const std::uint64_t before = variables[index];
      const std::uint64_t fresh = before & bits;
      variables[index] = before ^ fresh;
      *end = {fresh, index};
      end += fresh != 0 ? 1 : 0;
      unreached -= fresh != 0 && fresh == before ? 1 : 0;
    }
  };
  const SetWord start{std::uint64_t{1} << variable % 64, static_cast<std::size_t>(variable) / 64};
  reach({&start, 1});
  // Clauses of two go first: they are cheaper, and often enough.
  for (const SetWord *paired = frontier_.data(), *next = paired; next != end && unreached > 0;) {
    if (paired != end) {
      for_members(*paired++, [&](int v) { reach(incidence_.partners_of[v]); });
      continue;
    }
    for_members(*next++, [&](int v) {
      if (unreached == 0) return;
      steps += 2 + incidence_.clauses_of[v].size();
      for (const auto [bits, index] : incidence_.clauses_of[v]) {
        const std::uint64_t fresh = clauses[index] & bits;
        clauses[index] ^= fresh;
        for_members({fresh, index}, [&](int clause) { reach(incidence_.variables_of[clause]); });
      }
    });
  }
  steps_ += steps;
  unreached_words_ = unreached;
  return end > frontier_.data() + 1;
}

Amount Splitter::split(Component whole, const Propagator& state, std::vector<SetWord>& words,
                       std::vector<Component>& parts) {
  const ComponentView view(words, whole);
  load(view);
  Amount weight = take_assigned(view.variables, state);
  drop_pure_hidden(view.variables);
  gather(view.variables, variables_, left_variables_);
  gather(view.clauses, clauses_, left_clauses_);
  unreached_words_ = left_variables_.size();
  left_free_.clear();

  const auto starts_in = [&](SetWord word) {
    return has_solution_ ? word.bits & ~incidence_.hidden[word.index] : word.bits;
  };
  for (std::size_t i = 0; i < left_variables_.size();) {
    SetWord& word = left_variables_[i];
    if (starts_in(word) == 0) {
      ++i;
      continue;
    }
    const int start = static_cast<int>(64 * word.index) + std::countr_zero(starts_in(word));
    if (!spread_from(start)) {
      weight *= formula_.variables[start].total();
      left_free_.push_back(start);
      word.bits = variables_[word.index];
      continue;
    }
    if (unreached_words_ == 0) {
      for (const SetWord clauses : left_clauses_) clauses_[clauses.index] = 0;
    }
    Component& part = parts.emplace_back(Component{words.size()});
    steps_ += left_variables_.size() + left_clauses_.size();
    move_reached(left_variables_, variables_, words);
    part.middle = words.size();
    move_reached(left_clauses_, clauses_, words);
    part.last = words.size();
    i = 0;
  }
  for (const SetWord word : left_variables_) variables_[word.index] = 0;
  for (const SetWord word : left_clauses_) clauses_[word.index] = 0;
  return weight;
}

}  // namespace reckon
