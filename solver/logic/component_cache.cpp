#include "logic/component_cache.hpp"

#include <cassert>
#include <utility>

namespace reckon {

double ComponentCache::bytes_of(const Entry& entry) {
  constexpr std::size_t heads_and_heap = 80;  // too low overruns the limit, too high evicts early
  return static_cast<double>(sizeof(Entry) + heads_and_heap + entry.key.size());
}

std::optional<double> ComponentCache::find(std::string_view key) const {
  const std::size_t hash = std::hash<std::string_view>()(key);
  for (Mark mark = heads_[hash & (heads_.size() - 1)]; mark >= first_;) {
    const Entry& entry = entries_[mark - first_];
    if (entry.hash == hash && entry.key == key) return entry.value;
    mark = entry.older;
  }
  return std::nullopt;
}

void ComponentCache::add(std::string_view key, double value) {
  if (entries_.size() >= heads_.size()) {
    heads_.assign(2 * heads_.size(), none);
    Mark mark = first_;
    for (Entry& entry : entries_) entry.older = std::exchange(head_of(entry.hash), mark++);
  }
  const std::size_t hash = std::hash<std::string_view>()(key);
  entries_.push_back({std::string(key), hash, value, std::exchange(head_of(hash), mark())});
  bytes_ += bytes_of(entries_.back());
  for (; bytes_ > byte_limit_ && !entries_.empty(); ++first_) {
    bytes_ -= bytes_of(entries_.front());
    entries_.pop_front();
  }
}

void ComponentCache::withdraw_since(Mark since) {
  assert(since <= mark());
  for (; mark() > since && !entries_.empty(); entries_.pop_back()) {
    assert(head_of(entries_.back().hash) == mark() - 1);
    head_of(entries_.back().hash) = entries_.back().older;
    bytes_ -= bytes_of(entries_.back());
  }
}

}  // namespace reckon
