#include "io/dataset/shard_writer.hpp"

namespace triplemill::io {

ShardWriter::ShardWriter(const Path& dataset, const std::string& path, Packing packing)
    : shard_{path},
      file_(dataset / path),
      encoder_(make_encoder(packing,
                            [this](std::string_view bytes) {
                              shard_.bytes += bytes.size();
                              sum_.add(bytes);
                              file_.write(bytes);
                            })),
      lines_(
          [this](std::string_view text) {
            shard_.text_bytes += text.size();
            encoder_->write(text);
          },
          [this] { return encoder_->buffer(); }) {}

Shard ShardWriter::commit() {
  lines_.flush();
  encoder_->finish();
  file_.commit();
  shard_.lines = lines_.lines();
  shard_.checksum = sum_.text();
  return shard_;
}

// Both zstd and gzip allow one stream to follow another, so nothing is unpacked.
Shard join_shards(const Path& dataset, const std::vector<Shard>& pieces, const std::string& path) {
  Shard whole{path};
  AtomicFile file(dataset / path);
  RunningChecksum sum;
  for (const Shard& piece : pieces) {
    read_shard(dataset, piece, Compression::none, [&](std::string_view bytes) {
      sum.add(bytes);
      file.write(bytes);
    });
    whole.lines += piece.lines;
    whole.bytes += piece.bytes;
    whole.text_bytes += piece.text_bytes;
  }
  file.commit();
  whole.checksum = sum.text();
  return whole;
}

}  // namespace triplemill::io
