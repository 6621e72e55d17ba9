#pragma once

#include <deque>

#include "walk/adapter/crawl_space.hpp"
#include "walk/crawl_doubts.hpp"

namespace reckon {

/// The chains of a crawl. Their steps count strictly in turn. But while one waits for an answer the
/// others walk on, and ask for what they are sure to need, so questions overlap and no digit
/// depends on that.
class CrawlChains final : public Chains {
 public:
  /// Over all chains, `sure_steps` will be taken unless the queries or the time run out.
  CrawlChains(CrawledNodes& nodes, ChainSetup setup, std::uint64_t sure_steps);

  Stretch advance(const Round& round) override;
  void describe(ChainOutput& output) const override;

  [[nodiscard]] const Observer& observer() const { return observer_; }
  /// For each joint ratio, from the first steps.
  [[nodiscard]] std::vector<std::vector<double>> autocorrelations(const Analysis& analysis) const;
  [[nodiscard]] std::size_t visited() const { return visited_.size(); }

 private:
  struct Move {
    Walker<Answers::Id> from;
    CrawlSpace::Outcome outcome;
  };
  using FreeWalk = std::deque<std::pair<Node, double>>;  // with each node's likely clustering
  struct Lane {
    Walker<Answers::Id> walker;
    Random coin, spare;
    bool has_learnt = true;  // in the last step that counted
    FreeWalk traded{};
    std::deque<Move> ahead{};  // walked, but not yet counted
  };

  void start();
  /// Returns the node whose answer it needs for that, if any.
  std::optional<Answers::Id> walk_on(Lane& lane);
  void ask_ahead();
  /// Throws Halt.
  void take_step(int chain, Segment* segment, Stretch& stretch);
  void note_visit(int chain, Node node);
  void even_out_revisits(Lane& lane, Segment& segment);
  FreeWalk free_walk(Walker<Answers::Id> walker);

  CrawledNodes& nodes_;
  ChainSetup setup_;
  Observer observer_;
  CrawlSpace space_;
  std::vector<Lane> lanes_;
  std::uint64_t steps_ = 0, observed_ = 0, sure_steps_;  // over all chains
  double moves_ = 0;
  std::vector<bool> is_visited_;
  std::vector<Node> visited_, first_steps_;
  Tracks tracks_;
};

}  // namespace reckon
