#include "io/text/decompress.hpp"

#include <archive.h>
#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <memory>
#include <vector>

namespace reckon {
namespace {

constexpr std::size_t free_bytes = std::size_t{256} << 20;
constexpr int widest_window = 27;  // log2 of the most that libarchive lets zstd look back
constexpr std::string_view window_fault =
    "its window is above 128M: pipe it through `zstd -dc --long=31`";
constexpr std::size_t highest_ratio = 200;  // once past `free_bytes`

[[noreturn]] void fail_to_unpack(std::string_view cause) {
  throw BadBytes(fmt::format("cannot unpack this: {}", cause));
}

class Decompressor {
 public:
  explicit Decompressor(ByteReader raw) : raw_(std::move(raw)) {}
  Decompressor(const Decompressor&) = delete;
  ~Decompressor() {
    archive_read_free(archive_);
    inflateEnd(&gzip_);
  }

  std::size_t read(std::span<char> out) {
    if (archive_ == nullptr) open();
    const std::size_t count = is_gzip_ ? inflate_into(out) : unpack_into(out);
    if ((unpacked_ += count) >> widest_window > 0 && is_narrowed_) fail_to_unpack(window_fault);
    if (unpacked_ > free_bytes && unpacked_ / highest_ratio > packed_) {
      fail_to_unpack(fmt::format(
          "past {}M, it expands more than the limit of {} times; if it is sound, unpack it first",
          free_bytes >> 20, highest_ratio));
    }
    return count;
  }

 private:
  // An exception must not unwind through the library.
  static la_ssize_t supply(archive* /*unused*/, void* data, const void** start) {
    auto& self = *static_cast<Decompressor*>(data);
    try {
      const std::size_t count = self.raw_(self.packed_piece_);
      *start = self.packed_piece_.data();
      if (self.packed_ == 0) self.narrow_window({self.packed_piece_.data(), count});
      self.packed_ += count;
      return static_cast<la_ssize_t>(count);
    } catch (...) {
      self.thrown_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  }

  // `zstd --long` declares a window that shorter content cannot use (RFC 8878, 3.1.1.1.2).
  void narrow_window(std::string_view frame) {
    constexpr unsigned char widest = (widest_window - 10) << 3;
    is_narrowed_ = frame.size() > 5 && frame.starts_with("\x28\xb5\x2f\xfd") &&
                   (frame[4] & 0x20) == 0 && static_cast<unsigned char>(frame[5]) > widest;
    if (is_narrowed_) packed_piece_[5] = static_cast<char>(widest);
  }

  void check(la_ssize_t status) const {
    if (thrown_) std::rethrow_exception(thrown_);
    if (status >= 0) return;
    const char* text = archive_error_string(archive_);
    const std::string_view cause = text == nullptr ? "it is damaged or cut short" : text;
    fail_to_unpack(cause.ends_with("too much memory for decoding") ? window_fault : cause);
  }

  void open() {
    archive_ = archive_read_new();
    archive_read_support_filter_xz(archive_);
    archive_read_support_filter_zstd(archive_);
    archive_read_support_filter_bzip2(archive_);
    archive_read_support_format_raw(archive_);
    archive_read_support_format_empty(archive_);
    check(archive_read_open(archive_, this, nullptr, supply, nullptr));
    archive_entry* entry = nullptr;
    const int status = archive_read_next_header(archive_, &entry);
    check(status);
    has_ended_ = status == ARCHIVE_EOF;
    is_gzip_ = has_more() && pending_.starts_with("\x1f\x8b");
    if (is_gzip_ && inflateInit2(&gzip_, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }

  bool has_more() {
    while (pending_.empty() && !has_ended_) {
      const void* start = nullptr;
      std::size_t size = 0;
      la_int64_t offset = 0;
      const int status = archive_read_data_block(archive_, &start, &size, &offset);
      check(status);
      has_ended_ = status == ARCHIVE_EOF;
      pending_ = {static_cast<const char*>(start), size};
    }
    return !pending_.empty();
  }

  std::size_t unpack_into(std::span<char> out) {
    const std::size_t count = has_more() ? pending_.copy(out.data(), out.size()) : 0;
    pending_.remove_prefix(count);
    return count;
  }

  // libarchive's own filter for gzip checks no checksum, and would pass damaged numbers on.
  std::size_t inflate_into(std::span<char> out) {
    gzip_.next_out = reinterpret_cast<Bytef*>(out.data());
    for (gzip_.avail_out = out.size(); gzip_.avail_out == out.size();) {
      const bool is_between_streams = gzip_.total_in == 0;
      if (!has_more() && is_between_streams) break;
      if (is_between_streams && pending_[0] == 0 && ++padding_ < free_bytes) {
        pending_.remove_prefix(1);  // tapes and archivers fill a block with zeros
        continue;
      }
      gzip_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(pending_.data()));
      gzip_.avail_in = pending_.size();
      const int status = inflate(&gzip_, Z_NO_FLUSH);
      pending_.remove_prefix(pending_.size() - gzip_.avail_in);
      if (status != Z_OK && status != Z_STREAM_END)
        fail_to_unpack(status == Z_BUF_ERROR ? "it is cut short" : "it is damaged");
      if (status == Z_STREAM_END) inflateReset(&gzip_);
    }
    return out.size() - gzip_.avail_out;
  }

  ByteReader raw_;
  std::vector<char> packed_piece_ = std::vector<char>(1 << 16);
  archive* archive_ = nullptr;
  z_stream gzip_{};
  std::string_view pending_;
  std::exception_ptr thrown_;
  bool is_gzip_ = false, is_narrowed_ = false, has_ended_ = false;
  std::size_t packed_ = 0, unpacked_ = 0, padding_ = 0;
};

}  // namespace

ByteReader decompress(ByteReader raw) {
  return [state = std::make_shared<Decompressor>(std::move(raw))](std::span<char> out) {
    return state->read(out);
  };
}

}  // namespace reckon
