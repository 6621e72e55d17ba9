#pragma once

#include <string>
#include <string_view>

namespace reckon {

struct Character {
  char32_t code = 0;
  std::size_t length = 0;  ///< In bytes; 0 if they are no UTF-8.
};
Character first_character(std::string_view text);
inline std::size_t utf8_length(std::string_view text) { return first_character(text).length; }
/// The place of the first byte that is no part of a UTF-8 character, or npos.
std::size_t find_stray_byte(std::string_view text);

/// False if the text is sure to be in Unicode's composed normal form, NFC. It is quick.
bool may_be_decomposed(std::string_view text);
/// In NFC, so that an accent is written one way. Text that is not UTF-8 stays as it is.
std::string composed(std::string_view text);
/// Equal but for their normal forms.
bool same_text(std::string_view a, std::string_view b);
/// Without letter case, accents, ligatures and invisible characters.
std::string folded(std::string_view text);
/// That, without ASCII's blanks and punctuation.
std::string letters_and_digits(std::string_view text);

}  // namespace reckon
