// The syntaxes in which shards are stored. Adding one takes an entry in the table in formats.cpp.
//
// A generator writes the first syntax of each of its data models. Any other is converted from that
// on its way into the shard, so every suite offers it without knowing of it.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "io/codec/compression.hpp"
#include "io/rdf/term.hpp"
#include "io/text/line_writer.hpp"

namespace triplemill::io {

/// What a generator writes: N-Triples, N-Quads, CSV, integer triples or RDF/XML.
enum class DataModel { triples, quads, tables, integers, documents };

/// Checks a shard's text, which arrives in pieces cut anywhere. It fails at the first fault.
class SyntaxCheck {
 public:
  virtual ~SyntaxCheck() = default;
  virtual void write(std::string_view text) = 0;
  /// `lines` is the number that the manifest gives for the shard.
  virtual void finish(std::uint64_t lines) = 0;
};

struct Format {
  /// As in --format and in manifests.
  std::string_view name;
  std::string_view extension;
  DataModel model = DataModel::triples;
  /// Tells the compressor what kind of text to expect.
  Content content = Content::other;
  /// Makes the check of `verify --parse`. Its errors name `file`.
  std::unique_ptr<SyntaxCheck> (*make_check)(const std::string& file) = nullptr;
  /// Writes one line for each of the source's. Null if the generator's lines are stored unchanged.
  void (*convert)(const Prefix& prefix, const LineSource& source, LineWriter& out) = nullptr;
  /// The lines around a shard's data, which are not counted.
  std::uint64_t header_lines = 0;
  /// What --format takes besides the name.
  std::string_view short_name;
  /// What the names of its shards begin with.
  std::string_view file_prefix;
  /// Unless --compress is given. The tools that some formats are for read only plain files.
  Compression usual_compression = Compression::zstd;

  /// What messages call the lines of a shard.
  [[nodiscard]] std::string_view lines_noun() const {
    return model == DataModel::tables ? "lines" : "triples";
  }
};

/// The first is N-Triples, which is the default and is what systems load.
std::span<const Format> formats();
/// The full name for a short one such as "ttl", in any case. Other text only loses its capitals.
std::string full_format_name(std::string_view spelling);
/// Refuses a name that is not in the table.
const Format& format_named(std::string_view name);

}  // namespace triplemill::io
