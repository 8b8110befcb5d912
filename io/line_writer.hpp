// The N-Triples formatter of the hot path: lines are put together from ready-made pieces.
#pragma once

#include <charconv>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <vector>

#include "io/file.hpp"

namespace triplemill::io {

/// Text with slack behind it, so that it can be copied in wide blocks without regard to its end.
/// Its memory is kept when it is set again.
class Piece {
 public:
  static constexpr std::size_t block_bytes = 32;

  Piece() : bytes_(block_bytes) {}
  explicit Piece(std::string_view text) : bytes_(text.size() + block_bytes), size_(text.size()) {
    text.copy(bytes_.data(), size_);
  }

  /// None of the pieces may be this one.
  template <class... Pieces>
  void set(const Pieces&... pieces) {
    size_ = (pieces.size() + ...);
    if (bytes_.size() < size_ + block_bytes) bytes_.resize(2 * size_ + block_bytes);
    char* out = bytes_.data();
    ((out = pieces.copy_to(out)), ...);
  }

  void set_number(std::uint64_t number) {
    size_ = std::to_chars(bytes_.data(), bytes_.data() + block_bytes, number).ptr - bytes_.data();
  }

  /// Returns the end of the copy, and may overwrite up to `block_bytes` past it.
  char* copy_to(char* out) const {
    const char* in = bytes_.data();
    const std::size_t size = size_;
    std::size_t done = 0;
    do {
      std::memcpy(out + done, in + done, block_bytes);
      done += block_bytes;
    } while (done < size);
    return out + size;
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::string_view view() const { return {bytes_.data(), size_}; }

 private:
  std::vector<char> bytes_;
  std::size_t size_ = 0;
};

/// Collects whole lines in one reused buffer and hands them to the sink whenever it is full.
class LineWriter {
 public:
  explicit LineWriter(ByteSink sink);

  /// The pieces make one line; the last one brings the line end.
  template <class... Pieces>
  void line(const Pieces&... pieces) {
    const std::size_t needed = (pieces.size() + ...) + Piece::block_bytes;
    if (used_ + needed > buffer_.size()) [[unlikely]]
      make_room(needed);
    char* out = buffer_.data() + used_;
    used_ += needed - Piece::block_bytes;
    ++lines_;
    ((out = pieces.copy_to(out)), ...);
  }

  void flush();
  [[nodiscard]] std::uint64_t lines() const { return lines_; }

 private:
  void make_room(std::size_t needed);

  ByteSink sink_;
  std::vector<char> buffer_;
  std::size_t used_ = 0;
  std::uint64_t lines_ = 0;
};

}  // namespace triplemill::io
