#include "walk/network_chains.hpp"

#include <cassert>

#include "sampling/processes.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

constexpr std::size_t block_steps = 256;  // observed at once: long vectors against the cache
constexpr std::size_t row_length = block_steps + 16;  // rows a power of two apart share cache sets

void join_across_processes(NodeSet& set, const Deadline& deadline) {
  try {
    share_in_turn<NodeSet>(
        process_count(), 0, deadline, [own = set](std::uint64_t) { return own; },
        [&](const NodeSet& other) { set.insert_all(other); });
  } catch (const Expired&) {
    // A process was lost, which the program reports.
  }
}

}  // namespace

NetworkChains::NetworkChains(StoredNodes& source, ChainSetup setup, std::vector<Node> starts)
    : source_(source),
      setup_(std::move(setup)),
      starts_(std::move(starts)),
      traced_(starts_.size()) {
  for (const Node start : starts_) {
    const std::uint64_t stream = 2 * lanes_.size();
    lanes_.push_back(
        {{Place{start}, Random(setup_.seed, stream)}, Random(setup_.seed, stream + 1)});
  }
  for (int i = 0; i < setup_.threads; ++i) workers_.push_back({Observer(source, setup_.observing)});
}

template <Walk walk>
std::size_t NetworkChains::take_steps(Worker& worker, std::span<Lane> lanes, std::size_t steps) {
  assert(steps <= row_length && lanes.size() * row_length <= worker.nodes.size());
  NetworkSpace<StoredNodes> space{source_, &worker.looked_at};
  using Stage = Step<walk, NetworkSpace<StoredNodes>>;
  for (Lane& lane : lanes) lane.walker.state = space.place(lane.walker.state.node);
  Node* const nodes = worker.nodes.data();
  int* const degrees = worker.degrees.data();
  std::size_t moves = 0;
  for (std::size_t step = 0; step < steps; ++step) {
    for (Lane& lane : lanes) Stage::draw(space, lane.walker);
    for (Lane& lane : lanes) Stage::propose(space, lane.walker);
    std::size_t at = step;
    for (Lane& lane : lanes) {
      moves += Stage::settle(space, lane.walker) ? 1 : 0;
      nodes[at] = lane.walker.state.node;
      degrees[at] = lane.walker.state.degree;
      at += row_length;
    }
  }
  return moves;
}

void NetworkChains::run_segment(const Round& round, std::uint64_t steps, Stretch& stretch) {
  Worker& worker = workers_[round.worker];
  const std::span lanes(worker.lanes);
  for (int i = 0; i < round.chains; ++i) stretch.segments.push_back({round.first_chain + i});
  const std::span segments = std::span(stretch.segments).last(lanes.size());
  for (std::uint64_t done = 0; done < steps;) {
    if (setup_.deadline.expired()) {
      stretch.ended = stop_for(setup_.deadline);
      return;
    }
    const std::size_t block = std::min<std::uint64_t>(block_steps, steps - done);
    const std::size_t moves =
        with_walk(setup_.walk, [&](auto walk) { return take_steps<walk()>(worker, lanes, block); });
    done += block;
    for (std::size_t i = 0; round.observed && i < lanes.size(); ++i) {
      const std::span nodes = std::span(worker.nodes).subspan(i * row_length, block);
      worker.observer.observe(nodes, &worker.degrees[i * row_length], lanes[i].coin, segments[i],
                              stretch);
      for (const Node node : nodes) worker.visited.insert(node);
      if (!stretch.paths.empty())
        stretch.paths[i].insert(stretch.paths[i].end(), nodes.begin(), nodes.end());
    }
    stretch.moves += static_cast<double>(moves);
  }
}

Stretch NetworkChains::advance(const Round& round) {
  Worker& worker = workers_[round.worker];
  // All that a step writes is allocated here, by its own thread. Beside another thread's data, even
  // a cache line apart, the processor's prefetcher would pass it back and forth.
  const std::span lanes = std::span(lanes_).subspan(round.first_chain, round.chains);
  worker.lanes.assign(lanes.begin(), lanes.end());
  for (NodeSet* set : {&worker.visited, &worker.looked_at}) set->cover(source_.component().back());
  worker.nodes.resize(round.chains * row_length);
  worker.degrees.resize(worker.nodes.size());
  Stretch stretch;
  if (setup_.trace || (round.first_chain == 0 && wants_first_paths_))
    stretch.paths.resize(round.chains);
  for (const std::uint64_t steps : round.segments) {
    if (!stretch.ended) run_segment(round, steps, stretch);
  }
  std::ranges::copy(worker.lanes, lanes.begin());
  return stretch;
}

void NetworkChains::merged(int first_chain, const Stretch& stretch) {
  if (first_chain == 0 && wants_first_paths_) {
    first_paths_.resize(std::max(first_paths_.size(), stretch.paths.size()));
    for (std::size_t i = 0; i < stretch.paths.size(); ++i) {
      first_paths_[i].insert(first_paths_[i].end(), stretch.paths[i].begin(),
                             stretch.paths[i].end());
    }
    wants_first_paths_ = first_paths_.size() * first_paths_[0].size() < Observer::first_steps;
  }
  if (!setup_.trace) return;
  Observer observer(source_, setup_.observing);
  std::vector<double> values(source_.features().size());
  for (int chain = first_chain; const std::vector<Node>& path : stretch.paths) {
    const std::vector<double> rows = observer.weights_and_values(path);
    for (std::size_t i = 0; i < path.size(); ++i) {
      for (std::size_t f = 0; f < values.size(); ++f) values[f] = rows[(f + 1) * path.size() + i];
      setup_.trace({chain, traced_[chain]++, source_.name(path[i]), rows[i], values});
    }
    ++chain;
  }
}

std::vector<std::vector<double>> NetworkChains::autocorrelations(const Analysis& analysis) {
  const SeriesShape shape{first_paths_.size(),
                          first_paths_.empty() ? 0 : first_paths_.back().size()};
  std::vector<Node> nodes;
  for (const auto& path : first_paths_) {
    assert(path.size() >= shape.length);  // a halt leaves the last chain shortest
    nodes.insert(nodes.end(), path.begin(), path.begin() + shape.length);
  }
  return observer().autocorrelations(nodes, shape, analysis);
}

auto NetworkChains::coverage() -> Coverage {
  NodeSet visited;
  NodeSet needed;
  for (const Worker& worker : workers_) {
    visited.insert_all(worker.visited);
    needed.insert_all(worker.looked_at);
  }
  for (NodeSet* set : {&visited, &needed}) set->cover(source_.component().back());
  needed.insert_all(visited);
  for (const Node start : starts_) needed.insert(start);
  const auto add_neighbors = [&](const std::vector<Node>& nodes, NodeSet& to) {
    for (const Node node : nodes) {
      for (const Node other : source_.neighbors(node)) to.insert(other);
    }
  };
  NodeSet valued = visited;
  for (const Worker& worker : workers_) add_neighbors(worker.observer.averaged(), valued);
  for (NodeSet* set : {&visited, &needed, &valued}) join_across_processes(*set, setup_.deadline);
  needed.insert_all(valued);
  if (source_.wants_clustering()) add_neighbors(valued.members(), needed);
  return {visited.members().size(), needed.members().size()};
}

}  // namespace reckon
