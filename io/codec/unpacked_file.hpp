// Reads a file that someone else has made, whichever of gzip, bzip2, xz and zstd has packed it.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "io/base/checksum.hpp"
#include "io/base/error.hpp"

namespace triplemill::io {

/// The file name that stands for standard input.
inline constexpr std::string_view standard_input = "-";

/// Its message does not name the file.
class DamagedFile : public Error {
 public:
  explicit DamagedFile(const std::string& cause) : Error(cause, ExitStatus::bad_input) {}
};

class Unpacker;

/// The caller asks for the bytes, so no more is unpacked than it has room for.
class UnpackedFile {
 public:
  /// The first bytes tell the compression. The file may be a pipe.
  explicit UnpackedFile(Path path);
  /// Those lines of an uncompressed file that start from `begin` on and before `end`.
  UnpackedFile(Path path, std::uint64_t begin, std::uint64_t end);
  ~UnpackedFile();

  [[nodiscard]] bool is_compressed() const { return make_unpacker_ != nullptr; }
  /// The first kilobytes, which `read` still gives. It has to be called before `read`.
  std::string_view start();
  /// Returns how many bytes it has put into the buffer, which is 0 only at the end.
  std::size_t read(std::span<char> buffer);
  /// Reads on to the end without unpacking, and returns the checksum of all bytes as stored.
  std::string finish_checksum();

 private:
  void open();
  std::uint64_t line_start_from(std::uint64_t offset);
  void seek(std::uint64_t offset, std::uint64_t bytes);
  bool read_stored();
  std::size_t unpack(std::span<char> buffer);

  Path path_;
  Descriptor descriptor_;
  std::uint64_t left_ = UINT64_MAX;
  RunningChecksum sum_;
  std::string storage_ = std::string(128 << 10, '\0');
  /// What is read and not yet unpacked. It lies in `storage_`.
  std::string_view stored_;
  std::string start_;
  std::unique_ptr<Unpacker> (*make_unpacker_)() = nullptr;
  /// Null between two streams of one file.
  std::unique_ptr<Unpacker> unpacker_;
};

/// One line each for bzip2 and xz.
std::string unpacker_versions_text();

}  // namespace triplemill::io
