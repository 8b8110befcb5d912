#include "io/compression.hpp"

#ifndef TRIPLEMILL_WITHOUT_ZLIB
#define ZLIB_CONST
#include <zlib.h>
#endif
#include <zstd.h>

#include <vector>

#include "io/error.hpp"
#include "io/libraries.hpp"
#include "io/owner.hpp"

namespace triplemill::io {
namespace {

constexpr std::size_t buffer_bytes = 128 << 10;
// On generated triples zstd's level 3 is both slower and larger than level 1.
constexpr int zstd_level = 1;
// Triples repeat their near neighbours, so a window and a table that fit the caches lose nothing.
constexpr int zstd_window_log = 18;
constexpr int zstd_hash_log = 12;

[[noreturn]] void fail_damaged(const Path& source, std::string_view cause) {
  fail("{} is damaged: {}", source.string(), cause);
}

class Plain final : public Codec {
 public:
  explicit Plain(ByteSink sink) : sink_(std::move(sink)) {}
  void write(std::string_view bytes) override { sink_(bytes); }
  void finish() override {}

 private:
  ByteSink sink_;
};

class ZstdEncoder final : public Codec {
 public:
  explicit ZstdEncoder(ByteSink sink) : sink_(std::move(sink)) {
    ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_compressionLevel, zstd_level);
    ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_windowLog, zstd_window_log);
    ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_hashLog, zstd_hash_log);
    ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_checksumFlag, 1);
  }

  void write(std::string_view bytes) override {
    ZSTD_inBuffer in{bytes.data(), bytes.size(), 0};
    while (in.pos < in.size) {
      step(in, ZSTD_e_continue);
      if (out_.pos == out_.size) drain();
    }
  }

  void finish() override {
    ZSTD_inBuffer nothing{nullptr, 0, 0};
    for (bool more = true; more; drain()) more = step(nothing, ZSTD_e_end) != 0;
  }

 private:
  std::size_t step(ZSTD_inBuffer& in, ZSTD_EndDirective directive) {
    const std::size_t left = ZSTD_compressStream2(context_.get(), &out_, &in, directive);
    if (ZSTD_isError(left) != 0) fail("zstd cannot compress: {}", ZSTD_getErrorName(left));
    return left;
  }

  void drain() { sink_({buffer_.data(), std::exchange(out_.pos, 0)}); }

  ByteSink sink_;
  Owner<ZSTD_CCtx, ZSTD_freeCCtx> context_{ZSTD_createCCtx()};
  std::vector<char> buffer_ = std::vector<char>(buffer_bytes);
  ZSTD_outBuffer out_{buffer_.data(), buffer_.size(), 0};
};

class ZstdDecoder final : public Codec {
 public:
  ZstdDecoder(Path source, ByteSink sink) : source_(std::move(source)), sink_(std::move(sink)) {}

  void write(std::string_view bytes) override {
    ZSTD_inBuffer in{bytes.data(), bytes.size(), 0};
    for (bool pending = false; in.pos < in.size || pending;) {
      ZSTD_outBuffer out{buffer_.data(), buffer_.size(), 0};
      const std::size_t hint = ZSTD_decompressStream(context_.get(), &out, &in);
      if (ZSTD_isError(hint) != 0) fail_damaged(source_, ZSTD_getErrorName(hint));
      complete_ = hint == 0;
      pending = !complete_ && out.pos == out.size;
      if (out.pos > 0) sink_({buffer_.data(), out.pos});
    }
  }

  void finish() override {
    if (!complete_) fail_damaged(source_, "it is cut short");
  }

 private:
  Path source_;
  ByteSink sink_;
  Owner<ZSTD_DCtx, ZSTD_freeDCtx> context_{ZSTD_createDCtx()};
  std::vector<char> buffer_ = std::vector<char>(buffer_bytes);
  bool complete_ = false;
};

#ifdef TRIPLEMILL_WITHOUT_ZLIB
struct Refusal final : Codec {
  explicit Refusal(const auto&... /*arguments*/) {
    refuse_without_library("gzip", "zlib", "use zstd");
  }
  void write(std::string_view /*bytes*/) override {}
  void finish() override {}
};
using GzipEncoder = Refusal;
using GzipDecoder = Refusal;

std::string zlib_version_text() { return "without zlib: no gzip"; }
#else
// Deflate's levels 1 to 3 cost the same here, and 3 gives the smallest files.
constexpr int gzip_level = 3;
constexpr int gzip_window_bits = 15 + 16;

class GzipCodec : public Codec {
 protected:
  explicit GzipCodec(ByteSink sink) : sink_(std::move(sink)) {}

  /// Calls `step` until it has taken all of `bytes` and has nothing more to give.
  template <class Step>
  void pump(std::string_view bytes, Step step) {
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream.avail_in = static_cast<uInt>(bytes.size());
    do {
      stream.next_out = reinterpret_cast<Bytef*>(buffer_.data());
      stream.avail_out = buffer_bytes;
      step();
      if (stream.avail_out < buffer_bytes) sink_({buffer_.data(), buffer_bytes - stream.avail_out});
    } while (stream.avail_in > 0 || stream.avail_out == 0);
  }

  z_stream stream{};

 private:
  ByteSink sink_;
  std::vector<char> buffer_ = std::vector<char>(buffer_bytes);
};

class GzipEncoder final : public GzipCodec {
 public:
  explicit GzipEncoder(ByteSink sink) : GzipCodec(std::move(sink)) {
    if (deflateInit2(&stream, gzip_level, Z_DEFLATED, gzip_window_bits, 8, Z_DEFAULT_STRATEGY) !=
        Z_OK) {
      throw std::bad_alloc();
    }
  }
  ~GzipEncoder() override { deflateEnd(&stream); }

  void write(std::string_view bytes) override {
    pump(bytes, [&] { deflate(&stream, Z_NO_FLUSH); });
  }
  void finish() override {
    pump({}, [&] { deflate(&stream, Z_FINISH); });
  }
};

class GzipDecoder final : public GzipCodec {
 public:
  GzipDecoder(Path source, ByteSink sink) : GzipCodec(std::move(sink)), source_(std::move(source)) {
    if (inflateInit2(&stream, gzip_window_bits) != Z_OK) throw std::bad_alloc();
  }
  ~GzipDecoder() override { inflateEnd(&stream); }

  void write(std::string_view bytes) override {
    pump(bytes, [&] {
      if (complete_ && stream.avail_in > 0) inflateReset(&stream);  // A further member.
      const int result = inflate(&stream, Z_NO_FLUSH);
      if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR) {
        fail_damaged(source_, stream.msg != nullptr ? stream.msg : "it is not gzip");
      }
      complete_ = result == Z_STREAM_END;
    });
  }

  void finish() override {
    if (!complete_) fail_damaged(source_, "it is cut short");
  }

 private:
  Path source_;
  bool complete_ = false;
};

std::string zlib_version_text() { return fmt::format("zlib {}", zlibVersion()); }
#endif

}  // namespace

const Strings& compression_names() {
  static const Strings names{"zstd", "gzip", "none"};
  return names;
}

const std::string& name_of(Compression compression) {
  return compression_names()[static_cast<std::size_t>(compression)];
}

Compression compression_named(std::string_view name) {
  const Strings& names = compression_names();
  const auto found = std::ranges::find(names, lower_case(name));
  if (found == names.end()) refuse("unknown compression '{}'; {}", name, suggest(name, names));
  return static_cast<Compression>(found - names.begin());
}

std::string_view extension_of(Compression compression) {
  if (compression == Compression::zstd) return ".zst";
  return compression == Compression::gzip ? ".gz" : "";
}

std::unique_ptr<Codec> make_encoder(Compression compression, ByteSink sink) {
  if (compression == Compression::zstd) return std::make_unique<ZstdEncoder>(std::move(sink));
  if (compression == Compression::gzip) return std::make_unique<GzipEncoder>(std::move(sink));
  return std::make_unique<Plain>(std::move(sink));
}

std::unique_ptr<Codec> make_decoder(Compression compression, const Path& source, ByteSink sink) {
  if (compression == Compression::zstd) {
    return std::make_unique<ZstdDecoder>(source, std::move(sink));
  }
  if (compression == Compression::gzip) {
    return std::make_unique<GzipDecoder>(source, std::move(sink));
  }
  return std::make_unique<Plain>(std::move(sink));
}

std::string compressor_versions_text() {
  return fmt::format("zstd {}\n{}", ZSTD_versionString(), zlib_version_text());
}

}  // namespace triplemill::io
