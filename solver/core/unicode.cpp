#include "core/unicode.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

#include "core/text.hpp"

namespace reckon {
namespace {

std::string mapped(std::string_view text, int options) {
  utf8proc_uint8_t* bytes = nullptr;
  const utf8proc_ssize_t length =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &bytes,
                   static_cast<utf8proc_option_t>(options));
  const std::unique_ptr<void, void (*)(void*)> owner(bytes, std::free);
  return length < 0 ? std::string(text) : std::string(bytes, bytes + length);
}

}  // namespace

Character first_character(std::string_view text) {
  utf8proc_int32_t code = 0;
  const utf8proc_ssize_t length = utf8proc_iterate(
      reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &code);
  if (length <= 0) return {};
  return {static_cast<char32_t>(code), static_cast<std::size_t>(length)};
}

std::size_t find_stray_byte(std::string_view text) {
  for (std::size_t at = 0, length = 0; at < text.size(); at += length) {
    length = (text[at] & 0x80) == 0 ? 1 : utf8_length(text.substr(at));
    if (length == 0) return at;
  }
  return std::string_view::npos;
}

std::string letters_and_digits(std::string_view text) {
  std::string bare = folded(text);
  std::erase_if(bare, [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0; });
  return bare;
}

bool may_be_decomposed(std::string_view text) {
  constexpr unsigned char first_combining = 0xcc;  // leads U+0300, below which nothing changes
  return std::ranges::any_of(text, [](unsigned char byte) { return byte >= first_combining; });
}

std::string composed(std::string_view text) {
  return may_be_decomposed(text) ? mapped(text, UTF8PROC_STABLE | UTF8PROC_COMPOSE)
                                 : std::string(text);
}

bool same_text(std::string_view a, std::string_view b) {
  return a == b || ((may_be_decomposed(a) || may_be_decomposed(b)) && composed(a) == composed(b));
}

std::string folded(std::string_view text) {
  if (std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; }))
    return lower_case(text);
  // Outside the Latin and Greek scripts a mark can be a vowel, which tells names apart.
  constexpr unsigned char first_cyrillic = 0xd0;
  std::string result = mapped(text, UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD |
                                        UTF8PROC_IGNORE | UTF8PROC_LUMP);
  const bool is_latin =
      std::ranges::all_of(result, [](unsigned char byte) { return byte < first_cyrillic; });
  return is_latin ? mapped(result, UTF8PROC_DECOMPOSE | UTF8PROC_STRIPMARK) : result;
}

}  // namespace reckon
