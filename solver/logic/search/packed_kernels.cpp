#include "logic/search/packed_kernels.hpp"

#include <algorithm>
#include <bit>
#include <memory>
#include <utility>

#include "core/vector_targets.hpp"
#include "logic/search/leverage.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "logic/search/packed_kernels.cpp"
#include <hwy/foreach_target.h>
// The header below is compiled once for each target.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace reckon::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<std::uint64_t, 8>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());

int size_of(std::uint64_t set) { return std::popcount(set); }
int size_of(WideWord set) {
  return size_of(static_cast<std::uint64_t>(set)) + size_of(static_cast<std::uint64_t>(set >> 64));
}

template <class Variables>
constexpr int words_in = sizeof(Variables) / 8;

template <class Variables>
std::uint64_t word_of(Variables set, int word) {
  return static_cast<std::uint64_t>(set >> (words_in<Variables> > 1 ? 64 * word : 0));
}

template <class Variables>
int first_in(Variables set) {
  return size_of(~set & (set - 1));
}

template <class Variables, class Body>
HWY_INLINE void for_each_in(Variables set, Body body) {
  for (int word = 0; word < words_in<Variables>; ++word) {
    for (std::uint64_t bits = word_of(set, word); bits != 0; bits &= bits - 1)
      body(64 * word + std::countr_zero(bits));
  }
}

HWY_INLINE unsigned bits_of(hn::Mask<Tag> mask) {
  std::array<std::uint8_t, 8> bytes;
  StoreMaskBits(Tag(), mask, bytes.data());
  return bytes[0];
}

// The order that brings these lanes to the front. Highway's Compress builds its table at each call.
HWY_INLINE auto to_front(unsigned kept) {
  static constexpr auto orders = [] {
    std::array<std::array<std::uint64_t, lanes>, 1U << lanes> all{};
    for (unsigned mask = 0; mask < all.size(); ++mask) {
      for (unsigned bits = mask, i = 0; bits != 0; bits &= bits - 1)
        all[mask][i++] = std::countr_zero(bits);
    }
    return all;
  }();
  return SetTableIndices(Tag(), orders[kept].data());
}

struct Run {
  std::size_t first, last;

  [[nodiscard]] std::int64_t size() const { return static_cast<std::int64_t>(last - first); }
};

// The open long clauses of each level of the search. Each of their words has a column of its own,
// so that a vector holds that word of several clauses.
template <class Variables>
class ClauseStack {
 public:
  using Literals = typename PackedFormula<Variables>::Literals;

  ClauseStack(const std::vector<Literals>& clauses, std::size_t room)
      : cells_(std::make_unique_for_overwrite<Cells>((room + lanes) * 2 * words)) {
    for (int c = 0; c < 2 * words; ++c) columns_[c] = cells_.get() + c * (room + lanes);
    for (std::size_t i = 0; i < clauses.size(); ++i) {
      for (int w = 0; w < words; ++w) {
        columns_[w][i] = word_of(clauses[i].variables(), w);
        columns_[words + w][i] = word_of(clauses[i].negated, w);
      }
    }
  }

  [[nodiscard]] HWY_INLINE Literals operator[](std::size_t i) const {
    const Variables variables = read(0, i);
    const Variables negated = read(words, i) & variables;
    return {variables ^ negated, negated};
  }

  // Writes at `top` what these literals leave of the clauses, and adds those that they make units
  // to `units`. Returns false if they break one.
  HWY_INLINE bool shorten(Run& run, std::size_t top, const Literals set, Literals& units) {
    const Tag d;
    const auto columns = columns_;  // which a store cannot then change
    std::size_t out = top;
    for (std::size_t i = run.first; i < run.last; i += lanes) {
      auto satisfied = Zero(d), any = Zero(d), several = Zero(d);
      std::array<hn::Vec<Tag>, 2L * words> rest;
      for (int w = 0; w < words; ++w) {
        const auto variables = LoadU(d, columns[w] + i);
        const auto negated = LoadU(d, columns[words + w] + i);
        const auto assigned = Set(d, word_of(set.variables(), w));
        const auto agrees = Xor(negated, Set(d, word_of(set.plain, w)));
        satisfied = Or(satisfied, And(And(variables, assigned), agrees));
        const auto left = AndNot(assigned, variables);
        several = Or(several, And(left, Sub(left, Set(d, 1))));
        if (w > 0) several = Or(several, Min(any, left));
        any = Or(any, left);
        rest[w] = left, rest[words + w] = negated;
      }
      const auto is_open = And(FirstN(d, run.last - i), Eq(satisfied, Zero(d)));
      const auto is_long = AndNot(Eq(several, Zero(d)), is_open);
      for (unsigned bits = bits_of(AndNot(is_long, is_open)); bits != 0; bits &= bits - 1) {
        const Literals clause = (*this)[i + std::countr_zero(bits)];
        const Literals unit{clause.plain & ~set.negated, clause.negated & ~set.plain};
        if (unit.variables() == 0) return false;
        units |= unit;
      }
      const unsigned kept = bits_of(is_long);
      for (int c = 0; c < 2 * words; ++c)
        StoreU(TableLookupLanes(rest[c], to_front(kept)), d, columns[c] + out);
      out += std::popcount(kept);
    }
    run = {top, out};
    return true;
  }

  // The variables of those that meet these.
  [[nodiscard]] HWY_INLINE Variables reach(Run run, Variables from) const {
    const Tag d;
    std::array<hn::Vec<Tag>, words> reached;
    reached.fill(Zero(d));
    for (std::size_t i = run.first; i < run.last; i += lanes) {
      const auto is_met = meets(run, i, from);
      for (int w = 0; w < words; ++w)
        reached[w] = Or(reached[w], IfThenElseZero(is_met, LoadU(d, columns_[w] + i)));
    }
    Variables all = 0;
    for (int w = 0; w < words; ++w) {
      std::array<std::uint64_t, lanes> own;
      StoreU(reached[w], d, own.data());
      std::uint64_t word = 0;
      for (const std::uint64_t lane : own) word |= lane;
      all |= Variables{word} << (words > 1 ? 64 * w : 0);
    }
    return all;
  }

  // Copies to `top` those that meet these variables.
  HWY_INLINE Run select(Run run, std::size_t top, Variables part) {
    const Tag d;
    const auto columns = columns_;
    std::size_t out = top;
    for (std::size_t i = run.first; i < run.last; i += lanes) {
      const unsigned kept = bits_of(meets(run, i, part));
      for (std::uint64_t* const cells : columns)
        StoreU(TableLookupLanes(LoadU(d, cells + i), to_front(kept)), d, cells + out);
      out += std::popcount(kept);
    }
    return {top, out};
  }

 private:
  using Cells = std::uint64_t[];  // NOLINT(modernize-avoid-c-arrays): most are never touched
  static constexpr int words = words_in<Variables>;

  [[nodiscard]] Variables read(int first_column, std::size_t i) const {
    Variables set = 0;
    for (int w = 0; w < words; ++w)
      set |= Variables{columns_[first_column + w][i]} << (words > 1 ? 64 * w : 0);
    return set;
  }
  [[nodiscard]] HWY_INLINE hn::Mask<Tag> meets(Run run, std::size_t i, Variables set) const {
    const Tag d;
    auto shared = Zero(d);
    for (int w = 0; w < words; ++w)
      shared = Or(shared, And(LoadU(d, columns_[w] + i), Set(d, word_of(set, w))));
    return AndNot(Eq(shared, Zero(d)), FirstN(d, run.last - i));
  }

  std::unique_ptr<Cells> cells_;
  std::array<std::uint64_t*, 2L * words> columns_;  // the variables, and then the signs
};

template <class Variables>
class PackedSearch {
 public:
  using Literals = typename PackedFormula<Variables>::Literals;

  PackedSearch(const PackedFormula<Variables>& formula, std::int64_t steps)
      : steps_left(steps), formula_(formula), stack_(formula.clauses, room_for(formula, steps)) {
    for_each_in(formula.all, [&](int v) {
      for (const Literal l : {positive(v), negation(positive(v))}) {
        partners_[l] = formula.implied[l].variables();
        leverage_[l] = 0;
        (is_negated(l) ? implying_.negated : implying_.plain) |= Variables{partners_[l] != 0} << v;
      }
      neighbours_[v] = partners_[positive(v)] | partners_[negation(positive(v))];
    });
  }

  // Of a component, whose clauses are the last on the stack.
  double count(Variables live, Run clauses) {
    const Variables shown = live & ~formula_.hidden;
    const Literal first = choose(live, shown != 0 ? shown : live, clauses);
    double sum = 0;
    for (const Literal literal : {first, negation(first)}) {
      Literals set{};
      Run left = clauses;
      if (!propagate(literal, live, set, left)) continue;
      sum += weight_of(set) * count_parts(live & ~set.variables(), left);
      if (steps_left < 0 || (shown == 0 && sum > 0)) break;
    }
    return sum;
  }

  std::int64_t steps_left;

 private:
  // A level copies clauses at most twice, for at least half a step each.
  static std::size_t room_for(const PackedFormula<Variables>& formula, std::int64_t steps) {
    const std::int64_t given = std::ssize(formula.clauses);
    return 3 * given + 2 * std::min(size_of(formula.all) * given, 2 * steps);
  }

  // Leverage, from scratch and without its recursion. A clause that is down to two literals passes
  // the one's partners on to the other's negation, and a partner in such a clause counts twice.
  HWY_INLINE Literal choose(Variables live, Variables candidates, Run clauses) {
    Variables paired = 0;
    int looks = 2 * size_of(candidates);
    for (std::size_t i = clauses.first; i < clauses.last; ++i) {
      const Literals clause = stack_[i];
      const int length = size_of(clause.variables());
      const auto literal_of = [&](int v) {
        return 2 * v + static_cast<int>(clause.negated >> v & 1);
      };
      looks += length;
      if (length == 2) {
        const Variables both = clause.variables();
        const Literal a = literal_of(first_in(both));
        const Literal b = literal_of(first_in(both & (both - 1)));
        leverage_[negation(a)] += static_cast<float>(1 + size_of(partners_[b] & live));
        leverage_[negation(b)] += static_cast<float>(1 + size_of(partners_[a] & live));
        paired |= both;
        continue;
      }
      const float weight = leverage_of_clause(length);
      for_each_in(clause.plain, [&](int v) { leverage_[2 * v + 1] += weight; });
      for_each_in(clause.negated, [&](int v) { leverage_[2 * v] += weight; });
    }
    steps_left -= 20 + looks / 2;
    for_each_in(live & ~candidates, [&](int v) { leverage_[2 * v] = leverage_[2 * v + 1] = 0; });
    // A score is positive, so its bits are in its order, and the literal can ride below them.
    std::uint64_t best = 0;
    for_each_in(candidates, [&](int v) {
      const auto take = [&](Literal l) {
        return std::exchange(leverage_[l], 0) +
               static_cast<float>(1 + size_of(partners_[l] & live) +
                                  size_of(partners_[l] & paired));
      };
      const float if_true = take(2 * v);
      const float if_false = take(2 * v + 1);
      const auto score = std::bit_cast<std::uint32_t>(if_true * if_false);
      best = std::max(best, std::uint64_t{score} << 32 | (2 * v + (if_true > if_false ? 1 : 0)));
    });
    return static_cast<Literal>(best & 0xFFFF);
  }

  // Returns false on a conflict. The clauses that stay open go on top of the stack.
  HWY_INLINE bool propagate(Literal decision, Variables live, Literals& set, Run& clauses) {
    const Variables chosen = Variables{1} << variable_of(decision);
    Literals fresh = is_negated(decision) ? Literals{0, chosen} : Literals{chosen, 0};
    const std::size_t top = clauses.last;
    do {
      steps_left -= 5 + clauses.size() / 4;
      if (!add_implied(std::exchange(fresh, {}), live, set) ||
          !stack_.shorten(clauses, top, set, fresh))
        return false;
    } while (fresh.variables() != 0);
    return true;
  }

  HWY_INLINE bool add_implied(Literals fresh, Variables live, Literals& set) const {
    do {
      set |= fresh;
      Literals next{};
      for_each_in(fresh.plain & implying_.plain, [&](int v) { next |= formula_.implied[2 * v]; });
      for_each_in(fresh.negated & implying_.negated,
                  [&](int v) { next |= formula_.implied[2 * v + 1]; });
      fresh = {next.plain & live & ~set.plain, next.negated & live & ~set.negated};
      set |= fresh;
      if ((set.plain & set.negated) != 0) return false;
    } while (((fresh.plain & implying_.plain) | (fresh.negated & implying_.negated)) != 0);
    return true;
  }

  [[nodiscard]] double weight_of(const Literals& set) const {
    double product = 1;
    if (!formula_.is_weighted) return product;
    for_each_in(set.variables(), [&](int v) {
      product *= formula_.weights[2 * v + static_cast<int>(set.negated >> v & 1)];
    });
    return product;
  }

  HWY_INLINE double count_parts(Variables all, Run clauses) {
    double product = 1;
    for (Variables left = all; left != 0 && product > 0 && steps_left >= 0;) {
      const Variables start = left & -left;
      const Variables part = spread_from(start, left, clauses);
      left ^= part;
      if (part != start) {
        product *= count(part, part == all ? clauses : stack_.select(clauses, clauses.last, part));
      } else if ((part & formula_.hidden) == 0) {
        product *= weight_of({start, 0}) + weight_of({0, start});
      }
    }
    return product;
  }

  HWY_INLINE Variables spread_from(Variables start, Variables left, Run clauses) {
    Variables part = start;
    for (Variables visited = 0; part != visited && part != left;) {
      const Variables fresh = part & ~std::exchange(visited, part);
      for_each_in(fresh, [&](int v) { part |= neighbours_[v]; });
      part &= left;
      part |= stack_.reach(clauses, part);
      steps_left -= 4 + size_of(fresh) / 2 + clauses.size() / 8;
    }
    return part;
  }

  static constexpr std::size_t most = PackedFormula<Variables>::most_variables;

  const PackedFormula<Variables>& formula_;
  ClauseStack<Variables> stack_;
  Literals implying_{};
  std::array<Variables, most> neighbours_;
  std::array<Variables, 2 * most> partners_;
  std::array<float, 2 * most> leverage_;  // 0 between choices
};

template <class Variables>
std::optional<double> count_in(const PackedFormula<Variables>& formula, std::int64_t& steps_left) {
  PackedSearch<Variables> search(formula, steps_left);
  const double count = search.count(formula.all, {0, formula.clauses.size()});
  steps_left = search.steps_left;
  return steps_left < 0 ? std::nullopt : std::optional(count);
}

}  // namespace

std::optional<double> count_narrow(const PackedFormula<std::uint64_t>& formula,
                                   std::int64_t& steps_left) {
  return count_in(formula, steps_left);
}

std::optional<double> count_wide(const PackedFormula<WideWord>& formula, std::int64_t& steps_left) {
  return count_in(formula, steps_left);
}

}  // namespace reckon::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace reckon {

HWY_EXPORT(count_narrow);
HWY_EXPORT(count_wide);

std::optional<double> count_packed(const PackedFormula<std::uint64_t>& formula,
                                   std::int64_t& steps_left) {
  return HWY_DYNAMIC_DISPATCH(count_narrow)(formula, steps_left);
}

std::optional<double> count_packed(const PackedFormula<WideWord>& formula,
                                   std::int64_t& steps_left) {
  return HWY_DYNAMIC_DISPATCH(count_wide)(formula, steps_left);
}

}  // namespace reckon
#endif
