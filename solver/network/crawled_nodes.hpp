#pragma once

#include "network/name_table.hpp"
#include "network/nodes.hpp"
#include "reckon/walk.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// A network that is learnt a node at a time. The start is node 0. For one thread.
class CrawledNodes final : public Nodes {
 public:
  CrawledNodes(const Crawler& crawler, const WalkOptions& options, const Deadline& deadline);

  /// Throws Halt.
  std::span<const Node> neighbors(Node node) override {
    if (!entries_[node].is_fetched) fetch(node);
    return entries_[node].neighbors;
  }
  [[nodiscard]] std::string name(Node node) const override { return std::string(names_[node]); }
  [[nodiscard]] std::span<const Node> component() const override {
    return std::span(fetched_).first(fetched_.size() == names_.size() ? fetched_.size() : 0);
  }
  [[nodiscard]] double novelty() const override {
    return arcs_ == 0 ? 0 : static_cast<double>(open_arcs_) / static_cast<double>(arcs_);
  }

  [[nodiscard]] std::size_t unavailable() const { return unavailable_; }
  [[nodiscard]] std::size_t queries() const { return fetched_.size(); }
  [[nodiscard]] const std::string& failure() const { return failure_; }
  /// What the estimates cannot show by themselves, given the distinct nodes that they rest on.
  [[nodiscard]] std::vector<std::string> warnings(std::size_t visited) const;

  std::uint64_t budget = UINT64_MAX;

 private:
  struct Entry {
    std::vector<Node> neighbors;
    Node found_from = 0;
    std::uint32_t mentions = 0;  // in the lists so far
    bool is_fetched = false;
  };

  void fetch(Node node);
  NodeData ask(Node node);
  void add_list(Node node, const NodeData& data);
  [[nodiscard]] std::optional<std::string> narrow_view(std::size_t visited) const;
  [[nodiscard]] std::optional<std::string> one_way_edges() const;
  [[noreturn]] void fail(std::string cause);

  const Crawler& crawler_;
  const Deadline& deadline_;
  NodeNames names_;
  std::vector<Entry> entries_;
  std::vector<Node> fetched_, dead_ends_;
  std::vector<Node> frontiers_;  // after each query, the nodes that are named but not asked for
  std::size_t arcs_ = 0, open_arcs_ = 0, unavailable_ = 0;
  std::string failure_, first_refusal_;
};

}  // namespace reckon
