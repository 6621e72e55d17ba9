#include "walk/crawl_chains.hpp"

#include <cmath>
#include <numeric>

#include "system/run_limits.hpp"

namespace reckon {

CrawlChains::CrawlChains(CrawledNodes& nodes, ChainSetup setup, std::uint64_t sure_steps)
    : nodes_(nodes),
      setup_(std::move(setup)),
      observer_(nodes, setup_.observing),
      space_(nodes.answers(), nodes),
      sure_steps_(sure_steps),
      tracks_(setup_.chains) {}

void CrawlChains::start() {
  const std::vector<Answers::Id> starts = nodes_.usable_starts();
  for (std::uint64_t chain = 0; std::cmp_less(chain, setup_.chains); ++chain) {
    const auto stream = [&](int purpose) { return Random(setup_.seed, 3 * chain + purpose); };
    lanes_.push_back({{starts[chain % starts.size()], stream(0)}, stream(1), stream(2)});
  }
}

std::optional<Answers::Id> CrawlChains::walk_on(Lane& lane) {
  Walker<Answers::Id> walker = lane.walker;
  const CrawlSpace::Outcome outcome = space_.step(setup_.walk, walker);
  if (nodes_.answers().find(outcome.last_needed) == nullptr) return outcome.last_needed;
  lane.ahead.push_back({lane.walker, outcome});
  lane.walker = walker;
  return std::nullopt;
}

// A plain step makes one query at most, so as many steps as there are queries left are sure to be
// taken, and no answer is paid for in vain.
void CrawlChains::ask_ahead() {
  constexpr std::uint64_t longest_lead = 256;  // a chain's: idle time against time spent here
  std::uint64_t affordable = nodes_.queries_left();
  if (setup_.observing.rao_blackwell > 0 && nodes_.budget != UINT64_MAX) affordable = 1;
  const std::uint64_t sure =
      std::min({affordable, sure_steps_ - steps_, longest_lead * lanes_.size()});
  std::vector<bool> waits(lanes_.size());
  std::size_t waiting = 0;
  for (std::uint64_t i = 0; i < sure && waiting < lanes_.size() && nodes_.answers().has_room();
       ++i) {
    const std::size_t chain = (steps_ + i) % lanes_.size();
    if (waits[chain] || i / lanes_.size() < lanes_[chain].ahead.size()) continue;
    if (const std::optional<Answers::Id> missing = walk_on(lanes_[chain])) {
      nodes_.answers().ask(*missing);
      waits[chain] = true;
      ++waiting;
    }
  }
}

// Up to the step that needs a query.
CrawlChains::FreeWalk CrawlChains::free_walk(Walker<Answers::Id> walker) {
  constexpr std::size_t longest = 32;
  FreeWalk path;
  while (path.size() < longest) {
    const Node node = nodes_.node_of(walker.state);
    path.emplace_back(node, nodes_.likely_clustering(node));
    if (!nodes_.is_known(space_.step(setup_.walk, walker).last_needed)) break;
  }
  return path;
}

// Much of clustering's noise is in how long a chain happens to circle in a tight group. Walks among
// known nodes are free, so the one that the chain is about to take is traded for the mean of
// several. They all have one law, so the trade has an expectation of zero.
void CrawlChains::even_out_revisits(Lane& lane, Segment& segment) {
  constexpr int free_walks = 16;
  if (lane.has_learnt) {
    Walker<Answers::Id> walker = lane.ahead.front().from;
    lane.traded = free_walk(walker);
    for (int i = 0; i < free_walks; ++i) {
      walker.random = Random(setup_.seed, lane.spare.next());
      for (const auto& [node, value] : free_walk(walker))
        observer_.add_clustering(node, value, 1.0 / free_walks, segment);
    }
  }
  if (lane.traded.empty()) return;
  observer_.add_clustering(lane.traded.front().first, lane.traded.front().second, -1, segment);
  lane.traded.pop_front();
}

void CrawlChains::note_visit(int chain, Node node) {
  is_visited_.resize(nodes_.named());
  if (!is_visited_[node]) visited_.push_back(node);
  is_visited_[node] = true;
  tracks_.add(node);
  if (observed_ < Observer::first_steps) first_steps_.push_back(node);
  if (setup_.trace) {
    const std::vector<double> row = observer_.weights_and_values({&node, 1});
    setup_.trace(
        {chain, observed_ / lanes_.size(), nodes_.name(node), row[0], std::span(row).subspan(1)});
  }
  ++observed_;
}

// A step counts the node that it leaves, whose clustering its proposal estimates.
void CrawlChains::take_step(int chain, Segment* segment, Stretch& stretch) {
  Lane& lane = lanes_[chain];
  while (lane.ahead.empty() && walk_on(lane)) {
    if (nodes_.queries_left() == 0) throw Halt{Stop::queries};
    ask_ahead();
    nodes_.answers().wait();
  }
  Segment traded;
  if (segment != nullptr && nodes_.wants_clustering()) even_out_revisits(lane, traded);
  const Move& move = lane.ahead.front();
  const Node node = nodes_.node_of(move.from.state);
  const std::size_t known = nodes_.known().size();
  const auto degree = static_cast<int>(nodes_.neighbors(node).size());
  const bool avoids_one = setup_.walk == Walk::nbrw && move.from.back != no_neighbor;
  nodes_.propose(node, nodes_.node_of(move.outcome.proposed), avoids_one ? degree - 1 : degree);
  nodes_.neighbors(nodes_.node_of(move.outcome.last_needed));
  lane.has_learnt = nodes_.known().size() > known;
  if (segment != nullptr) {
    observer_.observe({&node, 1}, &degree, lane.coin, *segment, stretch);
    add_to(segment->sums, traded.sums);
    for (double* moves : {&stretch.moves, &moves_}) *moves += move.outcome.is_accepted ? 1 : 0;
    note_visit(chain, node);
  }
  lane.ahead.pop_front();
  ++steps_;
}

Stretch CrawlChains::advance(const Round& round) {
  const std::uint64_t length =
      std::accumulate(round.segments.begin(), round.segments.end(), std::uint64_t{0});
  sure_steps_ = std::max(sure_steps_, steps_ + length * round.chains);
  Stretch stretch;
  try {
    if (lanes_.empty()) start();
    for (const std::uint64_t steps : round.segments) {
      for (int i = 0; i < round.chains; ++i) stretch.segments.push_back({round.first_chain + i});
      const std::span segments = std::span(stretch.segments).last(round.chains);
      for (std::uint64_t step = 0; step < steps; ++step) {
        if (setup_.deadline.expired()) throw Halt{stop_for(setup_.deadline)};
        for (Segment& segment : segments)
          take_step(segment.chain, round.observed ? &segment : nullptr, stretch);
      }
    }
  } catch (const Halt& halt) {
    stretch.ended = halt.reason;
  }
  return stretch;
}

void CrawlChains::describe(ChainOutput& output) const {
  observer_.describe(output);
  output.missed_squares = 0;
  output.doubts.reset();
  if (!nodes_.component().empty() || visited_.empty()) return;
  constexpr double heavy_nodes_missed = 0.1;  // width against coverage, in the crawls benchmark
  output.missed_squares = nodes_.is_uniform() ? heavy_nodes_missed * nodes_.novelty() : 0;
  const CrawlDoubts doubts = judge_crawl(nodes_, observer_, tracks_, {visited_, moves_});
  const auto apply = [&](std::size_t feature, Ratio& ratio) {
    ratio.widening = doubts.features[feature].widening;
    ratio.is_trusted = doubts.features[feature].is_trusted;
  };
  for (std::size_t r = 0; r < output.joint.size(); ++r)
    apply(observer_.joint_features()[r], output.joint[r]);
  const auto distribution =
      std::ranges::find(nodes_.features(), Feature::distribution, &Feature::kind);
  for (Ratio& ratio : output.separate) apply(distribution - nodes_.features().begin(), ratio);
  output.doubts = doubts.warnings;
}

std::vector<std::vector<double>> CrawlChains::autocorrelations(const Analysis& analysis) const {
  const auto chains = static_cast<std::size_t>(setup_.chains);
  const SeriesShape shape{chains, first_steps_.size() / chains};
  return observer_.autocorrelations(chain_after_chain(first_steps_, shape), shape, analysis);
}

}  // namespace reckon
