#pragma once

#include <string>
#include <string_view>

namespace reckon {

/// False if the text is sure to be in Unicode's composed normal form, NFC. It is quick.
bool may_be_decomposed(std::string_view text);
/// In NFC, so that an accent is written one way. Text that is not UTF-8 stays as it is.
std::string composed(std::string_view text);
/// Equal but for their normal forms.
bool same_text(std::string_view a, std::string_view b);
/// Without letter case, accents, ligatures and invisible characters.
std::string folded(std::string_view text);

}  // namespace reckon
