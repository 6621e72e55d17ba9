#include "io/text/decoder.hpp"

#include <algorithm>
#include <utility>

#include "core/text.hpp"

namespace reckon {
namespace {

constexpr std::size_t piece_size = 1 << 16;
constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

void append_utf8(std::string& text, char32_t code) {
  const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((tail == 0 ? 0 : 0xff80 >> tail) | code >> 6 * tail);
  for (int i = tail - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3f));
}

char32_t from_windows_1252(unsigned char byte) {
  constexpr std::u16string_view row_80 =
      u"€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";
  return byte < 0xa0 ? row_80[byte - 0x80] : byte;
}

}  // namespace

void Decoder::detect() {
  encoding_ = Encoding::bytes;
  if (raw_.starts_with(utf8_mark)) {
    raw_.erase(0, utf8_mark.size());
  } else if (raw_.starts_with("\xFF\xFE") || raw_.starts_with("\xFE\xFF")) {
    encoding_ = raw_[0] == '\xFF' ? Encoding::utf16_little : Encoding::utf16_big;
    raw_.erase(0, 2);
  } else if (raw_.size() >= 2 && (raw_[0] == 0) != (raw_[1] == 0)) {
    encoding_ = raw_[1] == 0 ? Encoding::utf16_little : Encoding::utf16_big;
  }
}

std::size_t Decoder::from_bytes(std::string& text, bool is_last) {
  char high_bits = 0;
  for (const char c : raw_) high_bits |= c;
  if ((high_bits & 0x80) == 0) {
    text += raw_;
    return raw_.size();
  }
  std::string_view rest = raw_;
  while (rest.size() >= (is_last ? 1 : 4)) {
    const std::size_t length = utf8_length(rest);
    if (length == 0) {
      append_utf8(text, from_windows_1252(static_cast<unsigned char>(rest[0])));
      guessed_ = true;
    } else if (!rest.starts_with(utf8_mark)) {  // files that were joined keep theirs
      text += rest.substr(0, length);
    }
    rest.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return raw_.size() - rest.size();
}

std::size_t Decoder::from_utf16(std::string& text, bool is_last) const {
  const std::size_t high = encoding_ == Encoding::utf16_little ? 1 : 0;
  std::size_t at = 0;
  const auto next_unit = [&]() -> char32_t {
    if (raw_.size() - at < 2) throw BadBytes("the UTF-16 text ends inside a character");
    at += 2;
    return static_cast<unsigned char>(raw_[at - 2 + high]) << 8 |
           static_cast<unsigned char>(raw_[at - 1 - high]);
  };
  while (raw_.size() - at >= (is_last ? 1 : 4)) {
    char32_t code = next_unit();
    if (code >= 0xd800 && code < 0xe000) {
      const char32_t low = next_unit();
      if (code >= 0xdc00 || low < 0xdc00 || low >= 0xe000) {
        throw BadBytes("this is not text, or its UTF-16 is damaged");
      }
      code = 0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00);
    }
    append_utf8(text, code);
  }
  return at;
}

void Decoder::unify_line_ends(std::string& text, std::size_t from) {
  if (!after_return_ && text.find('\r', from) == std::string::npos) return;
  std::size_t kept = from;
  for (std::size_t i = from; i < text.size(); ++i) {
    const char c = text[i];
    if (std::exchange(after_return_, c == '\r') && c == '\n') continue;
    text[kept++] = c == '\r' ? '\n' : c;
  }
  text.resize(kept);
}

bool Decoder::append_to(std::string& text) {
  const std::size_t before = text.size();
  while (text.size() == before && !ended_) {
    const std::size_t left = raw_.size();
    raw_.resize(left + piece_size);
    raw_.resize(left + bytes_({&raw_[left], piece_size}));
    ended_ = raw_.size() == left;
    if (encoding_ == Encoding::unknown) {
      if (raw_.size() < utf8_mark.size() && !ended_) continue;
      detect();
    }
    raw_.erase(0,
               encoding_ == Encoding::bytes ? from_bytes(text, ended_) : from_utf16(text, ended_));
    unify_line_ends(text, before);
  }
  if (text.find('\0', before) != std::string::npos) {
    throw BadBytes("this is not text: it holds zero bytes");
  }
  return text.size() > before;
}

}  // namespace reckon
