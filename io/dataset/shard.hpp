// One data file of a dataset: writing it, reading it back, and what is recorded about it.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "io/codec/compression.hpp"
#include "io/text/json.hpp"
#include "io/text/line_writer.hpp"

namespace triplemill::io {

struct Shard {
  /// Relative to the dataset's folder.
  std::string path;
  std::uint64_t lines = 0;
  /// Size and checksum are those of the file as stored; `text_bytes` is its size uncompressed.
  std::uint64_t bytes = 0;
  std::uint64_t text_bytes = 0;
  std::string checksum;

  bool operator==(const Shard&) const = default;
};

void to_json(Json& json, const Shard& shard);
void from_json(const Json& json, Shard& shard);

/// Sends the compressed lines to `sink`. The result has no path and no checksum. Uncompressed lines
/// can be made in the `sink_buffer`.
Shard encode_lines(Packing packing, const LineSource& source, const ByteSink& sink,
                   const LineWriter::BufferOffer& sink_buffer = {});

/// The same, with the checksum.
Shard encode_shard(Packing packing, const LineSource& source, const ByteSink& sink,
                   const LineWriter::BufferOffer& sink_buffer = {});

struct UnsyncedShard {
  Shard shard;
  /// It is complete, and waits for its `commit`.
  std::unique_ptr<AtomicFile> file;
};

/// With `has_spare_processor`, a second thread writes uncompressed lines.
UnsyncedShard write_unsynced_shard(const Path& dataset, const std::string& path, Packing packing,
                                   const LineSource& source, bool has_spare_processor);
/// The file gets its name only once it is complete and on disk.
Shard write_shard(const Path& dataset, const std::string& path, Packing packing,
                  const LineSource& source, bool has_spare_processor = false);

/// Whether the file's text is the source's, whichever release or encoder has compressed it.
bool holds_lines(const Path& file, Compression compression, const LineSource& source);

/// Sends the shard's text to `sink`, and throws if the file is not what `shard` says.
void read_shard(const Path& dataset, const Shard& shard, Compression compression,
                const ByteSink& sink);

/// Whether the file is there with the recorded size and checksum.
bool is_intact(const Path& dataset, const Shard& shard);

}  // namespace triplemill::io
