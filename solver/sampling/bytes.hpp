// Values as bytes, for processes on machines of one kind. A struct that owns memory lists its
// members in `fields()`.
#pragma once

#include <cstring>
#include <string>
#include <tuple>
#include <type_traits>

namespace reckon {

template <class Value>
void pack(Value& value, std::string& bytes) {
  if constexpr (std::is_trivially_copyable_v<Value>) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  } else if constexpr (requires { value.fields(); }) {
    std::apply([&](auto&... field) { (pack(field, bytes), ...); }, value.fields());
  } else if constexpr (requires { value.has_value(); }) {
    bytes += value ? '1' : '0';
    if (value) pack(*value, bytes);
  } else {
    std::size_t size = value.size();
    pack(size, bytes);
    for (auto& item : value) pack(item, bytes);
  }
}

template <class Value>
void unpack(Value& value, std::string_view& bytes) {
  if constexpr (std::is_trivially_copyable_v<Value>) {
    std::memcpy(&value, bytes.data(), sizeof value);
    bytes.remove_prefix(sizeof value);
  } else if constexpr (requires { value.fields(); }) {
    std::apply([&](auto&... field) { (unpack(field, bytes), ...); }, value.fields());
  } else if constexpr (requires { value.has_value(); }) {
    const bool is_present = bytes.starts_with('1');
    bytes.remove_prefix(1);
    is_present ? unpack(value.emplace(), bytes) : value.reset();
  } else {
    std::size_t size = 0;
    unpack(size, bytes);
    value.resize(size);
    for (auto& item : value) unpack(item, bytes);
  }
}

}  // namespace reckon
