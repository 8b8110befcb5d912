// Streams of zstd, gzip or plain bytes.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "io/base/file.hpp"
#include "io/base/strings.hpp"

namespace triplemill::io {

enum class Compression { zstd, gzip, none };

const Strings& compression_names();
const std::string& name_of(Compression compression);
Compression compression_named(std::string_view name);
/// False for gzip in a build without zlib.
bool is_built_in(Compression compression);
/// ".zst", ".gz" or nothing.
std::string_view extension_of(Compression compression);

/// Only text with a whole triple on each line suits our own compressor.
enum class Content { triple_lines, other };

struct Packing {
  Compression compression;
  Content content = Content::triple_lines;
  /// Whether zstd's frames end with a checksum of their text. gzip's members always do.
  bool has_checksum = true;
};

class TemplateSink;

/// Passes on what it is given, compressed or decompressed.
class Codec {
 public:
  Codec() = default;
  Codec(const Codec&) = delete;
  Codec& operator=(const Codec&) = delete;
  virtual ~Codec() = default;

  /// Where the bytes of the next `write` may be put, so that they need no copying.
  virtual std::span<char> buffer() { return {}; }
  virtual void write(std::string_view bytes) = 0;
  /// Null unless it takes lines as templates too, in any order with text.
  virtual TemplateSink* templates() { return nullptr; }
  /// Ends the stream. A decoder throws if the stream is cut short.
  virtual void finish() = 0;
};

/// TRIPLEMILL_ENCODER=library leaves all compressing to libzstd and zlib.
std::unique_ptr<Codec> make_encoder(Packing packing, ByteSink sink);
/// `source` is named in errors.
std::unique_ptr<Codec> make_decoder(Compression compression, const Path& source, ByteSink sink);

/// One line for each library.
std::string compressor_versions_text();

}  // namespace triplemill::io
