// Literals are twins if they are in the same clauses, and each implies the same. They may also
// exclude each other. The formula then asks only whether any of them holds, as it does of the
// options in a product's group. One literal comes to say that, with the weight of all the ways.
#include <map>
#include <optional>
#include <tuple>

#include "logic/preprocess/occurrences.hpp"

namespace reckon {
namespace {

// What twins have in common.
struct Role {
  std::vector<int> clauses;
  // What the literal's negation is in a clause with. One that excludes its twins counts itself in.
  std::vector<Literal> partners;
  std::vector<Clause> longer;

  bool operator<(const Role& other) const {
    return std::tie(clauses, partners, longer) <
           std::tie(other.clauses, other.partners, other.longer);
  }
};

class TwinMerger {
 public:
  TwinMerger(Formula& formula, Effort& effort)
      : formula_(formula),
        effort_(effort),
        hashes_(2L * formula.size(), 0),
        is_taken_(formula.size(), false) {
    for (std::size_t i = 0; i < formula.clauses.size(); ++i) {
      std::uint64_t sum = 0;
      for (const Literal literal : formula.clauses[i]) sum += mark_of(literal);
      const std::uint64_t own = derive_seed(1, i);
      for (const Literal literal : formula.clauses[i]) {
        hashes_[literal] += own;
        hashes_[negation(literal)] += scramble(sum - mark_of(literal));
      }
    }
    effort.spend(2 * formula.literal_count());
  }

  void run() {
    std::vector<std::pair<std::vector<Literal>, bool>> groups;
    for (const bool excludes : {true, false}) {
      for (std::vector<Literal>& twins : find_groups(excludes))
        groups.emplace_back(std::move(twins), excludes);
    }
    // In pairs, which keeps long weights quick.
    for (const auto& [twins, excludes] : groups) {
      for (std::size_t apart = 1; apart < twins.size(); apart *= 2) {
        for (std::size_t i = 0; i + apart < twins.size(); i += 2 * apart)
          merge(twins[i], twins[i + apart], excludes);
      }
    }
  }

 private:
  static std::uint64_t mark_of(Literal literal) { return scramble(literal + 1ULL); }

  std::vector<std::vector<Literal>> find_groups(bool excludes) {
    std::vector<std::pair<std::uint64_t, Literal>> hashed;
    for (Literal literal = 0; literal < std::ssize(hashes_); ++literal) {
      const Formula::Boolean& variable = formula_.variables[variable_of(literal)];
      if (variable.is_hidden || variable.need == Need::evidence) continue;
      hashed.emplace_back(hashes_[literal] + (excludes ? scramble(mark_of(negation(literal))) : 0),
                          literal);
    }
    std::ranges::sort(hashed);
    const auto is_taken = [&](Literal l) -> bool { return is_taken_[variable_of(l)]; };
    std::vector<std::vector<Literal>> groups;
    for (std::size_t first = 0, last = 0; first < hashed.size(); first = last) {
      while (last < hashed.size() && hashed[last].first == hashed[first].first) ++last;
      if (last - first < 2) continue;
      std::map<Role, std::vector<Literal>> by_role;
      for (std::size_t i = first; i < last && !effort_.is_used_up(); ++i) {
        const Literal literal = hashed[i].second;
        if (!is_taken(literal)) by_role[role_of(literal, excludes)].push_back(literal);
      }
      for (auto& [role, twins] : by_role) {
        std::erase_if(twins, is_taken);
        if (twins.size() < 2) continue;
        for (const Literal literal : twins) is_taken_[variable_of(literal)] = true;
        groups.push_back(std::move(twins));
      }
    }
    return groups;
  }

  Role role_of(Literal literal, bool excludes) {
    if (!occurrences_) occurrences_.emplace(formula_, effort_);
    const std::span<const int> own = occurrences_->at_most(literal);
    Role role{{own.begin(), own.end()}, {}, {}};
    if (excludes) role.partners.push_back(negation(literal));
    for (const int index : occurrences_->at_most(negation(literal))) {
      const Clause& clause = formula_.clauses[index];
      effort_.spend(4 * clause.size());
      if (clause.size() == 2) {
        role.partners.push_back(clause[0] ^ clause[1] ^ negation(literal));
      } else {
        std::erase(role.longer.emplace_back(clause), negation(literal));
      }
    }
    std::ranges::sort(role.partners);
    std::ranges::sort(role.longer);
    return role;
  }

  // The second is made false, which takes it and its clauses away.
  void merge(Literal stays, Literal goes, bool excludes) {
    const std::array ways{formula_.weight(stays) * formula_.weight(negation(goes)),
                          formula_.weight(negation(stays)) * formula_.weight(goes),
                          excludes ? Amount() : formula_.weight(stays) * formula_.weight(goes)};
    const Amount either = ways[0] + ways[1] + ways[2];
    formula_.removals.push_back(
        {formula_.lasting(stays), Twinned{formula_.lasting(goes),
                                          {ratio_of(ways[0], either), ratio_of(ways[1], either),
                                           ratio_of(ways[2], either)}}});
    Formula::Boolean& kept = formula_.variables[variable_of(stays)];
    Formula::Boolean& gone = formula_.variables[variable_of(goes)];
    kept.weights[negation(stays) & 1] *= formula_.weight(negation(goes));
    kept.weights[stays & 1] = either;
    kept.need = std::max(kept.need, gone.need);
    gone = {.is_hidden = true, .number = gone.number};
    if (is_true_in(formula_.witness, goes)) formula_.witness[variable_of(stays)] = stays;
    formula_.witness[variable_of(goes)] = negation(goes);
    formula_.clauses.push_back({negation(goes)});
  }

  Formula& formula_;
  Effort& effort_;
  std::vector<std::uint64_t> hashes_;  // of each literal's role
  std::vector<bool> is_taken_;
  std::optional<Occurrences> occurrences_;
};

}  // namespace

void merge_twins(Formula& formula, Effort& effort) { TwinMerger(formula, effort).run(); }

}  // namespace reckon
