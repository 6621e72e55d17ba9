#include "logic/search/component_cache.hpp"

#include <tbb/spin_mutex.h>

#include <algorithm>
#include <limits>

#include "core/random.hpp"
#include "system/buffer.hpp"

namespace reckon {

// Each has its own lock, and grows by itself, so that no step copies the whole cache.
class ComponentCache::Shard {
 public:
  Shard(double bytes, bool keeps_nodes) : keeps_nodes_(keeps_nodes), byte_limit_(bytes) {
    resize(1);
  }

  void prefetch(const Key& key) const {
    const Entry* const set = start_.load(std::memory_order_relaxed) + place_of(key);
    for (std::size_t i = 0; i < ways; i += 2) __builtin_prefetch(set + i);
  }

  std::optional<Known> find(const Key& key) {
    const tbb::spin_mutex::scoped_lock lock(mutex_);
    for (const Entry& entry : set_of(key)) {
      if (entry.has(key))
        return Known{count_in(entry),
                     keeps_nodes_ ? nodes_[&entry - entries_.data()] : Circuit::none};
    }
    return std::nullopt;
  }

  void add(const Key& key, const Known& known, std::uint64_t steps) {
    const tbb::spin_mutex::scoped_lock lock(mutex_);
    const Amount& count = known.count;
    const auto bytes = static_cast<double>(sizeof(Entry) * entries_.size() +
                                           sizeof(Circuit::Node) * nodes_.size());
    if (2 * ++added_ > entries_.size() && 2 * bytes + long_bytes_ <= byte_limit_)
      resize(2 * entries_.size() / ways);
    const auto [fraction, exponent] = count.rounded();
    Entry entry{key, count.is_whole() ? is_whole : static_cast<std::int32_t>(exponent), fraction};
    entry.key.back() |= std::bit_width(steps | 1);
    Entry& place = make_room(key);
    if (count.is_long() || std::abs(exponent) > largest_exponent) {
      if (bytes + long_bytes_ + bytes_of(count) > byte_limit_) return;
      long_bytes_ += bytes_of(count);
      entry = {entry.key, is_long, static_cast<double>(store(count))};
    }
    place = entry;
    if (keeps_nodes_) nodes_[&place - entries_.data()] = known.node;
  }

  /// The last byte of a key is spare. An entry keeps there the logarithm of its work, or 0.
  static constexpr std::uint32_t worth_bits = 0xff;

 private:
  static constexpr std::size_t ways = 4;
  static constexpr std::int32_t largest_exponent = 1 << 30;
  static constexpr std::int32_t is_whole = largest_exponent + 1, is_long = is_whole + 1;
  struct Entry {
    Key key;
    std::int32_t exponent;
    double fraction;  // or a place among the long counts

    [[nodiscard]] std::uint32_t worth() const { return key.back() & worth_bits; }
    [[nodiscard]] bool has(const Key& other) const {
      return key[0] == other[0] && key[1] == other[1] && key[2] == other[2] && key[3] == other[3] &&
             (key[4] ^ other[4]) == worth() && worth() != 0;
    }
  };

  [[nodiscard]] Amount count_in(const Entry& entry) const {
    if (entry.exponent == is_long) return long_[static_cast<std::size_t>(entry.fraction)];
    if (entry.exponent == is_whole) return Amount(entry.fraction);
    return Amount(Amount::Rounded{entry.fraction, entry.exponent});
  }
  static double bytes_of(const Amount& count) {
    constexpr double overhead = 2 * sizeof(Amount) + 80;
    return overhead + (count.is_long() ? static_cast<double>(count.rounded().exponent) / 4 : 0);
  }
  [[nodiscard]] std::size_t place_of(const Key& key) const {
    return ways * (key[0] & mask_.load(std::memory_order_relaxed));
  }
  std::span<Entry, ways> set_of(const Key& key) {
    return std::span<Entry, ways>(entries_.data() + place_of(key), ways);
  }

  // Those that stay lose a little worth, so that old ones go in the end.
  Entry& make_room(const Key& key) {
    const auto set = set_of(key);
    Entry& least = *std::ranges::min_element(set, {}, &Entry::worth);
    if (least.worth() == 0) return least;
    if (Entry& aged = set[added_ % ways]; aged.worth() > 1) --aged.key.back();
    if (least.exponent == is_long) {
      free_long_.push_back(static_cast<std::size_t>(least.fraction));
      long_bytes_ -= bytes_of(std::exchange(long_[free_long_.back()], {}));
    }
    return least = {};
  }

  std::size_t store(const Amount& count) {
    if (free_long_.empty()) {
      long_.push_back(count);
      return long_.size() - 1;
    }
    const std::size_t place = free_long_.back();
    free_long_.pop_back();
    long_[place] = count;
    return place;
  }

  void resize(std::size_t sets) {
    const Buffer<Entry> old = std::exchange(entries_, Buffer<Entry>(ways * sets, Entry{}));
    start_ = entries_.data();
    mask_ = sets - 1;
    const Buffer<Circuit::Node> old_nodes =
        std::exchange(nodes_, Buffer<Circuit::Node>(keeps_nodes_ ? ways * sets : 0));
    for (std::size_t i = 0; i < old.size(); ++i) {
      if (old[i].worth() == 0) continue;
      const Entry& place = make_room(old[i].key) = old[i];
      if (keeps_nodes_) nodes_[&place - entries_.data()] = old_nodes[i];
    }
  }

  tbb::spin_mutex mutex_;
  // Read without the lock, but only to prefetch.
  std::atomic<const Entry*> start_;
  std::atomic<std::size_t> mask_;
  Buffer<Entry> entries_;
  bool keeps_nodes_;
  Buffer<Circuit::Node> nodes_;  // beside the entries, which so stay two to a cache line
  std::size_t added_ = 0;
  std::vector<Amount> long_;
  std::vector<std::size_t> free_long_;
  double byte_limit_, long_bytes_ = 0;
};

ComponentCache::ComponentCache(const Incidence& incidence, double bytes, std::uint64_t seed,
                               bool keeps_nodes)
    : for_variables_(incidence.hidden.size()), for_clauses_(incidence.clauses.size() / 64 + 1) {
  Random random(seed, 0);
  const auto draw = [&](Multipliers& multipliers) {
    for (Wide& multiplier : multipliers) {
      multiplier = Wide{random.next()} << 64;
      multiplier |= random.next();
    }
  };
  draw(offsets_);
  std::ranges::for_each(for_variables_, draw);
  std::ranges::for_each(for_clauses_, draw);
  // One shard's old table is held while it grows.
  const std::size_t shards = bytes < 1 << 20 ? 1 : 16;
  for (std::size_t i = 0; i < shards; ++i)
    shards_.push_back(
        std::make_unique<Shard>(bytes / (static_cast<double>(shards) + 0.5), keeps_nodes));
}

ComponentCache::~ComponentCache() = default;

ComponentCache::Shard& ComponentCache::shard_of(const Key& key) const {
  return *shards_[key[1] & (shards_.size() - 1)];
}

// The high half of each sum is a strongly universal hash (Dietzfelbinger 1996).
ComponentCache::Key ComponentCache::key_of(ComponentView part) const {
  auto [a, b, c] = offsets_;
  for (const auto& [words, multipliers] : {std::pair(part.variables, for_variables_.data()),
                                           std::pair(part.clauses, for_clauses_.data())}) {
    for (const auto [bits, index] : words) {
      a += multipliers[index][0] * bits;
      b += multipliers[index][1] * bits;
      c += multipliers[index][2] * bits;
    }
  }
  const auto at = [](Wide sum, int shift) { return static_cast<std::uint32_t>(sum >> shift); };
  const Key key{at(a, 96), at(a, 64), at(b, 96), at(b, 64), at(c, 96) & ~Shard::worth_bits};
  shard_of(key).prefetch(key);
  return key;
}

std::optional<Known> ComponentCache::find(const Key& key) const { return shard_of(key).find(key); }

void ComponentCache::add(const Key& key, const Known& known, std::uint64_t steps) {
  shard_of(key).add(key, known, steps);
}

}  // namespace reckon
