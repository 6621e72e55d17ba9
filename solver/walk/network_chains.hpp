#pragma once

#include "network/stored_nodes.hpp"
#include "walk/observer.hpp"

namespace reckon {

/// Chains on a network in memory.
class NetworkChains final : public Chains {
 public:
  /// With a start for each chain.
  NetworkChains(StoredNodes& source, ChainSetup setup, std::vector<Node> starts);

  Stretch advance(const Round& round) override;
  void merged(int first_chain, const Stretch& stretch) override;
  void describe(ChainOutput& output) const override { observer().describe(output); }

  [[nodiscard]] const Observer& observer() const { return workers_[0].observer; }
  /// For each joint ratio, from the first steps of the first chains.
  std::vector<std::vector<double>> autocorrelations(const Analysis& analysis);

  struct Coverage {
    std::size_t visited = 0;
    std::size_t needed = 0;  ///< The nodes whose neighbours were read.
  };
  Coverage coverage();

 private:
  struct alignas(128) Lane {
    Walker<Place> walker;
    Random coin;
  };
  struct alignas(128) Worker {
    Observer observer;
    NodeSet visited{}, looked_at{};
    std::vector<Lane> lanes{};
    std::vector<Node> nodes{};
    std::vector<int> degrees{};
  };

  template <Walk walk>
  std::size_t take_steps(Worker& worker, std::span<Lane> lanes, std::size_t steps);
  void run_segment(const Round& round, std::uint64_t steps, Stretch& stretch);

  StoredNodes& source_;
  ChainSetup setup_;
  std::vector<Node> starts_;
  std::vector<Lane> lanes_;
  std::vector<Worker> workers_;
  std::vector<std::vector<Node>> first_paths_;
  std::vector<std::uint64_t> traced_;
  bool wants_first_paths_ = true;
};

}  // namespace reckon
