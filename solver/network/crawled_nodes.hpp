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
    if (lists_[node].empty()) fetch(node);
    return lists_[node];
  }
  [[nodiscard]] std::string name(Node node) const override { return std::string(names_[node]); }
  [[nodiscard]] std::span<const Node> component() const override {
    return std::span(fetched_).first(fetched_.size() == names_.size() ? fetched_.size() : 0);
  }

  [[nodiscard]] std::size_t queries() const { return fetched_.size(); }
  [[nodiscard]] const std::string& failure() const { return failure_; }
  /// Says so if a node lists another that does not list it.
  [[nodiscard]] std::optional<std::string> one_way_edges() const;

  std::uint64_t budget = UINT64_MAX;

 private:
  void fetch(Node node);
  [[noreturn]] void fail(std::string cause);

  const Crawler& crawler_;
  const Deadline& deadline_;
  NodeNames names_;
  std::vector<std::vector<Node>> lists_;
  std::vector<Node> fetched_, found_from_;
  std::vector<Node> dead_ends_;
  std::string failure_;
};

}  // namespace reckon
