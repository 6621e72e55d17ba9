#include "io/text/text_source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <utility>

#include "core/unicode.hpp"
#include "reckon/errors.hpp"
#include "system/descriptor.hpp"

namespace reckon {
namespace {

constexpr std::size_t longest_word = 1 << 16;
constexpr std::size_t longest_line = 1 << 24;  // also for a quoted string
constexpr std::size_t longest_gap = 1 << 26;

std::string_view without_plus(std::string_view word) {
  return word.size() > 1 && word[0] == '+' && word[1] != '-' ? word.substr(1) : word;
}

// Each returns the end of the number that starts at `text`, or `text` if there is none.
const char* parse_plain(const char* text, const char* end, long long& value) {
  const auto [stop, error] = std::from_chars(text, end, value);
  return error == std::errc() ? stop : text;
}

const char* parse_plain(const char* text, const char* end, double& value) {
  // Up to 15 digits and their power of ten are exact doubles, so one division rounds correctly.
  static constexpr std::array tens{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                   1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const char* at = text;
  std::uint64_t digits = 0;
  const auto take_digits = [&] {
    const char* first = at;
    for (; is_digit(*at) && at - text < 16; ++at) digits = 10 * digits + (*at - '0');
    return at - first;
  };
  const auto whole = take_digits();
  if (whole == 0) return text;
  const bool has_point = *at == '.';
  at += has_point ? 1 : 0;
  const auto decimals = has_point ? take_digits() : 0;
  if (at - text < 16 && *at != 'e' && *at != 'E') {
    value = static_cast<double>(static_cast<std::int64_t>(digits)) / tens[decimals];
    return at;
  }
  const auto [stop, error] = std::from_chars(text, end, value);
  return error == std::errc() ? stop : text;
}

ByteReader open_bytes(const std::filesystem::path& path, const Deadline& deadline) {
  const auto file = std::make_shared<Descriptor>(Descriptor::for_reading(path.c_str()));
  if (!*file) {
    throw InputError(fmt::format("{}: cannot open: {}", path.string(), std::strerror(errno)));
  }
  return [file, deadline](std::span<char> out) {
    if (const std::optional<std::size_t> count = file->read_some(out, deadline)) return *count;
    throw BadBytes(fmt::format("cannot read: {}", std::strerror(errno)));
  };
}

}  // namespace

ByteReader bytes_of(std::string_view content) {
  return [content](std::span<char> out) mutable {
    const std::size_t count = content.copy(out.data(), out.size());
    content.remove_prefix(count);
    return count;
  };
}

TextSource::TextSource(const std::filesystem::path& path, ReadOptions options,
                       const Deadline& deadline)
    : TextSource(path == "-" ? "standard input" : path.string(), open_bytes(path, deadline),
                 std::move(options), deadline) {}

TextSource::TextSource(std::string name, ByteReader bytes, ReadOptions options,
                       const Deadline& deadline)
    : name_(std::move(name)),
      options_(std::move(options)),
      deadline_(deadline),
      decoder_(decompress(std::move(bytes)), options_.encoding) {
  set_syntax({});
}

void TextSource::set_syntax(const Syntax& syntax) {
  kinds_.fill(ordinary);
  const auto mark = [&](std::string_view characters, Kind kind) {
    for (const char c : characters) kinds_[static_cast<unsigned char>(c)] = kind;
  };
  mark(syntax.comments, comment);
  mark(syntax.c_comments ? "/" : "", slash);
  mark(" \t\n\v\f\x1a", blank);  // DOS ends a file with the last
  mark(syntax.separators, blank);
  mark(syntax.punctuation, punctuation);
  mark(syntax.strings ? "\"" : "", string);
  escapes_ = syntax.escapes;
  in_words_ = syntax.in_words;
}

void TextSource::blank_no_break_spaces() {
  text_.erase(0, std::exchange(next_, 0));
  replace_all(text_, no_break_space, " ");
  decoder_.blanks_no_break_spaces = true;
}

void TextSource::check_text(std::string_view text, long line) const {
  const std::size_t at = decoder_.is_ascii_so_far() ? text.npos : find_stray_byte(text);
  if (at == text.npos) return;
  const std::size_t start = text.substr(0, at).find_last_of(" \t\n,;") + 1;
  fail_at(line + std::ranges::count(text.substr(0, at), '\n'),
          fmt::format("{} is not UTF-8: give --encoding, such as windows-1252",
                      quote(text.substr(start, at + 1 - start))));
}

void TextSource::fail_at(long line, std::string_view cause) const {
  throw InputError(fmt::format("{}:{}: {}", name_, line, cause));
}

void TextSource::warn(std::string_view what) const {
  if (options_.warn) options_.warn(fmt::format("{}: {}", name_, what));
}

void TextSource::warn_once(std::string_view kind, std::string_view what) {
  if (std::ranges::find(warned_, kind) != warned_.end()) return;
  warned_.emplace_back(kind);
  warn(what);
}

bool TextSource::refill(std::size_t count) {
  deadline_.check();
  idle_bytes_ += next_;
  if (idle_bytes_ > longest_gap) {
    fail_at(line_, fmt::format("blanks and comments go on for more than the limit of {}M",
                               longest_gap >> 20));
  }
  text_.erase(0, std::exchange(next_, 0));
  try {
    while (text_.size() < count && decoder_.append_to(text_)) {
    }
  } catch (const BadBytes& error) {
    const std::string_view sound(text_.c_str());
    fail_at(line_ + std::ranges::count(sound, '\n'), error.what());
  }
  return text_.size() >= count;
}

std::string_view TextSource::head() {
  while (has(1) && text_[next_] == '\n') {
    ++next_;
    ++line_;
  }
  has(longest_word);
  const std::string_view left = std::string_view(text_).substr(next_);
  return left.substr(std::min(left.find_first_not_of(" \t\n"), left.size()));
}

bool TextSource::fits_in_head() { return !has(longest_word); }

bool TextSource::skip_comment() {
  const auto looking_at = [&](std::string_view pair) {
    return has(2) && text_[next_] == pair[0] && text_[next_ + 1] == pair[1];
  };
  if (kind_at(next_) == comment || looking_at("//")) {
    while (has(1) && text_[next_] != '\n') ++next_;
    return true;
  }
  if (!looking_at("/*")) return false;
  const long opened = line_;
  for (next_ += 2; !looking_at("*/"); ++next_) {
    if (!has(2)) fail_at(opened, "this comment is never closed");
    if (text_[next_] == '\n') ++line_;
  }
  next_ += 2;
  return true;
}

std::string TextSource::comment_after() {
  while (has(1) && kind_at(next_) == blank && text_[next_] != '\n') ++next_;
  if (!has(1) || kind_at(next_) != comment) return {};
  std::string text;
  for (++next_; has(1) && text_[next_] != '\n'; ++next_) text += text_[next_];
  return std::string(trim(text));
}

std::size_t TextSource::word_length() {
  const auto starts_comment = [&](std::size_t at) {
    if (in_words_.find(text_[next_ + at]) != std::string::npos) return false;
    if (kind_at(next_ + at) == comment) return true;
    if (!has(at + 2)) return false;
    const char second = text_[next_ + at + 1];
    return second == '*' || (second == '/' && text_[next_ + at - 1] != ':');  // not an address
  };
  std::size_t length = 1;
  for (; has(length + 1); ++length) {
    const Kind kind = kind_at(next_ + length);
    if (kind == string && in_words_.find('"') != std::string::npos) continue;
    if (kind >= blank || (kind != ordinary && starts_comment(length))) break;
    if (length >= longest_word) fail(fmt::format("a word is longer than {} bytes", longest_word));
  }
  return length;
}

std::size_t TextSource::string_length() {
  for (std::size_t length = 1; length < longest_line && has(length + 1); ++length) {
    const char c = text_[next_ + length];
    if (c == '"') return length + 1;
    if (c == '\n') ++line_;
    if (c == '\\' && escapes_ && has(length + 2) && text_[next_ + length + 1] != '\n') ++length;
  }
  fail("this quote is never closed");
}

std::string_view TextSource::find_word() {
  Kind kind = blank;
  for (touches_ = true;; touches_ = false) {
    if (!has(1)) return {};
    kind = kind_at(next_);
    if (kind == blank) {
      line_ += text_[next_++] == '\n' ? 1 : 0;
    } else if (kind == ordinary || kind > blank || !skip_comment()) {
      break;
    }
  }
  word_line_ = line_;
  const std::size_t length = kind == string ? string_length() : kind < blank ? word_length() : 1;
  made_progress();
  peeked_ = {&text_[next_], length};
  next_ += length;
  return peeked_;
}

std::string_view TextSource::word(std::string_view what) {
  if (at_end()) fail(fmt::format("the file ends where {} should be", what));
  return std::exchange(peeked_, {});
}

std::string TextSource::name(std::string_view what) {
  std::string text = unquoted(what);
  check_text(text, word_line_);
  return text;
}

std::string TextSource::unquoted(std::string_view what) {
  const std::string_view text = word(what);
  const Kind kind = kind_of(text[0]);
  if (kind == punctuation) fail(fmt::format("expected {}, but found {}", what, quote(text)));
  if (kind != string) return std::string(text);
  std::string content;
  for (std::size_t i = 1; i + 1 < text.size(); ++i) {
    if (escapes_ && text[i] == '\\' && (text[i + 1] == '"' || text[i + 1] == '\\')) ++i;
    content += text[i];
  }
  return content;
}

bool TextSource::accept(std::string_view keyword) {
  if (!same_word(peek(), keyword)) return false;
  peeked_ = {};
  return true;
}

void TextSource::expect(std::string_view keyword) {
  if (accept(keyword)) return;
  fail(fmt::format("expected {}, but found {}", quote(keyword), quote(word(quote(keyword)))));
}

// The usual case in one pass: a number between blanks, all of it in the buffer, whose closing zero
// byte ends every loop. Anything else is left for `find_word`, with its messages.
template <class Number>
bool TextSource::take_plain(Number& value) {
  if (!peeked_.empty()) return false;
  const char* text = text_.c_str() + next_;
  long line = line_;
  for (; *text == ' ' || *text == '\n'; ++text) line += *text == '\n' ? 1 : 0;
  const char* end = parse_plain(text, text_.c_str() + text_.size(), value);
  if (end == text || end - text > 64 || kind_at(end - text_.c_str()) != blank) return false;
  next_ = end - text_.c_str();
  word_line_ = line_ = line;
  made_progress();
  return true;
}

long long TextSource::integer(std::string_view what, long long lowest, long long highest) {
  long long value = 0;
  if (!take_plain(value)) return integer_in(word(what), what, lowest, highest);
  if (value >= lowest && value <= highest) return value;
  return integer_in(std::to_string(value), what, lowest, highest);
}

double TextSource::number(std::string_view what) {
  double value = 0;
  return take_plain(value) ? value : number_in(word(what), what);
}

long long TextSource::integer_in(std::string_view text, std::string_view what, long long lowest,
                                 long long highest) const {
  text = without_plus(text);
  long long value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (text.empty() || end != text.data() + text.size()) {
    fail(fmt::format("expected {}, a whole number, but found {}", what, quote(text)));
  }
  if (error != std::errc() || value < lowest || value > highest) {
    fail(fmt::format("{} is out of range for {}: it must be from {} to {}", quote(text), what,
                     lowest, highest));
  }
  return value;
}

double TextSource::number_in(std::string_view text, std::string_view what) const {
  text = without_plus(text);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (text.empty() || end != text.data() + text.size()) {
    const bool has_comma = text.find(',') != std::string_view::npos;
    fail(fmt::format("expected {}, a number, but found {}{}", what, quote(text),
                     has_comma ? "; this format takes a decimal point, not a comma" : ""));
  }
  if (error != std::errc()) fail(fmt::format("{} is out of the range of a double", quote(text)));
  return value;
}

bool TextSource::next_line(std::string_view& line) {
  if (!has(1)) return false;
  word_line_ = line_++;
  std::size_t searched = 0;
  std::size_t end = 0;
  while ((end = text_.find('\n', next_ + searched)) == std::string::npos) {
    searched = text_.size() - next_;
    if (searched > longest_line) {
      fail(fmt::format("a line is longer than the limit of {}M", longest_line >> 20));
    }
    if (!refill(searched + 1)) {
      end = text_.size() - (text_.ends_with('\x1a') ? 1 : 0);
      break;
    }
  }
  line = {&text_[next_], end - next_};
  next_ = std::min(end + 1, text_.size());
  return true;
}

std::string TextSource::rest(std::size_t limit, const std::string& declared) {
  std::string all(line_ - 1, '\n');  // so that the caller can count lines
  while (has(1)) {
    const std::string_view piece = std::string_view(text_).substr(next_);
    all += piece;
    line_ += std::ranges::count(piece, '\n');
    if (!trim(piece).empty()) made_progress();
    next_ = text_.size();
    if (all.size() > limit) {
      fail_at(line_,
              fmt::format("the text is longer than this format's limit of {}M", limit >> 20));
    }
  }
  if (!declared.empty() && find_stray_byte(all) != all.npos && is_known_encoding(declared))
    return TextSource(name_, bytes_of(all), {.encoding = declared}, deadline_).rest(limit);
  check_text(all, 1);
  return all;
}

}  // namespace reckon
