#pragma once

#include <atomic>
#include <memory>
#include <optional>

#include "logic/circuit/circuit.hpp"
#include "logic/search/components.hpp"

namespace reckon {

/// A component's count, and its node if the search keeps a circuit.
struct Known {
  Amount count{};
  Circuit::Node node = Circuit::none;
};

/// Counts by a hash of their component, for several threads at once. When it is full, those that
/// took the least work make room.
///
/// Two components share a key with a chance of 2^-152 over the hash's random multipliers. So 2^52
/// lookups among 2^36 entries, which is years in terabytes, confuse any with a chance of 2^-64.
class ComponentCache {
 public:
  using Key = std::array<std::uint32_t, 5>;

  ComponentCache(const Incidence& incidence, double bytes, std::uint64_t seed,
                 bool keeps_nodes = false);
  ~ComponentCache();

  /// Also starts to fetch its place from memory.
  [[nodiscard]] Key key_of(ComponentView part) const;
  [[nodiscard]] std::optional<Known> find(const Key& key) const;
  void add(const Key& key, const Known& known, std::uint64_t steps);

 private:
  __extension__ using Wide = unsigned __int128;
  using Multipliers = std::array<Wide, 3>;
  class Shard;

  [[nodiscard]] Shard& shard_of(const Key& key) const;

  Multipliers offsets_{};
  std::vector<Multipliers> for_variables_, for_clauses_;  // by word
  std::vector<std::unique_ptr<Shard>> shards_;
};

}  // namespace reckon
