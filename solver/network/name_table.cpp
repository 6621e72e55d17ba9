#include "network/name_table.hpp"

#include <array>
#include <bit>
#include <cassert>
#include <utility>

#include "core/unicode.hpp"
#include "system/processor.hpp"

namespace reckon {

std::uint32_t NameTable::hash_of(std::string_view name) {
  return static_cast<std::uint32_t>(std::hash<std::string_view>()(name));
}

std::size_t NameTable::slot_for(std::string_view name, std::uint32_t hash) const {
  assert(std::has_single_bit(slots_.size()) && size() < slots_.size());  // so not frozen
  for (std::size_t at = home(hash);; at = (at + 1) & (slots_.size() - 1)) {
    const Slot slot = slots_[at];
    if (slot.number == unused.number || (slot.hash == hash && (*this)[slot.number] == name))
      return at;
  }
}

std::optional<std::uint32_t> NameTable::find(std::string_view name) const {
  const std::uint32_t number = slots_[slot_for(name, hash_of(name))].number;
  return number == unused.number ? find_respelt(name) : number;
}

std::optional<std::uint32_t> NameTable::find_respelt(std::string_view name) const {
  if (!joins_normal_forms_ || (decomposed_.empty() && !may_be_decomposed(name)))
    return std::nullopt;
  const std::string normal = composed(name);
  if (const auto found = decomposed_.find(normal); found != decomposed_.end()) return found->second;
  const std::uint32_t number = slots_[slot_for(normal, hash_of(normal))].number;
  return number == unused.number ? std::nullopt : std::optional(number);
}

std::uint32_t NameTable::add(std::string_view name, std::uint32_t hash) {
  Slot& slot = slots_[slot_for(name, hash)];
  if (slot.number != unused.number) return slot.number;
  if (const auto respelt = find_respelt(name)) return *respelt;
  const auto number = static_cast<std::uint32_t>(size());
  if (joins_normal_forms_ && may_be_decomposed(name) && composed(name) != name)
    decomposed_[composed(name)] = number;
  slot = {hash, number};
  text_.insert(text_.end(), name.begin(), name.end());
  starts_.push_back(text_.size());
  constexpr int most_thirds_full = 2;  // memory against the length of a probe
  if (3 * size() > most_thirds_full * slots_.size()) grow();
  return number;
}

void NameTable::grow() {
  for (const Slot slot : std::exchange(slots_, Buffer<Slot>(2 * slots_.size(), unused))) {
    if (slot.number == unused.number) continue;
    std::size_t at = home(slot.hash);
    while (slots_[at].number != unused.number) at = (at + 1) & (slots_.size() - 1);
    slots_[at] = slot;
  }
}

// A look-up is three dependent loads, so each is started for all names before any is waited for.
void NameTable::add_all(std::span<const std::string_view> names, std::uint32_t* numbers) {
  assert(names.size() <= most_at_once);
  std::array<std::uint32_t, most_at_once> hashes{};
  for (std::size_t i = 0; i < names.size(); ++i) {
    hashes[i] = hash_of(names[i]);
    prefetch_line(&slots_[home(hashes[i])]);
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    std::size_t at = home(hashes[i]);
    while (slots_[at].number != unused.number && slots_[at].hash != hashes[i])
      at = (at + 1) & (slots_.size() - 1);
    numbers[i] = std::min(slots_[at].number, static_cast<std::uint32_t>(size()));
    prefetch_line(&starts_[numbers[i]]);
  }
  constexpr std::size_t read_ahead = 31;  // a vector comparison loads past a short name's end
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::size_t start = starts_[numbers[i]];
    prefetch_line(text_.data() + start);
    prefetch_line(text_.data() + std::min(start + read_ahead, text_.size()));
  }
  for (std::size_t i = 0; i < names.size(); ++i) numbers[i] = add(names[i], hashes[i]);
}

}  // namespace reckon
