// Files whose every failure is an error with the path, and files that appear whole or not at all.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace triplemill::io {

using Path = std::filesystem::path;

/// Takes a stream of bytes, piece by piece.
using ByteSink = std::function<void(std::string_view)>;

/// Throws "cannot ACTION PATH" with the cause in errno and, where one is known, the remedy.
[[noreturn]] void fail_with_errno(std::string_view action, const Path& path);

class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  [[nodiscard]] int get() const { return number_; }
  int release() { return std::exchange(number_, -1); }

 private:
  int number_;
};

class File {
 public:
  static File open(const Path& path);
  static File create(const Path& path);
  static File append_to(const Path& path);
  static File standard_output();

  /// Returns the part of `buffer` that was filled, which is empty at the end of the file.
  std::string_view read(std::span<char> buffer);
  void read_all(const ByteSink& sink);
  void write(std::string_view bytes);
  /// Has the disk start on what is written so far, and does not wait for it.
  void start_sync();
  void sync();
  /// Network file systems may report a failed write only here.
  void close();

  [[nodiscard]] const Path& path() const { return path_; }

 private:
  File(Path path, Descriptor descriptor);

  Path path_;
  Descriptor descriptor_;
};

/// Written under a hidden name of its own; gets its real name once it is complete and on disk.
class AtomicFile {
 public:
  explicit AtomicFile(Path path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(std::string_view bytes);
  void commit();
  /// Lets other processes read what it holds so far, at the path that is returned.
  const Path& share();

 private:
  Path path_;
  File file_;
  std::size_t unsynced_bytes_ = 0;
};

std::string read_bytes(const Path& path);
void write_bytes(const Path& path, std::string_view bytes);
void write_atomically(const Path& path, std::string_view bytes);
void print(std::string_view text);

void make_folder(const Path& folder);
/// Puts the folder's names on disk.
void sync_folder(const Path& folder);
/// Removes what killed processes left of their atomic files.
void remove_partial_files(const Path& folder);

/// Keeps other triplemill commands out of the folder for as long as the result lives, except
/// that those which share it do not mind each other.
[[nodiscard]] Descriptor lock_folder(const Path& folder, bool is_shared = false);

/// Locks a file, which is made if need be, for as long as the result lives. If another process has
/// it, the result is closed, or with `waits` the call waits until it is free or a stop is asked
/// for.
[[nodiscard]] Descriptor lock_file(const Path& file, bool waits);

std::string random_hex(std::size_t digits);

}  // namespace triplemill::io
