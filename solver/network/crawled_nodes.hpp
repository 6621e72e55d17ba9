#pragma once

#include <cmath>

#include "network/answers.hpp"
#include "network/nodes.hpp"

namespace reckon {

/// The part of a network that a crawl has used. A node is *known* once the walk has needed its
/// answer, which may have come long before. Nodes are numbered in the walk's order, so nothing here
/// depends on timing. For one thread.
class CrawledNodes final : public Nodes {
 public:
  /// Throws UsageError.
  CrawledNodes(Answers& answers, const WalkOptions& options);

  /// Throws Halt.
  std::span<const Node> neighbors(Node node) override {
    if (!entries_[node].is_known) learn(node);
    return entries_[node].neighbors;
  }
  void will_need(std::span<const Node> nodes) override;
  [[nodiscard]] std::string name(Node node) const override {
    return std::string(answers_.name(entries_[node].id));
  }
  [[nodiscard]] std::span<const Node> component() const override {
    return std::span(known_).first(frontier() == 0 ? known_.size() : 0);
  }

  [[nodiscard]] Answers& answers() const { return answers_; }
  /// Those that a walk can leave. Throws Halt if there is none.
  std::vector<Answers::Id> usable_starts();
  Node node_of(Answers::Id id);
  /// Learns `proposed`, which was drawn evenly from `choices` of the neighbours of `node`, and
  /// estimates the clustering of `node` by it. Throws Halt.
  void propose(Node node, Node proposed, int choices);
  /// As its known neighbours suggest; NaN if it has none.
  [[nodiscard]] double likely_clustering(Node node) const;

  [[nodiscard]] bool is_known(Answers::Id id) const;
  [[nodiscard]] std::size_t named() const { return entries_.size(); }
  /// In the order that they were learnt.
  [[nodiscard]] std::span<const Node> known() const { return known_; }
  [[nodiscard]] std::uint64_t queries_left() const {
    return budget - std::min<std::uint64_t>(budget, known_.size());
  }
  /// The share of the known edges that lead to nodes not yet known.
  [[nodiscard]] double novelty() const {
    return arcs_ == 0 ? 0 : static_cast<double>(open_arcs_) / static_cast<double>(arcs_);
  }
  /// After each query, the nodes that were named but not known.
  [[nodiscard]] std::span<const Node> frontiers() const { return frontiers_; }
  [[nodiscard]] std::size_t unavailable() const { return unavailable_; }

  /// Why the walk's weights are plainly wrong for this network, if they are.
  [[nodiscard]] std::optional<std::string> objection() const;
  /// What the estimates leave out or assume.
  [[nodiscard]] std::vector<std::string> warnings() const;

  std::uint64_t budget = UINT64_MAX;

 private:
  struct Entry {
    Answers::Id id{};
    std::vector<Node> neighbors{};
    std::vector<Node> listed_by{};  // until it is known
    // Its neighbours that are known, those of them that have lists, and what they share with it.
    std::uint32_t known_around = 0, lists_around = 0;
    std::uint64_t shared = 0;
    bool is_known = false, has_clustering = false;
  };

  double clustering(Node /*node*/) override { return NAN; }  // until `propose` estimates it
  [[nodiscard]] std::size_t frontier() const { return entries_.size() - known_.size(); }
  void learn(Node node);
  void add_list(Node node, const Answers::Answer& answer);
  void compare_lists(Node node, std::span<const Node> listed_by);
  [[nodiscard]] std::string refusal(Node node) const;
  [[nodiscard]] std::string one_way_edges() const;
  [[nodiscard]] std::optional<std::string> far_from_mutual() const;
  [[nodiscard]] std::optional<std::string> parted_starts() const;

  Answers& answers_;
  std::vector<Node> starts_;
  std::vector<Node> node_of_;  // by id, from 1
  std::vector<Entry> entries_;
  std::vector<Node> known_, frontiers_;
  std::size_t arcs_ = 0, open_arcs_ = 0, unavailable_ = 0, mutual_ = 0, one_way_ = 0;
  Network::Edge first_one_way_;
  std::string first_refusal_, first_bad_start_;
  std::optional<std::string> objection_;
};

}  // namespace reckon
