#include "importance/sample_mean.hpp"

#include <algorithm>
#include <cassert>

#include <numeric>
#include "core/vector_math.hpp"

namespace reckon {
namespace {

void multiply_by_group(std::span<double> logs, std::span<const Index> group_of,
                       std::span<const double> values) {
  assert(logs.size() == group_of.size());
  for (std::size_t i = 0; i < logs.size(); ++i) {
    if (group_of[i] != Grouping::none) logs[i] += values[group_of[i]];
  }
}

}  // namespace

double SampleMean::estimate(Selector& selector, std::size_t count, const Deadline& deadline) {
  selector_ = &selector;
  deadline_ = &deadline;
  kept_in_use_ = 0;
  if (frames_.empty()) frames_.emplace_back();
  Frame& frame = frames_.front();
  const std::size_t roots = sharing_ == Sharing::nothing ? count : 1;
  frame.nodes.keys.reset(space_.key_words, roots);
  for (std::size_t w = 0; w < space_.key_words; ++w) std::ranges::fill(frame.nodes.keys.word(w), 0);
  frame.nodes.log_mass.assign(roots, -std::log(static_cast<double>(roots)));
  selector.start(frame.nodes, count);
  if (!graph_.empty()) {
    evaluate_subtree(0, 0);
    assert(kept_in_use_ == 0);
    return space_.log_constant + log_sum(frame.values) - std::log(static_cast<double>(roots));
  }

  for (const Level* level = space_.levels.data();;) {
    expand(*level, 0);
    if (level->children.empty()) return space_.log_constant + log_sum(frame.arcs.log_mass);
    level = &space_.levels[level->children.back()];
    project(*level, frame, frame.nodes);
    if (frame.nodes.log_mass.empty()) return log_zero;
  }
}

// Chooses a frame's arcs, and multiplies them by all that hangs from them but the last child.
void SampleMean::expand(const Level& level, std::size_t depth) {
  deadline_->check();
  Frame& frame = frames_[depth];
  Arcs& arcs = frame.arcs;
  selector_->select(level, frame.nodes, arcs);
  assert(arcs.value.size() == arcs.parent.size() && arcs.log_mass.size() == arcs.parent.size());
  assert(std::ranges::is_sorted(arcs.parent));
  arcs.keys.gather(frame.nodes.keys, arcs.parent);
  Word* words = arcs.keys.word(level.slot.word).data();
  const int shift = level.slot.shift;
  for (const Index value : arcs.value) *words++ |= Word{value} << shift;

  if (!graph_.empty()) graph_[index_of(level)].value = arcs.value;

  solve_remainders(level, arcs);
  for (std::size_t i = 0; i + 1 < level.children.size(); ++i) {
    if (frames_.size() == depth + 1) frames_.emplace_back();
    project(space_.levels[level.children[i]], frame, frames_[depth + 1].nodes);
    evaluate_subtree(level.children[i], depth + 1);
    multiply_by_group(arcs.log_mass, frame.children.group_of, frames_[depth + 1].values);
  }
}

// Equation 6, once for each context. The paper gives it for leaves, but a component of the
// remainder can hang from any AND node.
void SampleMean::solve_remainders(const Level& level, Arcs& arcs) {
  for (const Remainder& remainder : level.remainders) {
    grouper_.by_key(arcs.keys, remainder.context, arcs.log_mass, contexts_);
    context_keys_.gather(arcs.keys, contexts_.first_of);
    reset(logs_, context_keys_.size());
    remainder.solve(context_keys_, logs_, arena_, *deadline_);
    multiply_by_group(arcs.log_mass, contexts_.group_of, logs_);
  }
}

// The child's OR nodes under a frame's arcs.
void SampleMean::project(const Level& child, Frame& from, Population& nodes) {
  deadline_->check();
  const Arcs& arcs = from.arcs;
  Grouping& groups = from.children;
  if (sharing_ == Sharing::contexts && child.merges) {
    grouper_.by_key(arcs.keys, child.context, arcs.log_mass, groups);
  } else {
    Grouper::singly(arcs.log_mass, groups);
  }
  if (!graph_.empty()) graph_[index_of(child)].entry = groups.group_of;
  const std::size_t count = groups.first_of.size();
  nodes.keys.gather(arcs.keys, groups.first_of, child.context);
  reset(nodes.log_mass, count);
  if (count == arcs.log_mass.size()) {
    std::ranges::copy(arcs.log_mass, nodes.log_mass.begin());
  } else {
    grouper_.sum(arcs.log_mass, groups.group_of, nodes.log_mass);
  }
  nodes.samples.assign(arcs.samples.empty() ? 0 : count, 0);
  for (std::size_t i = 0; i < arcs.samples.size(); ++i) {
    if (groups.group_of[i] != Grouping::none) nodes.samples[groups.group_of[i]] += arcs.samples[i];
  }
  if (!arcs.members.empty()) group_members(arcs, groups, nodes);
}

void SampleMean::group_members(const Arcs& arcs, const Grouping& groups, Population& nodes) {
  Buffer<Index>& next = parents_;
  reset(next, nodes.samples.size());
  std::exclusive_scan(nodes.samples.begin(), nodes.samples.end(), next.begin(), Index{0});
  reset(nodes.members, arcs.members.size());
  const Index* member = arcs.members.data();
  for (std::size_t i = 0; i < arcs.samples.size(); ++i) {
    assert(groups.group_of[i] != Grouping::none);  // every sample has weight
    for (Index k = 0; k < arcs.samples[i]; ++k)
      nodes.members[next[groups.group_of[i]]++] = *member++;
  }
}

// Leaves the value of each of a frame's nodes in its `values`.
void SampleMean::evaluate_subtree(int top, std::size_t depth) {
  Frame& frame = frames_[depth];
  std::vector<std::pair<std::size_t, std::size_t>> path;  // levels, and their numbers of nodes
  for (const Level* level = &space_.levels[top]; level != nullptr;) {
    path.emplace_back(index_of(*level), frame.nodes.log_mass.size());
    expand(*level, depth);
    if (kept_.size() == kept_in_use_) kept_.emplace_back();
    Buffer<KeptArc>& kept = kept_[kept_in_use_++];
    const Arcs& arcs = frame.arcs;
    reset(kept, arcs.parent.size());
    for (std::size_t i = 0; i < kept.size(); ++i) {
      kept[i] = {arcs.parent[i], Grouping::none,
                 arcs.log_mass[i] - frame.nodes.log_mass[arcs.parent[i]]};
    }
    level = level->children.empty() ? nullptr : &space_.levels[level->children.back()];
    if (level == nullptr) break;
    project(*level, frame, frame.nodes);
    for (std::size_t i = 0; i < kept.size(); ++i) kept[i].child = frame.children.group_of[i];
  }
  for (; !path.empty(); path.pop_back()) {
    deadline_->check();
    const Buffer<KeptArc>& kept = kept_[--kept_in_use_];
    reset(logs_, kept.size());
    reset(parents_, kept.size());
    for (std::size_t i = 0; i < kept.size(); ++i) {
      const KeptArc& arc = kept[i];
      logs_[i] = arc.log_weight + (arc.child == Grouping::none ? 0 : frame.values[arc.child]);
      parents_[i] = arc.parent;
    }
    reset(frame.values, path.back().second);
    grouper_.sum(logs_, parents_, frame.values);
    if (!graph_.empty()) store_shares(graph_[path.back().first], frame.values);
  }
}

void SampleMean::store_shares(StoredLevel& level, std::span<const double> values) {
  for (std::size_t i = 0; i < logs_.size(); ++i) {
    if (logs_[i] != log_zero) logs_[i] -= values[parents_[i]];
  }
  exp_shifted(logs_, 0, logs_.data());
  level.share.assign(logs_.begin(), logs_.end());
  level.parent = parents_;
}

void SampleMean::draw_paths(std::span<Solution> paths, Random& random) const {
  assert(!graph_.empty());
  std::vector<double> shares(frames_.front().values.size());
  exp_shifted(frames_.front().values, log_sum(frames_.front().values), shares.data());
  std::vector<std::vector<Index>> nodes(graph_.size());
  for (std::size_t i = 0; i < paths.size(); ++i) nodes[0].push_back(random.pick(shares));

  for (const Level& level : space_.levels) {
    const StoredLevel& stored = graph_[index_of(level)];
    const std::vector<Index> here = std::move(nodes[index_of(level)]);
    for (std::size_t i = 0; i < paths.size(); ++i) {
      const auto [first, last] =
          std::equal_range(stored.parent.begin(), stored.parent.end(), here[i]);
      const auto start = stored.share.begin() + (first - stored.parent.begin());
      shares.assign(start, start + (last - first));
      const std::size_t arc = first - stored.parent.begin() + random.pick(shares);
      if (level.variable != Level::no_variable) {
        paths[i][level.variable] = static_cast<int>(stored.value[arc]);
      }
      for (const int child : level.children) nodes[child].push_back(graph_[child].entry[arc]);
    }
  }
}

}  // namespace reckon
