#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "system/buffer.hpp"

namespace reckon {

/// Numbers names from 0 in the order that they come. It takes about 30 bytes a name beside the
/// text, a third of a standard map, and can overlap the cache misses of many look-ups.
class NameTable {
 public:
  static constexpr std::size_t most_at_once = 128;  ///< For add_all.

  std::uint32_t add(std::string_view name) { return add(name, hash_of(name)); }
  void add_all(std::span<const std::string_view> names, std::uint32_t* numbers);
  [[nodiscard]] std::optional<std::uint32_t> find(std::string_view name) const;

  [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }
  [[nodiscard]] std::string_view operator[](std::size_t number) const {
    return {text_.data() + starts_[number], starts_[number + 1] - starts_[number]};
  }
  /// Frees the index. Only the names by number are left.
  void freeze() {
    slots_ = Buffer<Slot>();
    decomposed_.clear();
  }

 protected:
  bool joins_normal_forms_ = false;

 private:
  struct Slot {
    std::uint32_t hash, number;
  };
  static constexpr Slot unused{0, UINT32_MAX};

  static std::uint32_t hash_of(std::string_view name);
  [[nodiscard]] std::size_t home(std::uint32_t hash) const { return hash & (slots_.size() - 1); }
  [[nodiscard]] std::size_t slot_for(std::string_view name, std::uint32_t hash) const;
  std::uint32_t add(std::string_view name, std::uint32_t hash);
  [[nodiscard]] std::optional<std::uint32_t> find_respelt(std::string_view name) const;
  void grow();

  Buffer<Slot> slots_ = Buffer<Slot>(16, unused);  // a power of two
  Buffer<char> text_;
  Buffer<std::size_t> starts_{0};
  std::unordered_map<std::string, std::uint32_t> decomposed_;  // those not in NFC, by their NFC
};

/// Names that differ only in Unicode's normal form are one node, spelt as it first came.
struct NodeNames : NameTable {
  NodeNames() { joins_normal_forms_ = true; }
};

}  // namespace reckon
