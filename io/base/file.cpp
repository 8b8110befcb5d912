#include "io/base/file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <random>
#include <thread>
#include <vector>

#include "io/base/error.hpp"
#include "io/base/stop.hpp"

namespace triplemill::io {
namespace {

constexpr std::string_view partial_suffix = ".triplemill-partial";

std::string_view remedy_for(int error) {
  switch (error) {
    case ENOSPC:
    case EDQUOT:
      return "; free some space and run the command again";
    case EACCES:
    case EROFS:
      return "; check the permissions, or choose another place";
    case ENOENT:
    case ENOTDIR:
      return "; check the path";
    default:
      return "";
  }
}

std::string describe_errno(std::string_view action, const Path& path) {
  const int error = errno;
  return fmt::format("cannot {} {}: {}{}", action, path.string(),
                     std::generic_category().message(error), remedy_for(error));
}

Descriptor open_or_fail(const Path& path, int flags, std::string_view action) {
  Descriptor descriptor(::open(path.c_str(), flags | O_CLOEXEC, 0666));
  if (descriptor.get() < 0) fail_with_errno(action, path);
  return descriptor;
}

// The random part keeps a rank that outlived its launcher from writing into the next run's file.
Path partial_path(const Path& path) {
  return path.parent_path() /
         fmt::format(".{}.{}{}", path.filename().string(), random_hex(8), partial_suffix);
}

}  // namespace

void fail_with_errno(std::string_view action, const Path& path) {
  throw Error(describe_errno(action, path));
}

Descriptor::~Descriptor() {
  if (number_ >= 0) ::close(number_);
}

File::File(Path path, Descriptor descriptor)
    : path_(std::move(path)), descriptor_(std::move(descriptor)) {}

File File::open(const Path& path) {
  Descriptor descriptor(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (descriptor.get() < 0) refuse("{}", describe_errno("read", path));
  if (is_directory(path)) refuse("{} is a folder; name a file", path.string());
  return {path, std::move(descriptor)};
}

File File::create(const Path& path) {
  return {path, open_or_fail(path, O_WRONLY | O_CREAT | O_TRUNC, "create")};
}

File File::append_to(const Path& path) {
  return {path, open_or_fail(path, O_WRONLY | O_CREAT | O_APPEND, "append to")};
}

File File::standard_output() {
  return {"standard output", Descriptor(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0))};
}

std::string_view File::read(std::span<char> buffer) {
  for (;;) {
    const ssize_t count = ::read(descriptor_.get(), buffer.data(), buffer.size());
    if (count >= 0) return {buffer.data(), static_cast<std::size_t>(count)};
    if (errno != EINTR) fail_with_errno("read", path_);
  }
}

void File::read_all(const ByteSink& sink) {
  std::vector<char> buffer(128 << 10);
  for (auto piece = read(buffer); !piece.empty(); piece = read(buffer)) sink(piece);
}

void File::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_.get(), bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(count);
    } else if (errno != EINTR) {
      fail_with_errno("write", path_);
    }
  }
}

// A hint. Whatever fails here fails again in `sync`.
void File::start_sync() { sync_file_range(descriptor_.get(), 0, 0, SYNC_FILE_RANGE_WRITE); }

void File::sync() {
  if (fdatasync(descriptor_.get()) != 0) fail_with_errno("write", path_);
}

void File::close() {
  if (::close(descriptor_.release()) != 0 && errno != EINTR) fail_with_errno("write", path_);
}

AtomicFile::AtomicFile(Path path)
    : path_(std::move(path)), file_(File::create(partial_path(path_))) {}

AtomicFile::~AtomicFile() { unlink(file_.path().c_str()); }

// The disk works while the rest is made, so that `commit` has little to wait for.
void AtomicFile::write(std::string_view bytes) {
  constexpr std::size_t bytes_for_a_start = 1 << 20;
  file_.write(bytes);
  unsynced_bytes_ += bytes.size();
  if (unsynced_bytes_ < bytes_for_a_start) return;
  file_.start_sync();
  unsynced_bytes_ = 0;
}

const Path& AtomicFile::share() {
  file_.sync();
  return file_.path();
}

void AtomicFile::commit() {
  file_.sync();
  file_.close();
  if (::rename(file_.path().c_str(), path_.c_str()) != 0) fail_with_errno("write", path_);
}

std::string read_bytes(const Path& path) {
  std::string bytes;
  File::open(path).read_all([&](std::string_view piece) { bytes += piece; });
  return bytes;
}

void write_bytes(const Path& path, std::string_view bytes) {
  File file = File::create(path);
  file.write(bytes);
  file.close();
}

void write_atomically(const Path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

void print(std::string_view text) { File::standard_output().write(text); }

void make_folder(const Path& folder) {
  std::error_code error;
  create_directories(folder, error);
  if (!error) return;
  errno = error.value();
  fail_with_errno("create the folder", folder);
}

void sync_folder(const Path& folder) {
  const Descriptor descriptor = open_or_fail(folder, O_RDONLY | O_DIRECTORY, "open");
  // EINVAL: the file system has no such operation on folders.
  if (fsync(descriptor.get()) != 0 && errno != EINVAL) fail_with_errno("write", folder);
}

void remove_partial_files(const Path& folder) {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    if (entry.path().native().ends_with(partial_suffix)) remove(entry.path(), ignored);
  }
}

Descriptor lock_folder(const Path& folder, bool is_shared) {
  Descriptor descriptor = open_or_fail(folder, O_RDONLY | O_DIRECTORY, "open");
  // The ranks of a killed launcher take a second or two to follow it.
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(5);
  // Any other error means a file system without locks, where we go on unprotected.
  while (flock(descriptor.get(), (is_shared ? LOCK_SH : LOCK_EX) | LOCK_NB) != 0 &&
         errno == EWOULDBLOCK) {
    if (std::chrono::steady_clock::now() > deadline) {
      fail("another triplemill command is writing to {}; wait for it, or choose another folder",
           folder.string());
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  return descriptor;
}

Descriptor lock_file(const Path& file, bool waits) {
  Descriptor descriptor = open_or_fail(file, O_RDWR | O_CREAT, "create");
  while (flock(descriptor.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    if (!waits) return Descriptor();
    throw_if_stop_requested();
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  return descriptor;
}

std::string random_hex(std::size_t digits) {
  std::random_device device;
  std::string text;
  while (text.size() < digits) text += fmt::format("{:08x}", device());
  text.resize(digits);
  return text;
}

}  // namespace triplemill::io
