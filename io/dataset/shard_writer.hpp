// Writes a shard for a caller that is handed its lines, and so cannot be a LineSource.
#pragma once

#include "io/base/checksum.hpp"
#include "io/dataset/shard.hpp"

namespace triplemill::io {

class ShardWriter {
 public:
  ShardWriter(const Path& dataset, const std::string& path, Packing packing);

  LineWriter& lines() { return lines_; }
  /// The file gets its name only now, once it is complete and on disk.
  Shard commit();

 private:
  Shard shard_;
  AtomicFile file_;
  RunningChecksum sum_;
  std::unique_ptr<Codec> encoder_;
  LineWriter lines_;
};

/// Writes one shard with the lines of all the pieces, which have to be compressed alike.
Shard join_shards(const Path& dataset, const std::vector<Shard>& pieces, const std::string& path);

}  // namespace triplemill::io
