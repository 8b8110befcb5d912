// The core of the line codec: it finds the repeats in lines of triples without searching for them.
//
// zstd and gzip both store text as literals and as matches, which are copies of earlier text. A
// general compressor spends most of its time searching for matches. Generated triples need no
// search, because a line nearly always equals an earlier one except for a few digits. We call that
// earlier line its model. It is the last line with the same predicate and an object of the same
// length, and a small hash table finds it. The two lines are compared 64 bytes at a time with SIMD
// instructions. The bytes that differ become literals, and the stretches between them become
// matches. zstd_block.cpp and gzip_member.cpp then write those in the two standard formats. A poor
// model only makes the file larger, and never makes it wrong.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "io/codec/simd.hpp"

namespace triplemill::io {

/// So many of the block's literals, and then `length` bytes that equal those `offset` before them.
struct Match {
  std::uint32_t literals;
  std::uint32_t length;
  std::uint32_t offset;
};

struct MatchedBlock {
  std::string_view text;
  /// One with offset 0 lies before the first.
  std::span<const Match> matches;
  /// Those that no match takes end the block.
  std::string_view literals;
  /// XXH64 of this block and of all before it that are not forgotten.
  std::uint64_t checksum = 0;
};

class LineMatcher {
 public:
  static constexpr std::uint32_t block_bytes = 128 << 10;
  static constexpr std::uint32_t shortest_match = 4;

  /// `farthest_offset` is at most `block_bytes`.
  LineMatcher(std::uint32_t farthest_offset, Instructions instructions);
  ~LineMatcher();

  /// What is left of the block. Bytes that are written here are not copied by `add`.
  std::span<char> buffer();
  /// Adds bytes of any kind that fit into `buffer()`. Whole lines match best.
  void add(std::string_view bytes);
  /// Begins a new block. The result holds until `buffer` or `add` is called.
  MatchedBlock take_block();
  /// No later match refers to a block that has been taken.
  void forget();

 private:
  class State;

  Instructions instructions_;
  std::unique_ptr<State> state_;
};

}  // namespace triplemill::io
