// The one place that opens, decompresses, decodes and tokenises input, so that every message has
// a file and a line. It streams: memory does not grow with the file.
#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <string_view>

#include "core/text.hpp"
#include "io/text/decoder.hpp"
#include "reckon/read.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// How a format splits its text into words.
struct Syntax {
  std::string_view comments = "#";  ///< Each starts one that runs to the end of the line.
  bool c_comments = true;           ///< `/* ... */` and `// ...`
  std::string_view punctuation{};   ///< Each is a word by itself.
  std::string_view separators{};    ///< Each counts as white space.
  bool strings = false;             ///< Whether "..." is one word.
  bool escapes = false;             ///< Whether a backslash protects a quote in it.
  std::string_view in_words{};      ///< Each starts a comment or a string only where a word could.
};

class TextSource {
 public:
  /// "-" is standard input. Past the deadline, reading on throws Expired.
  explicit TextSource(const std::filesystem::path& path, ReadOptions options = {},
                      const Deadline& deadline = {});
  TextSource(std::string name, ByteReader bytes, ReadOptions options = {},
             const Deadline& deadline = {});

  [[nodiscard]] const std::string& file_name() const { return name_; }
  [[nodiscard]] const ReadOptions& options() const { return options_; }
  /// For long work on text that has already been read.
  [[nodiscard]] const Deadline& deadline() const { return deadline_; }

  /// The start of what is left, from its first word and without taking it: enough to tell a format.
  std::string_view head();
  /// Whether that is all that is left. It ends the life of any earlier head.
  bool fits_in_head();

  void set_syntax(const Syntax& syntax);
  /// For formats that set words apart by blanks. No word may be peeked.
  void blank_no_break_spaces();
  /// The next word, or nothing at the end. Valid until the next call.
  std::string_view peek() { return peeked_.empty() ? find_word() : peeked_; }
  [[nodiscard]] bool at_end() { return peek().empty(); }
  /// Whether nothing stands between the next word and the one before it.
  [[nodiscard]] bool touches_last() { return !at_end() && touches_; }
  /// Whether the next word is punctuation.
  [[nodiscard]] bool at_mark() { return !at_end() && kind_of(peeked_[0]) == punctuation; }
  /// The comment that follows the word just taken on its line, or nothing. No word may be peeked.
  std::string comment_after();

  /// Each of these takes the next word. `what` names it for the message if it is not as expected.
  std::string_view word(std::string_view what);
  /// Without its quotes. Punctuation is no name.
  std::string name(std::string_view what);
  /// The same for what may be a remark, in any encoding.
  std::string unquoted(std::string_view what);
  long long integer(std::string_view what, long long lowest, long long highest);
  double number(std::string_view what);
  /// Takes the next word if it is this one, in any letter case.
  bool accept(std::string_view keyword);
  void expect(std::string_view keyword);

  /// For a word that the caller has cut out of a line.
  [[nodiscard]] long long integer_in(std::string_view text, std::string_view what, long long lowest,
                                     long long highest) const;
  [[nodiscard]] double number_in(std::string_view text, std::string_view what) const;

  /// Takes the rest of the line, or returns false at the end. No word may be peeked.
  bool next_line(std::string_view& line);
  /// Takes all that is left, up to a limit in bytes. `declared` is the encoding that it gives
  /// itself.
  std::string rest(std::size_t limit, const std::string& declared = {});
  /// Fails unless this text, which starts on that line, is UTF-8.
  void check_text(std::string_view text, long line) const;
  [[nodiscard]] bool is_ascii_so_far() const { return decoder_.is_ascii_so_far(); }

  /// The line of the last word or line seen.
  [[nodiscard]] long line() const { return word_line_; }
  [[noreturn]] void fail(std::string_view cause) const { fail_at(word_line_, cause); }
  [[noreturn]] void fail_at(long line, std::string_view cause) const;
  /// Tells the caller of something that was dropped or assumed.
  void warn(std::string_view what) const;
  /// The same, but only the first time for each kind.
  void warn_once(std::string_view kind, std::string_view what);
  /// Says that what was just read is content. Blanks and comments may not go on for ever.
  void made_progress() { idle_bytes_ = 0; }

  /// Left by a reader that chose among a table's columns: each by its header, or its place from 1.
  std::vector<std::string> columns_taken;

 private:
  enum Kind : char { ordinary, comment, slash, blank, punctuation, string };

  [[nodiscard]] Kind kind_of(char c) const { return kinds_[static_cast<unsigned char>(c)]; }
  [[nodiscard]] Kind kind_at(std::size_t at) const { return kind_of(text_[at]); }
  bool has(std::size_t count) { return text_.size() - next_ >= count || refill(count); }
  bool refill(std::size_t count);
  bool skip_comment();
  std::string_view find_word();
  std::size_t word_length();
  std::size_t string_length();
  template <class Number>
  bool take_plain(Number& value);

  std::string name_;
  ReadOptions options_;
  Deadline deadline_;
  Decoder decoder_;
  std::array<Kind, 256> kinds_{};
  std::string in_words_;
  bool escapes_ = false, touches_ = false;
  std::vector<std::string> warned_;
  std::string text_;
  std::size_t next_ = 0, idle_bytes_ = 0;
  long line_ = 1, word_line_ = 1;
  std::string_view peeked_;
};

/// Reads from memory that the caller keeps.
ByteReader bytes_of(std::string_view content);

}  // namespace reckon
