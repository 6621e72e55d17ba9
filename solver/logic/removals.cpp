#include "logic/removals.hpp"

namespace reckon {
namespace {

struct ChancesBack {
  Marginals& all;

  double& chance(Literal literal) const { return all[variable_of(literal)][value_of(literal)]; }
  void set(Literal literal, double if_true, double if_false) const {
    chance(literal) = if_true;
    chance(negation(literal)) = if_false;
  }

  void operator()(Literal literal, EqualTo equal) const {
    const double certain = equal.image == always_true ? 1 : 0;
    equal.image < 0 ? set(literal, certain, 1 - certain)
                    : set(literal, chance(equal.image), chance(negation(equal.image)));
  }
  void operator()(Literal literal, const Free& free) const {
    set(literal, free.chances[1], free.chances[0]);
  }
  void operator()(Literal literal, const Twinned& twinned) const {
    const double either = chance(literal);
    const double neither = chance(negation(literal));
    const auto [first, second, both] = twinned.chances;
    set(literal, either * (first + both), neither + either * second);
    set(twinned.twin, either * (second + both), neither + either * first);
  }
  void operator()(Literal /*literal*/, const Forced& /*stays_open*/) const {}
  void operator()(Literal /*literal*/, const Parity& /*stays_open*/) const {}
};

struct ValuesBack {
  std::vector<int>& all;
  Random* random;

  [[nodiscard]] bool holds(Literal literal) const {
    return literal < 0 ? literal == always_true : all[variable_of(literal)] == value_of(literal);
  }
  void set(Literal literal, bool is_true) const {
    all[variable_of(literal)] = value_of(is_true ? literal : negation(literal));
  }
  [[nodiscard]] long pick(std::span<const double> chances) const {
    return random != nullptr ? random->pick(chances)
                             : std::ranges::max_element(chances) - chances.begin();
  }

  void operator()(Literal literal, EqualTo equal) const { set(literal, holds(equal.image)); }
  void operator()(Literal literal, const Free& free) const {
    set(literal, pick(free.chances) == 1);
  }
  void operator()(Literal literal, const Twinned& twinned) const {
    if (!holds(literal)) return set(twinned.twin, false);
    const long which = pick(twinned.chances);
    set(literal, which != 1);
    set(twinned.twin, which != 0);
  }
  void operator()(Literal literal, const Forced& forced) const {
    set(literal, std::ranges::any_of(forced.by, [&](const Clause& clause) {
          return std::ranges::none_of(clause, [&](Literal l) { return holds(l); });
        }));
  }
  void operator()(Literal literal, const Parity& parity) const {
    set(literal, std::ranges::count_if(parity.of, [&](Literal l) { return !holds(l); }) % 2 == 0);
  }
};

class Undoing final : public Rewrite {
 public:
  Undoing(std::vector<Removal> removals, std::vector<int> kept, int count)
      : removals_(std::move(removals)), kept_(std::move(kept)), count_(count) {}

  [[nodiscard]] Marginals marginals(Marginals after) const override {
    Marginals all(count_, {open_chance, open_chance});
    for (std::size_t v = 0; v < kept_.size(); ++v) all[kept_[v]] = std::move(after[v]);
    pass_back(ChancesBack{all});
    return all;
  }

  [[nodiscard]] std::vector<int> values(std::vector<int> after, Random* random) const override {
    std::vector<int> all(count_, 0);
    for (std::size_t v = 0; v < kept_.size(); ++v) all[kept_[v]] = after[v];
    pass_back(ValuesBack{all, random});
    return all;
  }

 private:
  template <class Back>
  void pass_back(Back back) const {
    for (auto removal = removals_.rbegin(); removal != removals_.rend(); ++removal)
      std::visit([&](const auto& how) { back(removal->literal, how); }, removal->how);
  }

  std::vector<Removal> removals_;
  std::vector<int> kept_;
  int count_;
};

}  // namespace

Tape undoing(std::vector<Removal> removals, std::vector<int> kept, int count) {
  return Tape(std::make_shared<Undoing>(std::move(removals), std::move(kept), count));
}

}  // namespace reckon
