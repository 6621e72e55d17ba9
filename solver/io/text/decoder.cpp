#include "io/text/decoder.hpp"

#include <fmt/format.h>
#include <unicode/ucnv.h>

#include <array>
#include <utility>

#include "core/text.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

constexpr std::size_t piece_size = 1 << 16;
constexpr std::size_t longest_character = 4;

icu::LocalUConverterPointer converter_for(const char* name) {
  UErrorCode status = U_ZERO_ERROR;
  icu::LocalUConverterPointer converter(ucnv_open(name, &status));
  ucnv_setToUCallBack(converter.getAlias(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr,
                      &status);
  return converter;
}

// Where the last character starts, unless that is ASCII and so is sure to be whole.
std::size_t end_of_whole_characters(std::string_view text) {
  std::size_t end = text.size();
  while (end > 0 && text.size() - end < longest_character && (text[end - 1] & 0x80) != 0) {
    if ((text[--end] & 0x40) != 0) break;
  }
  return end;
}

}  // namespace

struct Decoder::Conversion {
  static std::shared_ptr<Conversion> from(const char* name) {
    icu::LocalUConverterPointer converter = converter_for(name);
    if (ucnv_getType(converter.getAlias()) == UCNV_UTF8) return nullptr;
    auto conversion = std::make_shared<Conversion>();
    conversion->name = name;
    conversion->source = std::move(converter);
    return conversion;
  }

  // Returns whether all the bytes had a meaning.
  bool convert(std::string_view bytes, bool is_last, std::string& text) {
    text.resize(longest_character * (bytes.size() + pivot.size()));
    const char* in = bytes.data();
    char* out = text.data();
    UErrorCode status = U_ZERO_ERROR;
    ucnv_convertEx(target.getAlias(), source.getAlias(), &out, out + text.size(), &in,
                   in + bytes.size(), pivot.data(), &pivot_read, &pivot_written,
                   pivot.data() + pivot.size(), false, is_last, &status);
    text.resize(out - text.data());
    return U_SUCCESS(status);
  }

  std::string name;
  icu::LocalUConverterPointer source, target = converter_for("UTF-8");
  std::array<UChar, 1024> pivot{};
  UChar *pivot_read = pivot.data(), *pivot_written = pivot.data();
};

bool is_known_encoding(const std::string& name) { return converter_for(name.c_str()).isValid(); }

Decoder::Decoder(ByteReader bytes, const std::string& encoding) : bytes_(std::move(bytes)) {
  if (encoding.empty()) return;
  require(is_known_encoding(encoding),
          fmt::format("there is no encoding {}; some are windows-1252, macintosh and UTF-16LE",
                      quote(encoding)));
  conversion_ = Conversion::from(encoding.c_str());
}

void Decoder::start() {
  has_started_ = true;
  if (raw_.starts_with("PK\x03\x04"))
    throw BadBytes("this is a zip archive or a spreadsheet: unpack it, or save it as CSV");
  UErrorCode status = U_ZERO_ERROR;
  const char* marked =
      ucnv_detectUnicodeSignature(raw_.data(), static_cast<int>(raw_.size()), nullptr, &status);
  if (marked != nullptr) conversion_ = Conversion::from(marked);
}

void Decoder::tidy(std::string& piece) {
  char high_bits = 0;
  for (const char c : piece) high_bits |= c;
  if ((high_bits & 0x80) != 0) {
    is_ascii_ = false;
    replace_all(piece, "\uFEFF", "");  // files that were joined keep their marks
    if (blanks_no_break_spaces) replace_all(piece, no_break_space, " ");
  }
  if (!after_return_ && piece.find('\r') == std::string::npos) return;
  std::size_t kept = 0;
  for (const char c : piece) {
    if (std::exchange(after_return_, c == '\r') && c == '\n') continue;
    piece[kept++] = c == '\r' ? '\n' : c;
  }
  piece.resize(kept);
}

bool Decoder::append_to(std::string& text) {
  for (piece_.clear(); piece_.empty() && !has_ended_;) {
    const std::size_t left = raw_.size();
    raw_.resize(left + piece_size);
    raw_.resize(left + bytes_({&raw_[left], piece_size}));
    has_ended_ = raw_.size() == left;
    if (!has_started_ && raw_.size() < longest_character && !has_ended_) continue;
    if (!has_started_) start();
    const std::size_t used =
        conversion_ || has_ended_ ? raw_.size() : end_of_whole_characters(raw_);
    const bool is_sound = !conversion_ || conversion_->convert(raw_, has_ended_, piece_);
    const std::string rest = raw_.substr(used);
    raw_.resize(used);
    if (!conversion_) piece_.swap(raw_);
    raw_.assign(rest);
    tidy(piece_);
    text += piece_;
    if (!is_sound) throw BadBytes(fmt::format("this is not {}: see --encoding", conversion_->name));
  }
  if (piece_.find('\0') != std::string::npos)
    throw BadBytes("this holds zero bytes: if it is text, give --encoding, such as UTF-16LE");
  return !piece_.empty();
}

}  // namespace reckon
