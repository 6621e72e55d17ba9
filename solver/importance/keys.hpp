// An assignment to a context is packed into a few words, a bit field for each variable. Arrays of
// keys are stored word by word, so that vector code can run along them.
#pragma once

#include <cstdint>
#include <span>

#include "system/buffer.hpp"

namespace reckon {

using Word = std::uint64_t;
using KeyMask = std::vector<Word>;
using Index = std::uint32_t;

/// One term of a table offset: ((key[word] >> shift) & mask) * stride.
struct KeyField {
  int word = 0;
  int shift = 0;
  Word mask = 0;
  Word stride = 0;
};

class Keys {
 public:
  /// The contents are lost.
  void reset(std::size_t words, std::size_t count) {
    reckon::reset(data_, words * count);
    words_ = words;
    count_ = count;
  }
  [[nodiscard]] std::size_t words() const { return words_; }
  [[nodiscard]] std::size_t size() const { return count_; }
  [[nodiscard]] std::span<Word> word(std::size_t i) { return {data_.data() + i * count_, count_}; }
  [[nodiscard]] std::span<const Word> word(std::size_t i) const {
    return {data_.data() + i * count_, count_};
  }

  /// Becomes the listed keys of `from`, with only the bits in `mask` if that is given.
  void gather(const Keys& from, std::span<const Index> indices, std::span<const Word> mask = {});

  /// The table offsets of the keys from `first` on.
  void offsets(std::span<const KeyField> fields, std::size_t first, std::span<Word> out) const;

 private:
  Buffer<Word> data_;
  std::size_t words_ = 0, count_ = 0;
};

/// A partition of the items of an array. Groups are numbered by their first item.
struct Grouping {
  static constexpr Index none = UINT32_MAX;
  Buffer<Index> group_of;  ///< `none` for an item of no weight.
  Buffer<Index> first_of;
};

/// Keeps its working memory between calls.
class Grouper {
 public:
  /// Groups the items whose keys agree on `mask`.
  void by_key(const Keys& keys, std::span<const Word> mask, std::span<const double> log_weights,
              Grouping& grouping);
  /// Gives each item a group of its own.
  static void singly(std::span<const double> log_weights, Grouping& grouping);

  /// For each group, the logarithm of the sum of its items. No group is lost beside a larger one.
  void sum(std::span<const double> logs, std::span<const Index> group_of, std::span<double> sums);

 private:
  Buffer<Word> hashes_;
  Buffer<Index> slots_;
  Buffer<double> terms_, highest_;
};

}  // namespace reckon
