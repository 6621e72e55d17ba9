#pragma once

#include <memory>
#include <string>

#include "io/text/decompress.hpp"

namespace reckon {

/// Turns bytes into UTF-8, with '\n' for each line end and no byte-order mark. A mark says what the
/// encoding is, or else the caller does. UTF-8 passes unchecked, since a comment may hold anything.
class Decoder {
 public:
  /// An empty `encoding` is UTF-8. Throws UsageError for one that is not known.
  Decoder(ByteReader bytes, const std::string& encoding);

  /// Appends the next piece. Returns false at the end. Throws BadBytes.
  bool append_to(std::string& text);
  [[nodiscard]] bool is_ascii_so_far() const { return is_ascii_; }

  bool blanks_no_break_spaces = false;

 private:
  struct Conversion;

  void start();
  void tidy(std::string& piece);

  ByteReader bytes_;
  std::shared_ptr<Conversion> conversion_;
  std::string raw_, piece_;
  bool has_started_ = false, has_ended_ = false, after_return_ = false, is_ascii_ = true;
};

bool is_known_encoding(const std::string& name);

}  // namespace reckon
