#pragma once

#include <functional>
#include <span>
#include <stdexcept>

namespace reckon {

/// Fills the start of a buffer and returns how much; 0 at the end.
using ByteReader = std::function<std::size_t(std::span<char>)>;

/// A fault below the level of lines. The text source adds the file and the line.
struct BadBytes : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The content of `raw`, decompressed if it starts like gzip, xz, zstd or bzip2. Reading data that
/// is damaged or cut short throws BadBytes.
ByteReader decompress(ByteReader raw);

}  // namespace reckon
