#include "io/codec/compression.hpp"

#ifndef TRIPLEMILL_WITHOUT_ZLIB
#define ZLIB_CONST
#include <zlib.h>
#endif
#include <zstd.h>

#include <cstdlib>
#include <vector>

#include "io/base/error.hpp"
#include "io/base/libraries.hpp"
#include "io/base/owner.hpp"
#include "io/codec/gzip_member.hpp"
#include "io/codec/template_encoder.hpp"
#include "io/codec/unpacked_file.hpp"
#include "io/codec/zstd_frames.hpp"

namespace triplemill::io {
namespace {

constexpr std::size_t buffer_bytes = 128 << 10;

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

/// Text and templates have an encoder each, and a change between them begins a new frame.
class ZstdEncoder final : public Codec {
 public:
  ZstdEncoder(Packing packing, ByteSink sink) : packing_(packing), sink_(std::move(sink)) {}

  std::span<char> buffer() override { return of_text().buffer(); }

  void write(std::string_view bytes) override {
    if (of_templates_) of_templates_->end_frame();
    of_text().write(bytes);
  }

  TemplateSink* templates() override {
    if (!of_templates_ && packing_.content == Content::triple_lines) {
      of_templates_ = make_template_encoder(sink_, packing_.has_checksum, instructions_, [this] {
        if (of_text_) std::exchange(of_text_, nullptr)->finish();
      });
    }
    return of_templates_.get();
  }

  void finish() override {
    if (of_templates_) of_templates_->end_frame();
    // An empty stream still has a frame.
    if (of_text_ || !of_templates_ || of_templates_->text_bytes() == 0) of_text().finish();
  }

 private:
  Codec& of_text() {
    if (!of_text_) {
      of_text_ = make_line_encoder(make_zstd_frames(sink_, instructions_, packing_.has_checksum),
                                   packing_.content, instructions_);
    }
    return *of_text_;
  }

  Packing packing_;
  ByteSink sink_;
  Instructions instructions_ = best_instructions();
  std::unique_ptr<Codec> of_text_;
  std::unique_ptr<TemplateEncoder> of_templates_;
};

bool uses_only_libraries() {
  const char* wanted = std::getenv("TRIPLEMILL_ENCODER");
  if (wanted == nullptr || *wanted == '\0') return false;
  const Strings names{"own", "library"};
  if (!contains(names, lower_case(wanted)))
    refuse("TRIPLEMILL_ENCODER is '{}'; {}", wanted, suggest(wanted, names));
  return lower_case(wanted) == "library";
}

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
std::unique_ptr<Codec> make_gzip_decoder(const Path& /*source*/, const ByteSink& /*sink*/) {
  refuse_without_library("gzip", "zlib", "use zstd");
}

std::unique_ptr<Codec> make_gzip_encoder(Content /*content*/, const ByteSink& sink) {
  return make_gzip_decoder({}, sink);
}

std::string zlib_version_text() { return "without zlib: no gzip"; }
#else
class GzipDecoder final : public Codec {
 public:
  GzipDecoder(Path source, ByteSink sink) : source_(std::move(source)), sink_(std::move(sink)) {
    constexpr int with_gzip_header = 16;
    if (inflateInit2(&stream_, MAX_WBITS + with_gzip_header) != Z_OK) throw std::bad_alloc();
  }
  ~GzipDecoder() override { inflateEnd(&stream_); }

  void write(std::string_view bytes) override {
    stream_.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream_.avail_in = static_cast<uInt>(bytes.size());
    while (stream_.avail_in > 0 || (!complete_ && stream_.avail_out == 0)) {
      if (complete_) inflateReset(&stream_);  // A further member.
      stream_.next_out = reinterpret_cast<Bytef*>(buffer_.data());
      stream_.avail_out = buffer_bytes;
      const int result = inflate(&stream_, Z_NO_FLUSH);
      if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR) {
        fail_damaged(source_, stream_.msg != nullptr ? stream_.msg : "it is not gzip");
      }
      complete_ = result == Z_STREAM_END;
      if (stream_.avail_out < buffer_bytes)
        sink_({buffer_.data(), buffer_bytes - stream_.avail_out});
    }
  }

  void finish() override {
    if (!complete_) fail_damaged(source_, "it is cut short");
  }

 private:
  Path source_;
  ByteSink sink_;
  z_stream stream_{};
  std::vector<char> buffer_ = std::vector<char>(buffer_bytes);
  bool complete_ = false;
};

std::unique_ptr<Codec> make_gzip_decoder(const Path& source, ByteSink sink) {
  return std::make_unique<GzipDecoder>(source, std::move(sink));
}

std::unique_ptr<Codec> make_gzip_encoder(Content content, ByteSink sink) {
  const Instructions instructions = best_instructions();
  return make_line_encoder(make_gzip_member(std::move(sink), instructions), content, instructions);
}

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

bool is_built_in([[maybe_unused]] Compression compression) {
#ifdef TRIPLEMILL_WITHOUT_ZLIB
  return compression != Compression::gzip;
#else
  return true;
#endif
}

std::string_view extension_of(Compression compression) {
  if (compression == Compression::zstd) return ".zst";
  return compression == Compression::gzip ? ".gz" : "";
}

std::unique_ptr<Codec> make_encoder(Packing packing, ByteSink sink) {
  if (uses_only_libraries()) packing.content = Content::other;
  if (packing.compression == Compression::zstd)
    return std::make_unique<ZstdEncoder>(packing, std::move(sink));
  if (packing.compression == Compression::gzip)
    return make_gzip_encoder(packing.content, std::move(sink));
  return std::make_unique<Plain>(std::move(sink));
}

std::unique_ptr<Codec> make_decoder(Compression compression, const Path& source, ByteSink sink) {
  if (compression == Compression::zstd) {
    return std::make_unique<ZstdDecoder>(source, std::move(sink));
  }
  if (compression == Compression::gzip) return make_gzip_decoder(source, std::move(sink));
  return std::make_unique<Plain>(std::move(sink));
}

std::string compressor_versions_text() {
  return fmt::format("zstd {}\n{}\n{}", ZSTD_versionString(), zlib_version_text(),
                     unpacker_versions_text());
}

}  // namespace triplemill::io
