#pragma once

#include "network/nodes.hpp"
#include "reckon/walk.hpp"
#include "system/processor.hpp"

namespace reckon {

/// One component of a network in memory.
class StoredNodes final : public Nodes {
 public:
  static constexpr bool may_be_unavailable = false;

  /// Throws UsageError.
  StoredNodes(const Network& network, const WalkOptions& options);

  std::span<const Node> neighbors(Node node) override { return network_.neighbors(node); }
  [[nodiscard]] std::string name(Node node) const override { return network_.name(node); }
  [[nodiscard]] std::span<const Node> component() const override { return component_; }
  void prefetch(Node node) const { prefetch_line(&network_.first_arc_[node]); }

  [[nodiscard]] std::span<const Node> starts() const { return starts_; }
  [[nodiscard]] std::size_t edges() const { return arcs_ / 2; }
  [[nodiscard]] std::size_t components() const { return components_; }

 private:
  void find_component();
  void record_all();

  const Network& network_;
  std::vector<Node> starts_, component_;
  std::size_t arcs_ = 0, components_ = 0;
};

}  // namespace reckon
