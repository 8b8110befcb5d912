// The bit stream and the Huffman code lengths that zstd and deflate have in common.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

namespace triplemill::io {

/// Packs values from the lowest bit up. It may overwrite 8 bytes past what it has written.
class BitWriter {
 public:
  explicit BitWriter(char* out) : out_(out) {}

  /// `value` has no more than `bits` bits, and at most 56 are added between flushes.
  void add(std::uint64_t value, std::uint32_t bits) {
    held_ |= value << count_;
    count_ += bits;
  }
  void add_lowest(std::uint64_t value, std::uint32_t bits) {
    add(value & ((std::uint64_t{1} << bits) - 1), bits);
  }

  void flush() {
    const std::uint64_t word =
        std::endian::native == std::endian::little ? held_ : __builtin_bswap64(held_);
    std::memcpy(out_, &word, sizeof word);
    out_ += count_ / 8;
    held_ >>= count_ & 56;
    count_ %= 8;
  }

  void write(std::uint64_t value, std::uint32_t bits) {
    add(value, bits);
    flush();
  }

  [[nodiscard]] char* place() const { return out_; }
  /// Goes on at `out` with the bits of the unfinished byte.
  void move_to(char* out) { out_ = out; }

  /// Fills the last byte with zeros, and returns the end.
  char* finish() {
    flush();
    return out_ + (count_ > 0 ? 1 : 0);
  }

 private:
  char* out_;
  std::uint64_t held_ = 0;
  std::uint32_t count_ = 0;
};

/// Unlike a BitWriter it leaves the bytes that follow alone. Returns the end.
inline char* put_little_endian(char* out, std::uint64_t value, std::size_t bytes) {
  for (; bytes > 0; --bytes, value >>= 8) *out++ = static_cast<char>(value);
  return out;
}

struct Code {
  std::uint16_t value = 0;
  std::uint16_t bits = 0;
};

/// The lengths of a complete prefix code in which every symbol can be written, counted or not.
std::vector<std::uint16_t> code_lengths(std::span<const std::uint32_t> counts,
                                        std::uint16_t longest);

}  // namespace triplemill::io
