#include "importance/keys.hpp"

#include <algorithm>
#include <bit>
#include <cassert>

#include "core/log_math.hpp"
#include "core/vector_math.hpp"
#include "system/processor.hpp"

namespace reckon {

void Keys::gather(const Keys& from, std::span<const Index> indices, std::span<const Word> mask) {
  reset(from.words(), indices.size());
  for (std::size_t w = 0; w < words_; ++w) {
    const Word* source = from.word(w).data();
    const Word bits = mask.empty() ? ~Word{0} : mask[w];
    if (bits == 0) {
      std::ranges::fill(word(w), 0);
    } else {
      std::ranges::transform(indices, word(w).begin(), [=](Index i) { return source[i] & bits; });
    }
  }
}

void Keys::offsets(std::span<const KeyField> fields, std::size_t first, std::span<Word> out) const {
  assert(first + out.size() <= count_);
  std::ranges::fill(out, 0);
  for (const KeyField& field : fields) {
    add_bit_field(word(field.word).subspan(first, out.size()), field.shift, field.mask,
                  field.stride, out.data());
  }
}

void Grouper::by_key(const Keys& keys, std::span<const Word> mask,
                     std::span<const double> log_weights, Grouping& grouping) {
  constexpr std::size_t prefetch_distance = 16;  // in keys: enough to hide a cache miss
  constexpr int slots_per_key = 3;               // short probes against the time to clear the table
  assert(log_weights.size() == keys.size() && mask.size() <= keys.words());
  const std::size_t count = keys.size();
  reset(hashes_, count + prefetch_distance);
  std::ranges::fill(hashes_, 0);
  std::vector<std::pair<const Word*, Word>> used;
  for (std::size_t w = 0; w < mask.size(); ++w) {
    if (mask[w] != 0) used.emplace_back(keys.word(w).data(), mask[w]);
  }
  Word* hashes = hashes_.data();
  for (const auto& [words, bits] : used) {
    for (std::size_t i = 0; i < count; ++i) {
      // Each step is one to one, so equal hashes and equal other words imply an equal last word.
      const Word mixed = (hashes[i] ^ (words[i] & bits)) * 0x9e3779b97f4a7c15;
      hashes[i] = (mixed ^ (mixed >> 32)) * 0xd6e8feb86659fd93;
    }
  }
  if (!used.empty()) used.pop_back();

  const std::size_t capacity = std::bit_ceil(slots_per_key * count + 2);
  const int shift = std::countl_zero(capacity) + 1;
  reset(slots_, capacity);
  std::ranges::fill(slots_, Grouping::none);
  reset(grouping.group_of, count);
  reset(grouping.first_of, count);
  Index* slots = slots_.data();
  Index* group_of = grouping.group_of.data();
  Index groups = 0;
  for (Index i = 0; i < count; ++i) {
    prefetch_line(slots + (hashes[i + prefetch_distance] >> shift));
    if (log_weights[i] == log_zero) {
      group_of[i] = Grouping::none;
      continue;
    }
    for (std::size_t slot = hashes[i] >> shift;; slot = (slot + 1) & (capacity - 1)) {
      const Index other = slots[slot];
      if (other == Grouping::none) {
        slots[slot] = grouping.first_of[groups] = i;
        group_of[i] = groups++;
        break;
      }
      if (hashes[other] == hashes[i] && std::ranges::all_of(used, [&](const auto& word) {
            return ((word.first[i] ^ word.first[other]) & word.second) == 0;
          })) {
        group_of[i] = group_of[other];
        break;
      }
    }
  }
  grouping.first_of.resize(groups);
}

void Grouper::singly(std::span<const double> log_weights, Grouping& grouping) {
  reset(grouping.group_of, log_weights.size());
  reset(grouping.first_of, log_weights.size());
  Index groups = 0;
  for (Index i = 0; i < log_weights.size(); ++i) {
    const bool alive = log_weights[i] != log_zero;
    grouping.first_of[groups] = i;
    grouping.group_of[i] = alive ? groups : Grouping::none;
    groups += alive ? 1 : 0;
  }
  grouping.first_of.resize(groups);
}

void Grouper::sum(std::span<const double> logs, std::span<const Index> group_of,
                  std::span<double> sums) {
  constexpr int one_shift_range = 600;  // within it, the faster common shift lets no term underflow
  assert(logs.size() == group_of.size());
  const auto for_items = [&](auto body) {
    for (std::size_t i = 0; i < logs.size(); ++i) {
      if (group_of[i] != Grouping::none) body(i, group_of[i]);
    }
  };
  const auto add_up = [&](std::span<const double> terms, double shift) {
    exp_shifted(terms, shift, terms_.data());
    std::ranges::fill(sums, 0);
    for_items([&](std::size_t i, Index group) { sums[group] += terms_[i]; });
    log_shifted(sums, shift, sums.data());
  };
  reset(terms_, logs.size());
  const auto [lowest, highest] = finite_range(logs);
  if (highest - lowest < one_shift_range) return add_up(logs, highest == log_zero ? 0 : highest);

  highest_.assign(sums.size(), lowest);
  std::ranges::fill(terms_, log_zero);
  for_items(
      [&](std::size_t i, Index group) { highest_[group] = std::max(highest_[group], logs[i]); });
  for_items([&](std::size_t i, Index group) { terms_[i] = logs[i] - highest_[group]; });
  add_up(terms_, 0);
  for (std::size_t group = 0; group < sums.size(); ++group) sums[group] += highest_[group];
}

}  // namespace reckon
