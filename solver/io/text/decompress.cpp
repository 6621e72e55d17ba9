// The libraries are called directly, so that a stream that is cut short is always noticed.
#include "io/text/decompress.hpp"

#include <bzlib.h>
#include <fmt/format.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <memory>
#include <string_view>
#include <vector>

namespace reckon {
namespace {

constexpr std::size_t free_bytes = std::size_t{256} << 20;
constexpr std::size_t highest_ratio = 200;  // once past `free_bytes`

void require_sound(bool sound) {
  if (!sound) throw BadBytes("cannot read on: the compressed data is damaged");
}

// Decodes one frame. A file may hold several.
struct Codec {
  virtual ~Codec() = default;
  /// Shortens both spans by what it used. Returns whether the frame has ended.
  virtual bool step(std::span<char>& in, std::span<char>& out) = 0;
};

// zlib, liblzma and libbz2 name their buffers alike.
template <class Stream, class Call>
auto run_on(Stream& stream, std::span<char>& in, std::span<char>& out, Call call) {
  stream.next_in = reinterpret_cast<decltype(stream.next_in)>(in.data());
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(out.data());
  stream.avail_in = in.size();
  stream.avail_out = out.size();
  const auto status = call();
  in = in.last(stream.avail_in);
  out = out.last(stream.avail_out);
  return status;
}

struct Gzip : Codec {
  Gzip() { require_sound(inflateInit2(&stream, 16 + MAX_WBITS) == Z_OK); }
  ~Gzip() override { inflateEnd(&stream); }
  bool step(std::span<char>& in, std::span<char>& out) override {
    const int status = run_on(stream, in, out, [&] { return inflate(&stream, Z_NO_FLUSH); });
    require_sound(status == Z_OK || status == Z_BUF_ERROR || status == Z_STREAM_END);
    return status == Z_STREAM_END;
  }
  z_stream stream{};
};

struct Xz : Codec {
  Xz() { require_sound(lzma_stream_decoder(&stream, std::uint64_t{1} << 30, 0) == LZMA_OK); }
  ~Xz() override { lzma_end(&stream); }
  bool step(std::span<char>& in, std::span<char>& out) override {
    const lzma_ret status = run_on(stream, in, out, [&] { return lzma_code(&stream, LZMA_RUN); });
    require_sound(status == LZMA_OK || status == LZMA_BUF_ERROR || status == LZMA_STREAM_END);
    return status == LZMA_STREAM_END;
  }
  lzma_stream stream{};
};

struct Bzip2 : Codec {
  Bzip2() { require_sound(BZ2_bzDecompressInit(&stream, 0, 0) == BZ_OK); }
  ~Bzip2() override { BZ2_bzDecompressEnd(&stream); }
  bool step(std::span<char>& in, std::span<char>& out) override {
    const int status = run_on(stream, in, out, [&] { return BZ2_bzDecompress(&stream); });
    require_sound(status == BZ_OK || status == BZ_STREAM_END);
    return status == BZ_STREAM_END;
  }
  bz_stream stream{};
};

struct Zstd : Codec {
  ~Zstd() override { ZSTD_freeDStream(stream); }
  bool step(std::span<char>& in, std::span<char>& out) override {
    ZSTD_inBuffer from{in.data(), in.size(), 0};
    ZSTD_outBuffer to{out.data(), out.size(), 0};
    const std::size_t status = ZSTD_decompressStream(stream, &to, &from);
    require_sound(ZSTD_isError(status) == 0);
    in = in.subspan(from.pos);
    out = out.subspan(to.pos);
    return status == 0;
  }
  ZSTD_DStream* stream = ZSTD_createDStream();
};

using MakeCodec = std::unique_ptr<Codec> (*)();

template <class Kind>
std::unique_ptr<Codec> make_codec() {
  return std::make_unique<Kind>();
}

MakeCodec codec_for(std::string_view start) {
  if (start.starts_with("\x1f\x8b")) return make_codec<Gzip>;
  if (start.starts_with("\xfd\x37zXZ")) return make_codec<Xz>;
  if (start.starts_with("\x28\xb5\x2f\xfd") || start.starts_with("P*M\x18"))
    return make_codec<Zstd>;
  const bool is_bzip2 = start.size() >= 10 && start.starts_with("BZh") &&
                        (start.substr(4, 6) == "1AY&SY" || start[4] == '\x17');
  if (start.starts_with("PK\x03\x04")) {
    throw BadBytes("this is a zip archive or a spreadsheet: unpack it, or save it as CSV");
  }
  return is_bzip2 ? make_codec<Bzip2> : nullptr;
}

class Decompressor {
 public:
  explicit Decompressor(ByteReader raw) : raw_(std::move(raw)), buffer_(1 << 16) {}

  std::size_t read(std::span<char> out) {
    if (!started_) start();
    if (make_codec_ != nullptr) return decode(out);
    if (pending_.empty()) return raw_(out);
    const std::size_t count = std::min(out.size(), pending_.size());
    std::copy_n(pending_.begin(), count, out.begin());
    pending_ = pending_.subspan(count);
    return count;
  }

 private:
  void start() {
    started_ = true;
    constexpr std::size_t longest_mark = 10;
    while (packed_ < longest_mark) {
      const std::size_t count = raw_(std::span(buffer_).subspan(packed_));
      if (count == 0) break;
      packed_ += count;
    }
    pending_ = std::span(buffer_).first(packed_);
    make_codec_ = codec_for({buffer_.data(), packed_});
  }

  // Tapes and archivers fill a block with zeros. Returns whether anything else has come.
  bool skip_padding() {
    const auto zeros = std::ranges::find_if(pending_, std::identity()) - pending_.begin();
    pending_ = pending_.subspan(zeros);
    require_sound((padding_ += zeros) < free_bytes);
    return !pending_.empty();
  }

  std::size_t decode(std::span<char> out) {
    std::span<char> unfilled = out;
    while (unfilled.size() == out.size()) {
      if (pending_.empty()) {
        pending_ = std::span(buffer_).first(raw_(buffer_));
        packed_ += pending_.size();
      }
      const bool at_end = pending_.empty();
      if (at_end && !codec_) return 0;
      if (!codec_ && !skip_padding()) continue;
      if (!codec_) codec_ = make_codec_();
      if (codec_->step(pending_, unfilled)) {
        codec_.reset();
      } else if (at_end && unfilled.size() == out.size()) {
        throw BadBytes("cannot read on: the compressed data is cut short");
      }
    }
    unpacked_ += out.size() - unfilled.size();
    if (unpacked_ > free_bytes && unpacked_ / highest_ratio > packed_) {
      throw BadBytes(fmt::format(
          "past {}M, this expands more than the limit of {} times; if it is sound, unpack it first",
          free_bytes >> 20, highest_ratio));
    }
    return out.size() - unfilled.size();
  }

  ByteReader raw_;
  std::vector<char> buffer_;
  std::span<char> pending_;
  bool started_ = false;
  MakeCodec make_codec_ = nullptr;
  std::unique_ptr<Codec> codec_;
  std::size_t packed_ = 0, unpacked_ = 0, padding_ = 0;
};

}  // namespace

ByteReader decompress(ByteReader raw) {
  return [state = std::make_shared<Decompressor>(std::move(raw))](std::span<char> out) {
    return state->read(out);
  };
}

}  // namespace reckon
