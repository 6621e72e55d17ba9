#pragma once

#include "network/answers.hpp"
#include "network/nodes.hpp"
#include "walk/steps.hpp"

namespace reckon {

/// A crawler's answers as a state space. A neighbour is named by its place in the list, so a path
/// does not depend on the order in which answers came. A node without a list is a loop: the walk
/// comes back along the edge. Every edge is then still entered as often as it is left, so the law
/// stays in proportion to the degree.
class CrawlSpace {
 public:
  using State = Answers::Id;
  struct Outcome {
    State proposed{};
    State last_needed{};  ///< The same, or MHDA's second proposal. The step is void without its
                          ///< answer.
    bool is_accepted = false;
  };

  CrawlSpace(const Answers& answers, const Nodes& nodes) : answers_(answers), nodes_(nodes) {}

  Outcome step(Walk walk, Walker<State>& walker) {
    const State from = walker.state;
    last_weighed_.reset();
    const bool is_accepted =
        with_walk(walk, [&](auto kind) { return Step<kind(), CrawlSpace>::take(*this, walker); });
    return {list(from)[walker.proposed], list(from)[last_weighed_.value_or(walker.proposed)],
            is_accepted};
  }

  [[nodiscard]] int degree(State here) const { return static_cast<int>(list(here).size()); }
  static Neighbor neighbor(State /*here*/, int index) { return index; }
  double odds(State here, Neighbor other) {
    const State there = list(here)[other];
    last_weighed_ = other;
    return has_list(there) ? weight(there) / weight(here) : 0;
  }
  Neighbor move(State& here, Neighbor other) {
    const State there = list(here)[other];
    if (!has_list(there)) return other;
    const auto back = answers_.place_in(*answers_.find(there), std::exchange(here, there));
    return static_cast<Neighbor>(back.value_or(no_neighbor));
  }

 private:
  [[nodiscard]] const std::vector<State>& list(State node) const {
    return answers_.find(node)->neighbors;
  }
  [[nodiscard]] bool has_list(State node) const {
    return answers_.find(node) != nullptr && !list(node).empty();
  }
  [[nodiscard]] double weight(State node) const {
    const auto cell_of = [&](const std::string& name) { return answers_.find(node)->cell(name); };
    return nodes_.target_weight_from(degree(node), cell_of) / degree(node);
  }

  const Answers& answers_;
  const Nodes& nodes_;
  std::optional<Neighbor> last_weighed_;
};

}  // namespace reckon
