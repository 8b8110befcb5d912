// Compresses lines of triples by the matcher, and any text that does not suit it by the library.
#pragma once

#include <memory>

#include "io/codec/compression.hpp"
#include "io/codec/matcher.hpp"

namespace triplemill::io {

/// Most blocks take the code tables as they are, which saves building and describing them.
struct TableUpkeep {
  bool count_symbols;
  bool learn_tables;
};

/// A compressed stream that takes blocks of two kinds, in any order.
class BlockFormat {
 public:
  virtual ~BlockFormat() = default;

  [[nodiscard]] virtual std::uint32_t farthest_offset() const = 0;
  /// Writes nothing, and returns false, if the block would take more than `most_bytes`.
  virtual bool write_matched(const MatchedBlock& block, TableUpkeep upkeep,
                             std::size_t most_bytes) = 0;
  /// The blocks that follow refer neither to this text nor to any before it.
  virtual void write_by_library(std::string_view text) = 0;
  virtual void finish() = 0;
};

std::unique_ptr<Codec> make_line_encoder(std::unique_ptr<BlockFormat> format, Content content,
                                         Instructions instructions);

}  // namespace triplemill::io
