#include "optimize/branch_and_bound.hpp"

#include <algorithm>
#include <bit>

#include "core/random.hpp"
#include "optimize/search_tree.hpp"
#include "proposal/messages.hpp"

namespace reckon {
namespace {

constexpr int most_depth = 4000;  // of the recursion, so that a thread's stack holds it

struct OutOfLimits {};

// Solutions share their parts, as trees of cells.
struct Cell {
  static constexpr int none = -1;
  int variable, value;  // or none, if the cell only joins two others
  int below, beside;
};

// A subproblem's best weight and its solution, or a ceiling with no solution.
struct Outcome {
  double log = log_zero;
  int solution = Cell::none;
};

struct CacheEntry {
  std::uint64_t key = 0;
  Outcome outcome;
};

class AndOrSearch {
 public:
  AndOrSearch(SearchTree& tree, SearchLimits limits, const Deadline& deadline)
      : tree_(tree), work_left_(limits.search_work), deadline_(deadline) {
    constexpr double work_per_entry = 4000;  // so that about half of the cache is used
    const double entries =
        std::min(limits.search_work / work_per_entry, limits.bytes / 2 / sizeof(CacheEntry));
    cache_.assign(std::bit_floor(static_cast<std::size_t>(std::max(entries, 1.0))), {});
    most_cells_ = std::clamp(limits.bytes / 6 / sizeof(Cell), 1e3, 1e9);
  }

  // The values of the searched variables, if they can beat the threshold, and otherwise nothing.
  std::optional<std::vector<int>> run(double threshold) {
    const Outcome outcome = solve(tree_.root(), 0, threshold, 0);
    if (outcome.solution == Cell::none) return std::nullopt;
    std::vector<int> values(tree_.values.size(), SearchTree::unset);
    for (std::vector<int> stack{outcome.solution}; !stack.empty();) {
      const int index = stack.back();
      stack.pop_back();
      if (index == Cell::none) continue;
      const Cell& cell = cells_[index];
      if (cell.variable != Cell::none) values[cell.variable] = cell.value;
      stack.insert(stack.end(), {cell.below, cell.beside});
    }
    return values;
  }

 private:
  using Node = SearchTree::Node;

  int add_cell(Cell cell) {
    if (static_cast<double>(cells_.size()) >= most_cells_) throw OutOfLimits();
    cells_.push_back(cell);
    return static_cast<int>(cells_.size()) - 1;
  }

  // An OR node, whose messages add up to `bound`. It has a solution only if that beats `threshold`.
  Outcome solve(int v, double bound, double threshold, int depth) {
    Node& node = tree_.nodes[v];
    if ((work_left_ -= node.work) < 0 || depth > most_depth) throw OutOfLimits();
    if (++visits_ % 256 == 0) deadline_.check();
    const std::uint64_t key = tree_.key_of(node);
    CacheEntry* entry = key == 0 ? nullptr : &cache_[scramble(key) & (cache_.size() - 1)];
    if (entry != nullptr) __builtin_prefetch(entry);
    const std::span<SearchTree::Arc> arcs = tree_.expand(v, bound);
    if (entry != nullptr && entry->key == key) {
      if (entry->outcome.log <= threshold) return {entry->outcome.log};
      if (entry->outcome.solution != Cell::none) return entry->outcome;
    }

    Outcome best;
    for (auto arc = arcs.begin(); arc != arcs.end(); ++arc) {
      std::iter_swap(arc, std::ranges::max_element(arc, arcs.end(), {}, &SearchTree::Arc::bound));
      if (arc->bound() <= threshold) {
        if (best.solution == Cell::none) best.log = std::max(best.log, arc->bound());
        break;
      }
      tree_.values[v] = arc->value;
      const Outcome outcome = solve_children(node, *arc, threshold, depth + 1);
      if (outcome.log > threshold) {
        best = {outcome.log, add_cell({v, arc->value, outcome.solution, Cell::none})};
        threshold = outcome.log + tie_tolerance(outcome.log);
      } else if (best.solution == Cell::none) {
        best.log = std::max(best.log, outcome.log);
      }
    }
    if (entry != nullptr) *entry = {key, best};
    return best;
  }

  // An AND node. Each child has to make up what the others' bounds leave short of the threshold.
  Outcome solve_children(const Node& node, const SearchTree::Arc& arc, double threshold,
                         int depth) {
    Outcome all{arc.log_weight};
    double unsolved = arc.log_below;
    for (const int child : node.children) {
      const double bound = child == node.children.back() ? unsolved : tree_.bound_of(child);
      unsolved -= bound;
      const double others = all.log + unsolved;
      const Outcome outcome = solve(child, bound, threshold - others, depth);
      if (outcome.solution == Cell::none) return {std::min(others + outcome.log, threshold)};
      all.log += outcome.log;
      all.solution = all.solution == Cell::none
                         ? outcome.solution
                         : add_cell({Cell::none, 0, outcome.solution, all.solution});
    }
    return all;
  }

  SearchTree& tree_;
  double work_left_, most_cells_;
  const Deadline& deadline_;
  std::uint64_t visits_ = 0;
  Buffer<CacheEntry> cache_;
  std::vector<Cell> cells_;
};

}  // namespace

void branch_and_bound(const FactorGraph& graph, const PseudoTree& tree, SearchLimits limits,
                      Incumbent& best, const Deadline& deadline) {
  constexpr double message_share = 0.75;  // of the memory
  const MiniBuckets buckets =
      mini_buckets_within(graph, tree, limits.message_work, message_share * limits.bytes, deadline);
  const MaxMessages messages = pass_max_messages(graph, tree, buckets, deadline);
  best.limit_above(messages.log_ceiling);
  if (best.is_proved()) return;

  SearchTree search_tree(graph, tree, buckets, messages);
  const auto offer = [&](std::vector<int> values) {
    values = search_tree.complete(std::move(values));
    best.offer(values, graph.log_weight(values));
  };
  offer({});
  limits.bytes *= 1 - message_share;
  try {
    if (auto values =
            AndOrSearch(search_tree, limits, deadline).run(best.to_beat() - graph.log_constant))
      offer(std::move(*values));
    best.declare_proved();
  } catch (const OutOfLimits&) {
    return;
  }
}

}  // namespace reckon
