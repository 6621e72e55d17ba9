#include "importance/sample_space.hpp"

#include <algorithm>
#include <bit>
#include <cassert>

#include "core/vector_math.hpp"

namespace reckon {
namespace {

constexpr double remainder_entries_per_call = 1 << 16;  // so that a call stays in cache
constexpr double most_contexts_per_call = 1024;         // past this, longer vectors gain nothing
// A component with no more is solved for all at the start: set-up against time in each batch.
constexpr double tabulated_contexts = 1 << 10;

// Lays out the levels and their keys.
class SpaceBuilder {
 public:
  SpaceBuilder(const FactorGraph& graph, const PseudoTree& tree, const std::vector<bool>& in_cutset)
      : graph_(graph), tree_(tree), level_of_(graph.sizes.size(), 0) {
    space.levels.emplace_back();
    for (auto v = tree.order.rbegin(); v != tree.order.rend(); ++v) {
      if (in_cutset[*v]) add_level(*v);
    }
    std::vector<int> below(space.levels.size(), 1);
    for (auto index = space.levels.size(); index-- > 0;) {
      Level& level = space.levels[index];
      level.context.resize(space.key_words, 0);
      for (const int child : level.children) below[index] += below[child];
      std::ranges::stable_sort(level.children, {}, [&](int child) { return below[child]; });
    }
  }

  Level& level_of(int variable) {
    return space.levels[variable == PseudoTree::no_parent ? 0 : level_of_[variable]];
  }

  KeyMask mask_of(std::span<const int> variables) {
    KeyMask mask(space.key_words, 0);
    for (const int v : variables) {
      const KeyField& slot = level_of(v).slot;
      mask[slot.word] |= slot.mask << slot.shift;
    }
    return mask;
  }

  /// The fields that give an offset in a table of this shape, from its first `given` axes.
  std::vector<KeyField> fields_of(const Shape& shape, std::size_t given) {
    std::vector<KeyField> fields;
    Word stride = entry_count(std::span(shape).subspan(given));
    for (std::size_t i = given; i-- > 0; stride *= shape[i].size) {
      KeyField field = level_of(shape[i].variable).slot;
      field.stride = stride;
      KeyField* last = fields.empty() ? nullptr : &fields.back();
      const int bits = last == nullptr ? 0 : std::popcount(last->mask);
      if (last != nullptr && last->word == field.word && last->shift + bits == field.shift &&
          last->stride << bits == stride) {
        last->mask |= field.mask << bits;
      } else {
        fields.push_back(field);
      }
    }
    return fields;
  }

  std::vector<Lookup> lookups(std::vector<LogTable> tables) {
    std::vector<Lookup> result;
    result.reserve(tables.size());
    for (LogTable& table : tables) {
      result.push_back({fields_of(table.shape, table.shape.size() - 1), std::move(table.logs)});
    }
    return result;
  }

  Lookup lookup(const LogFactor& factor) {
    std::vector<int> axes = factor.scope;
    std::ranges::sort(axes, std::greater(), [&](int v) { return tree_.position[v]; });
    Lookup result{fields_of(shape_of(axes, graph_.sizes), axes.size() - 1), {}};
    for (const std::size_t offset : offsets_in(factor.scope, axes, graph_.sizes)) {
      result.logs.push_back(factor.logs[offset]);
    }
    return result;
  }

  /// Hangs the component whose top variable is `top` from its parent.
  void add_remainder(int top, std::span<const LogFactor* const> factors, const Deadline& deadline) {
    TensorNetwork network{{}, graph_.sizes};
    for (const LogFactor* factor : factors) {
      Scope free = factor->scope;
      std::erase_if(free, [&](int v) { return level_of_[v] != 0; });
      network.scopes.push_back(free);
    }
    const std::vector<int>& context = tree_.context[top];
    Remainder remainder{
        mask_of(context),
        ConditionedSum(factors, network, bucket_elimination(network, tree_.position), deadline),
        {}};
    for (const ConditionedSum::Leaf& leaf : remainder.sum.leaves()) {
      remainder.leaf_fields.push_back(fields_of(leaf.table.shape, leaf.given));
    }
    Level& level = level_of(tree_.parent[top]);
    if (assignment_count(context, graph_.sizes) <= tabulated_contexts) {
      level.weights.push_back(tabulate(remainder, {context.rbegin(), context.rend()}, deadline));
    } else {
      level.remainders.push_back(std::move(remainder));
    }
  }

  SampleSpace space;

 private:
  void add_level(int variable) {
    Level level;
    level.variable = variable;
    level.size = graph_.sizes[variable];
    level.context = mask_of(tree_.context[variable]);
    const int parent = tree_.parent[variable];
    assert(parent == PseudoTree::no_parent || level_of_[parent] != 0);  // the cutset is on top
    level.merges = parent == PseudoTree::no_parent ||
                   tree_.context[variable].size() <= tree_.context[parent].size();
    level.slot =
        free_slot(level, parent == PseudoTree::no_parent ? KeyField() : level_of(parent).slot);
    level_of_[variable] = static_cast<int>(space.levels.size());
    level_of(parent).children.push_back(level_of_[variable]);
    space.levels.push_back(std::move(level));
  }

  // The first gap below the parent's slot: tables have their axes in that order, and adjacent
  // fields are read as one.
  KeyField free_slot(const Level& level, const KeyField& parent) {
    const int bits = static_cast<int>(std::bit_width(static_cast<unsigned>(level.size - 1)));
    const Word mask = (Word{1} << bits) - 1;
    const int total = static_cast<int>(space.key_words) * 64;
    for (int step = 1; step <= total; ++step) {
      const int bit = (parent.word * 64 + parent.shift - step + total) % total;
      if (bit % 64 + bits <= 64 && (level.context[bit / 64] & mask << bit % 64) == 0 &&
          (step >= bits || parent.mask == 0)) {
        return {bit / 64, bit % 64, mask, 0};
      }
    }
    return {static_cast<int>(space.key_words++), 64 - bits, mask, 0};
  }

  // A component with few contexts is solved for all of them, once.
  Lookup tabulate(const Remainder& remainder, const std::vector<int>& axes,
                  const Deadline& deadline) {
    const Shape shape = shape_of(axes, graph_.sizes);
    Keys keys;
    keys.reset(space.key_words, entry_count(shape));
    for (std::size_t w = 0; w < keys.words(); ++w) std::ranges::fill(keys.word(w), 0);
    for (const int v : axes) {
      const KeyField& slot = level_of(v).slot;
      const std::vector<std::size_t> values = offsets_in({&v, 1}, axes, graph_.sizes);
      for (std::size_t i = 0; i < keys.size(); ++i)
        keys.word(slot.word)[i] |= values[i] << slot.shift;
    }
    Lookup result{fields_of(shape, shape.empty() ? 0 : shape.size() - 1),
                  Buffer<double>(keys.size())};
    Buffer<double> arena;
    remainder.solve(keys, result.logs, arena, deadline);
    return result;
  }

  const FactorGraph& graph_;
  const PseudoTree& tree_;
  std::vector<int> level_of_;
};

}  // namespace

void Remainder::solve(const Keys& keys, std::span<double> logs, Buffer<double>& arena,
                      const Deadline& deadline) const {
  assert(logs.size() == keys.size());
  const double fitting = remainder_entries_per_call / (sum.cost().peak_entries + 1);
  const std::size_t step =
      std::bit_floor(static_cast<std::size_t>(std::clamp(fitting, 1.0, most_contexts_per_call)));
  for (std::size_t first = 0; first < keys.size(); first += step) {
    deadline.check();
    const auto locate = [&](int leaf, std::span<Word> starts) {
      keys.offsets(leaf_fields[leaf], first, starts);
    };
    sum.evaluate(locate, logs.subspan(first, std::min(step, keys.size() - first)), arena, deadline);
  }
}

double SampleSpace::bytes_per_sample(bool keeps_graph) const {
  // Bytes in SampleMean's arrays, with slack: too few overrun the memory, too many shrink batches.
  constexpr int frame_bytes = 72;
  constexpr int scratch_bytes = 96;
  constexpr double per_word = 9;  // a frame has two keys, and the scratch two words for each value
  // A subtree that is not its parent's largest keeps its arcs until their values are known.
  constexpr double per_kept_level = 18;
  const double per_frame = frame_bytes + 2 * per_word * static_cast<double>(key_words);
  std::vector<double> kept(levels.size(), 0);
  std::vector<double> frames(levels.size(), 1);
  std::vector<bool> on_spine(levels.size(), true);
  int widest = 1;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    widest = std::max(widest, levels[i].size);
    for (const int child : levels[i].children) {
      const bool is_last = child == levels[i].children.back();
      on_spine[child] = on_spine[i] && is_last;
      frames[child] = frames[i] + (is_last ? 0 : 1);
      kept[child] = kept[i] + (on_spine[child] ? 0 : 1);
    }
  }
  const double scratch =
      scratch_bytes + 2 * per_word * widest + per_word * static_cast<double>(key_words);
  const double graph = keeps_graph ? 2 * per_kept_level * static_cast<double>(levels.size()) : 0;
  return scratch + graph + per_frame * std::ranges::max(frames) +
         per_kept_level * std::ranges::max(kept);
}

double SampleSpace::work_per_sample() const {
  constexpr int per_level = 200;
  constexpr int per_value = 50;
  constexpr int per_lookup = 5;
  double work = 0;
  for (const Level& level : levels) {
    work += per_level +
            level.size * (per_value + per_lookup * static_cast<double>(level.weights.size()));
  }
  return work;
}

double SampleSpace::bytes_per_batch() const {
  constexpr int copies = 4;  // the arena's stacks, two slices, and slack
  double entries = remainder_entries_per_call;
  for (const Level& level : levels) {
    for (const Remainder& remainder : level.remainders) {
      entries = std::max(entries, remainder.sum.cost().peak_entries);
    }
  }
  return copies * sizeof(double) * entries;
}

SampleSpace weighted_space(const FactorGraph& graph, const PseudoTree& tree,
                           const std::vector<bool>& in_cutset,
                           std::vector<std::vector<LogTable>> proposal, const Deadline& deadline) {
  SpaceBuilder builder(graph, tree, in_cutset);
  builder.space.log_constant = graph.log_constant;
  std::vector<int> top_of(graph.sizes.size());
  for (auto v = tree.order.rbegin(); v != tree.order.rend(); ++v) {
    const int parent = tree.parent[*v];
    top_of[*v] = parent == PseudoTree::no_parent || in_cutset[parent] ? *v : top_of[parent];
  }
  std::vector<std::vector<const LogFactor*>> components(graph.sizes.size());
  for (const LogFactor& factor : graph.factors) {
    const int v = tree.bucket_of(factor.scope);
    if (in_cutset[v]) {
      builder.level_of(v).weights.push_back(builder.lookup(factor));
    } else {
      components[top_of[v]].push_back(&factor);
    }
  }
  proposal.resize(graph.sizes.size());
  for (const int v : tree.order) {
    if (in_cutset[v]) builder.level_of(v).proposal = builder.lookups(std::move(proposal[v]));
    if (!components[v].empty()) builder.add_remainder(v, components[v], deadline);
  }
  return std::move(builder.space);
}

SampleSpace look_ahead_space(const FactorGraph& graph, const PseudoTree& tree,
                             const std::vector<bool>& in_cutset, Messages messages) {
  SpaceBuilder builder(graph, tree, in_cutset);
  builder.space.log_constant = messages.log_constant;
  for (const int v : tree.order) {
    if (in_cutset[v]) builder.level_of(v).weights = builder.lookups(std::move(messages.tables[v]));
  }
  return std::move(builder.space);
}

void sum_lookups(std::span<const Lookup> lookups, const Keys& keys, int size,
                 std::span<const double> base, double* rows) {
  constexpr std::size_t chunk = 512;  // keys: long loops against rows that stay in cache
  assert(base.empty() || base.size() == keys.size());
  std::array<Word, chunk> storage;
  for (std::size_t first = 0; first < keys.size(); first += chunk) {
    const std::span<Word> offsets(storage.data(), std::min(chunk, keys.size() - first));
    if (base.empty()) {
      std::fill_n(rows + first * size, offsets.size() * size, 0);
    } else {
      fill_rows(base.subspan(first, offsets.size()), size, rows + first * size);
    }
    for (const Lookup& lookup : lookups) {
      keys.offsets(lookup.fields, first, offsets);
      add_rows(lookup.logs.data(), offsets, size, rows + first * size);
    }
  }
}

}  // namespace reckon
