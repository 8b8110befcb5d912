// Cuts a stream into lines, which may end in LF, CRLF or CR.
#pragma once

#include <vector>

#include "io/syntax/document.hpp"

namespace triplemill::io {

class LineReader {
 public:
  explicit LineReader(ByteReader source) : source_(std::move(source)) {}

  /// The next line with its line end, valid until the next call. It is empty only at the end.
  std::string_view next();
  /// How many lines it has given.
  [[nodiscard]] std::uint64_t count() const { return count_; }

 private:
  std::size_t find(char letter, std::size_t& known);
  void read_more();

  ByteReader source_;
  std::vector<char> buffer_ = std::vector<char>(256 << 10);
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  /// There is no LF, and no CR, from `begin_` up to these places.
  std::size_t next_lf_ = 0;
  std::size_t next_cr_ = 0;
  bool has_ended_ = false;
  std::uint64_t count_ = 0;
};

}  // namespace triplemill::io
