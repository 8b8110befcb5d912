// Finds the repeats in lines of triples without searching for them.
//
// But for a few digits, a line nearly always equals its model: the last line with the same
// predicate and an object as long. Comparing the two takes a few wide instructions.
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
