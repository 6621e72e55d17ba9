// Batch means trust that a run has seen every kind of place several times. A crawl is short and its
// chains share a start, so that has to be judged: for the crawl as a whole, and for each feature.
#pragma once

#include "network/crawled_nodes.hpp"
#include "walk/observer.hpp"

namespace reckon {

/// The first of the steps that chains took in turn, sorted by chain.
std::vector<Node> chain_after_chain(std::span<const Node> steps, SeriesShape shape);

/// Where the chains went, at even intervals that grow so that memory is bounded.
class Tracks {
 public:
  explicit Tracks(int chains) : chains_(chains) {}

  /// The chains take turns.
  void add(Node node);

  /// Each chain is a track, or is cut into several if there are too few to compare.
  [[nodiscard]] SeriesShape shape() const;
  /// Track after track.
  [[nodiscard]] std::vector<Node> nodes() const;

 private:
  std::size_t chains_;
  std::uint64_t steps_ = 0, interval_ = 1;
  std::vector<Node> kept_;
};

struct CrawlDoubts {
  struct Verdict {
    bool is_trusted = true;
    double widening = 1;  ///< Of the variance.
  };
  std::vector<Verdict> features;
  std::vector<std::string> warnings{};  ///< Why intervals are withheld.
};

struct CrawlExtent {
  std::span<const Node> visited;  ///< Each once.
  double moves = 0;
};

/// For a crawl that has nodes left to ask for.
CrawlDoubts judge_crawl(CrawledNodes& nodes, const Observer& observer, const Tracks& tracks,
                        CrawlExtent extent);

}  // namespace reckon
