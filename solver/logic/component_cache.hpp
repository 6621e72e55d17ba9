#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

namespace reckon {

/// Values by whole key, never by hash alone. Entries are kept in the order of their arrival, so
/// that the newest can be withdrawn and the oldest evicted.
class ComponentCache {
 public:
  using Mark = std::uint64_t;

  explicit ComponentCache(double bytes) : byte_limit_(bytes), heads_(first_heads, none) {}

  [[nodiscard]] std::optional<double> find(std::string_view key) const;
  void add(std::string_view key, double value);

  [[nodiscard]] Mark mark() const { return first_ + entries_.size(); }
  void withdraw_since(Mark mark);

 private:
  static constexpr Mark none = 0;
  static constexpr std::size_t first_heads = 1 << 10;  // any power of two; they double as needed
  struct Entry {
    std::string key;
    std::size_t hash;
    double value;
    Mark older;  // with the same head
  };
  static double bytes_of(const Entry& entry);
  Mark& head_of(std::size_t hash) { return heads_[hash & (heads_.size() - 1)]; }

  double byte_limit_;
  double bytes_ = 0;
  std::deque<Entry> entries_;
  Mark first_ = none + 1;
  std::vector<Mark> heads_;
};

}  // namespace reckon
