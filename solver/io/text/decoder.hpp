#pragma once

#include <string>

#include "io/text/decompress.hpp"

namespace reckon {

/// Turns UTF-8, UTF-16 or Windows-1252, with any line ends, into UTF-8 with '\n' and no mark.
class Decoder {
 public:
  explicit Decoder(ByteReader bytes) : bytes_(std::move(bytes)) {}

  /// Appends the next piece. Returns false at the end. Throws BadBytes.
  bool append_to(std::string& text);

  /// Whether some bytes were not UTF-8, and were taken as Windows-1252.
  [[nodiscard]] bool guessed() const { return guessed_; }

 private:
  enum class Encoding { unknown, bytes, utf16_little, utf16_big };

  void detect();
  // Each returns how much of `raw_` it used: a character may be cut by the end of a piece.
  std::size_t from_bytes(std::string& text, bool is_last);
  std::size_t from_utf16(std::string& text, bool is_last) const;
  void unify_line_ends(std::string& text, std::size_t from);

  ByteReader bytes_;
  std::string raw_;
  Encoding encoding_ = Encoding::unknown;
  bool ended_ = false, after_return_ = false, guessed_ = false;
};

}  // namespace reckon
