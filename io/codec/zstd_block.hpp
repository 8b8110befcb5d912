// The content of one compressed zstd block: its literals and sequences (RFC 8878, section 3.1.1.3).
#pragma once

#include "io/codec/matcher.hpp"
#include "io/codec/zstd_tables.hpp"

namespace triplemill::io {

constexpr std::size_t zstd_block_header_bytes = 3;
enum class ZstdBlockKind : std::uint8_t { raw = 0, last_raw = 1, compressed = 4 };

// Each returns the end of what it wrote.
char* put_frame_header(char* out, int window_log, bool has_checksum);
char* put_block_header(char* out, ZstdBlockKind kind, std::size_t content_bytes);

class ZstdBlockCoder {
 public:
  /// No block takes more than this, with what is overwritten past its end.
  static constexpr std::size_t most_bytes = 3 * std::size_t{LineMatcher::block_bytes};

  /// Offsets are below 2 to the power of `window_log`.
  ZstdBlockCoder(Instructions instructions, int window_log);

  /// Returns the end of what it wrote.
  char* write(const MatchedBlock& block, char* out);
  void count(const MatchedBlock& block);
  /// Fits the tables to the blocks that were counted lately. The next block describes them, and so
  /// does not depend on the decoder having seen the last.
  void learn();

 private:
  char* write_literals(std::string_view literals, char* out);
  char* write_sequences_header(std::size_t count, char* out);
  char* write_sequences(std::span<const Match> matches, char* out) const;

  Instructions instructions_;
  HuffmanTable huffman_;
  FseTable literal_lengths_, offsets_, match_lengths_;
  bool is_huffman_known_ = false;
  bool is_fse_known_ = false;
};

}  // namespace triplemill::io
