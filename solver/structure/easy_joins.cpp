#include "structure/easy_joins.hpp"

#include <boost/container/static_vector.hpp>
#include <numeric>

#include "model/factor_graph.hpp"

namespace reckon {
namespace {

// A join's result takes the slot of the table that held all its variables, so no list ever grows.
class Peeler {
 public:
  explicit Peeler(const TensorNetwork& network)
      : sizes_(network.sizes),
        variables_(network.scopes.items().begin(), network.scopes.items().end()),
        slots_of_(variables_.size()),
        uses_(sizes_.size() + 1),
        result_{{static_cast<int>(network.scopes.size()), {}}},
        constant_(result_.tree.leaves - 1) {
    assert(network.scopes.back().empty());
    result_.tree.joins.reserve(constant_);
    slots_.reserve(constant_);
    std::size_t first = 0;
    for (int leaf = 0; leaf + 1 < result_.tree.leaves; ++leaf) {
      const auto rank = static_cast<int>(network.scopes[leaf].size());
      slots_.push_back({std::exchange(first, first + rank), rank, leaf});
      for (const int v : network.scopes[leaf]) {
        ++uses_[v].tables;
        uses_[v].wide += rank > 1 ? 1 : 0;
      }
      if (rank == 0) join_constant(slots_.back());
    }
    first = 0;
    for (Uses& uses : uses_) uses.first = first += uses.tables;
    for (int slot = static_cast<int>(slots_.size()); slot-- > 0;) {
      for (const int v : scope(slots_[slot])) slots_of_[--uses_[v].first] = slot;
    }
  }

  void peel(const Deadline& deadline) {
    for (int v = 0; v < std::ssize(sizes_); ++v) {
      for (waiting_.push_back(v); !waiting_.empty();) {
        if (result_.tree.joins.size() % 4096 == 4095) deadline.check();
        const int next = waiting_.back();
        waiting_.pop_back();
        eliminate_if_easy(next);
      }
    }
  }

  EasyJoins finish() {
    for (const Slot& slot : slots_) {
      if (slot.node == gone) continue;
      result_.left.push_back(slot.node);
      result_.scopes.push_back(scope(slot));
    }
    result_.left.push_back(constant_);
    result_.scopes.end_row();
    result_.cost.peak_entries = result_.cost.all_entries;
    return std::move(result_);
  }

 private:
  static constexpr int gone = -1;
  static constexpr int most_wide = 4;  // so that a hub's list is read only a few times

  struct Slot {
    std::size_t first;
    int rank, node;
  };
  struct Uses {
    std::size_t first = 0;
    int tables = 0, wide = 0;  // those with other variables too
  };
  using Wide = boost::container::static_vector<Slot*, most_wide>;

  std::span<int> scope(const Slot& slot) {
    return {variables_.data() + slot.first, static_cast<std::size_t>(slot.rank)};
  }
  double entries(const Slot& slot) { return assignment_count(scope(slot), sizes_); }

  void join_constant(Slot& slot) {
    result_.cost.add_join(entries(slot), 1);
    constant_ = result_.tree.join(constant_, slot.node);
    release(slot);
  }

  void release(Slot& slot) {
    for (const int v : scope(slot)) {
      --uses_[v].tables;
      uses_[v].wide -= slot.rank > 1 ? 1 : 0;
    }
    slot.node = gone;
  }

  // The small tables come first, so that the largest is read once.
  void eliminate_if_easy(int variable) {
    const Uses uses = uses_[variable];
    if (uses.tables == 0 || uses.wide > most_wide || (uses.tables == 1 && uses.wide == 1)) return;
    const std::span slots(slots_of_.data() + uses.first, uses_[variable + 1].first - uses.first);
    Wide wide;
    Slot* host = nullptr;
    for (const int index : slots) {
      Slot& slot = slots_[index];
      if (slot.node == gone) continue;
      if (slot.rank > 1) wide.push_back(&slot);
      if (host == nullptr || slot.rank > host->rank) host = &slot;
    }
    if (host == nullptr) return;
    for (const Slot* slot : wide) {
      if (slot != host && !std::ranges::includes(scope(*host), scope(*slot))) return;
    }
    if (uses.tables == 1) return join_constant(*host);
    int product = gone;
    const auto gather = [&](Slot& slot, double most_entries) {
      if (&slot == host) return;
      if (product != gone) result_.cost.add_join(most_entries, most_entries);
      product = product == gone ? slot.node : result_.tree.join(product, slot.node);
      release(slot);
    };
    for (const int index : slots) {
      if (slots_[index].node != gone && slots_[index].rank == 1)
        gather(slots_[index], sizes_[variable]);
    }
    const double host_entries = entries(*host);
    for (Slot* slot : wide) gather(*slot, host_entries);
    host->node = result_.tree.join(product, host->node);
    drop_summed(*host);
    result_.cost.add_join(host_entries, entries(*host));
    if (host->rank == 0) join_constant(*host);
  }

  void drop_summed(Slot& slot) {
    const bool was_wide = slot.rank > 1;
    const std::span<int> own = scope(slot);
    slot.rank = 0;
    for (const int v : own) {
      if (uses_[v].tables == 1) {
        uses_[v].tables = 0;
      } else {
        waiting_.push_back(own[slot.rank++] = v);
      }
    }
    if (was_wide && slot.rank == 1) --uses_[own[0]].wide;
  }

  std::span<const int> sizes_;
  Buffer<int> variables_, slots_of_;
  Buffer<Slot> slots_;
  Buffer<Uses> uses_;
  std::vector<int> waiting_;
  EasyJoins result_;
  int constant_;  // the product of all that has no variable left
};

}  // namespace

EasyJoins easy_joins(const TensorNetwork& network, const Deadline& deadline) {
  Peeler peeler(network);
  // Where maxima must wait for sums, a variable does not leave with its last table.
  if (!network.has_maxima() || !network.has_sums()) peeler.peel(deadline);
  return peeler.finish();
}

}  // namespace reckon
