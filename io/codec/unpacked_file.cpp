#include "io/codec/unpacked_file.hpp"

#ifndef TRIPLEMILL_WITHOUT_BZIP2
#include <bzlib.h>
#endif
#include <fcntl.h>
#ifndef TRIPLEMILL_WITHOUT_LZMA
#include <lzma.h>
#endif
#include <poll.h>
#include <unistd.h>
#ifndef TRIPLEMILL_WITHOUT_ZLIB
#define ZLIB_CONST
#include <zlib.h>
#endif
#include <zstd.h>

#include <cerrno>
#include <cstring>

#include "io/base/libraries.hpp"
#include "io/base/owner.hpp"
#include "io/base/stop.hpp"
#include "io/base/strings.hpp"

namespace triplemill::io {

/// Unpacks one stream. A file may hold several, one after another.
class Unpacker {
 public:
  struct Step {
    std::size_t input_left;
    std::size_t room_left;
    bool has_ended;
  };

  Unpacker() = default;
  Unpacker(const Unpacker&) = delete;
  Unpacker& operator=(const Unpacker&) = delete;
  virtual ~Unpacker() = default;

  virtual Step step(std::string_view input, std::span<char> room) = 0;
};

namespace {

using namespace std::string_view_literals;
using MakeUnpacker = std::unique_ptr<Unpacker> (*)();

template <class Kind>
std::unique_ptr<Unpacker> make() {
  return std::make_unique<Kind>();
}

[[noreturn]] void refuse_damaged(std::string_view format, std::string_view cause) {
  throw DamagedFile(fmt::format("its {} data is damaged ({})", format, cause));
}

class Zstd final : public Unpacker {
 public:
  // Large dumps are often packed with --long.
  Zstd() {
    ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax,
                           ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }

  Step step(std::string_view input, std::span<char> room) override {
    ZSTD_inBuffer in{input.data(), input.size(), 0};
    ZSTD_outBuffer out{room.data(), room.size(), 0};
    const std::size_t hint = ZSTD_decompressStream(context_.get(), &out, &in);
    if (ZSTD_isError(hint) != 0) refuse_damaged("zstd", ZSTD_getErrorName(hint));
    return {in.size - in.pos, out.size - out.pos, hint == 0};
  }

 private:
  Owner<ZSTD_DCtx, ZSTD_freeDCtx> context_{ZSTD_createDCtx()};
};

#ifdef TRIPLEMILL_WITHOUT_ZLIB
std::unique_ptr<Unpacker> make_gzip() { refuse_without_library("gzip", "zlib", "pipe it in"); }
#else
class Gzip final : public Unpacker {
 public:
  Gzip() {
    constexpr int with_gzip_header = 16;
    if (inflateInit2(&stream_, MAX_WBITS + with_gzip_header) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() override { inflateEnd(&stream_); }

  Step step(std::string_view input, std::span<char> room) override {
    stream_.next_in = reinterpret_cast<const Bytef*>(input.data());
    stream_.avail_in = static_cast<uInt>(input.size());
    stream_.next_out = reinterpret_cast<Bytef*>(room.data());
    stream_.avail_out = static_cast<uInt>(room.size());
    const int result = inflate(&stream_, Z_NO_FLUSH);
    if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
      refuse_damaged("gzip", stream_.msg != nullptr ? stream_.msg : zError(result));
    return {stream_.avail_in, stream_.avail_out, result == Z_STREAM_END};
  }

 private:
  z_stream stream_{};
};
constexpr MakeUnpacker make_gzip = make<Gzip>;
#endif

#ifdef TRIPLEMILL_WITHOUT_BZIP2
std::unique_ptr<Unpacker> make_bzip2() { refuse_without_library("bzip2", "libbz2", "pipe it in"); }
std::string bzip2_version() { return "without libbz2: no import of bzip2"; }
#else
class Bzip2 final : public Unpacker {
 public:
  Bzip2() {
    if (BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  ~Bzip2() override { BZ2_bzDecompressEnd(&stream_); }

  Step step(std::string_view input, std::span<char> room) override {
    stream_.next_in = const_cast<char*>(input.data());  // It is only read.
    stream_.avail_in = static_cast<unsigned>(input.size());
    stream_.next_out = room.data();
    stream_.avail_out = static_cast<unsigned>(room.size());
    const int result = BZ2_bzDecompress(&stream_);
    if (result == BZ_MEM_ERROR) throw std::bad_alloc();
    if (result != BZ_OK && result != BZ_STREAM_END)
      refuse_damaged("bzip2", fmt::format("error {}", result));
    return {stream_.avail_in, stream_.avail_out, result == BZ_STREAM_END};
  }

 private:
  bz_stream stream_{};
};
constexpr MakeUnpacker make_bzip2 = make<Bzip2>;
std::string bzip2_version() { return fmt::format("bzip2 {}", split(BZ2_bzlibVersion(), ',')[0]); }
#endif

#ifdef TRIPLEMILL_WITHOUT_LZMA
std::unique_ptr<Unpacker> make_xz() { refuse_without_library("xz", "liblzma", "pipe it in"); }
std::string xz_version() { return "without liblzma: no import of xz"; }
#else
class Xz final : public Unpacker {
 public:
  Xz() {
    if (lzma_stream_decoder(&stream_, UINT64_MAX, 0) != LZMA_OK) throw std::bad_alloc();
  }
  ~Xz() override { lzma_end(&stream_); }

  Step step(std::string_view input, std::span<char> room) override {
    stream_.next_in = reinterpret_cast<const std::uint8_t*>(input.data());
    stream_.avail_in = input.size();
    stream_.next_out = reinterpret_cast<std::uint8_t*>(room.data());
    stream_.avail_out = room.size();
    const lzma_ret result = lzma_code(&stream_, LZMA_RUN);
    if (result == LZMA_MEM_ERROR) throw std::bad_alloc();
    if (result != LZMA_OK && result != LZMA_STREAM_END && result != LZMA_BUF_ERROR)
      refuse_damaged("xz", fmt::format("error {}", static_cast<int>(result)));
    return {stream_.avail_in, stream_.avail_out, result == LZMA_STREAM_END};
  }

 private:
  lzma_stream stream_{};
};
constexpr MakeUnpacker make_xz = make<Xz>;
std::string xz_version() { return fmt::format("xz {}", lzma_version_string()); }
#endif

constexpr std::size_t longest_magic = 6;

MakeUnpacker unpacker_for(std::string_view start) {
  if (start.starts_with("\x1F\x8B")) return make_gzip;
  if (start.starts_with("BZh") && start.size() > 4 && start[3] >= '1' && start[3] <= '9' &&
      (start[4] == '1' || start[4] == '\x17'))
    return make_bzip2;
  if (start.starts_with("\xFD\x37zXZ\0"sv)) return make_xz;
  // The second is a skippable frame, with which pzstd begins.
  if (start.starts_with("\x28\xB5\x2F\xFD") ||
      (!start.empty() && start.substr(1).starts_with("\x2A\x4D\x18")))
    return make<Zstd>;
  return nullptr;
}

}  // namespace

UnpackedFile::UnpackedFile(Path path) : path_(std::move(path)) {
  open();
  while (stored_.size() < longest_magic && read_stored()) {
  }
  make_unpacker_ = unpacker_for(stored_);
}

UnpackedFile::UnpackedFile(Path path, std::uint64_t begin, std::uint64_t end)
    : path_(std::move(path)) {
  open();
  begin = line_start_from(begin);
  seek(begin, line_start_from(end) - begin);
}

UnpackedFile::~UnpackedFile() = default;

void UnpackedFile::open() {
  descriptor_ = Descriptor(path_ == standard_input ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                                   : ::open(path_.c_str(), O_RDONLY | O_CLOEXEC));
  if (descriptor_.get() < 0) fail_with_errno("read", path_);
}

void UnpackedFile::seek(std::uint64_t offset, std::uint64_t bytes) {
  if (lseek(descriptor_.get(), static_cast<off_t>(offset), SEEK_SET) < 0)
    fail_with_errno("read", path_);
  stored_ = {};
  left_ = bytes;
}

std::uint64_t UnpackedFile::line_start_from(std::uint64_t offset) {
  if (offset == 0) return 0;
  for (seek(--offset, UINT64_MAX); read_stored(); offset += std::exchange(stored_, {}).size()) {
    if (const auto end = stored_.find('\n'); end != stored_.npos) return offset + end + 1;
  }
  return offset;
}

// Adds to `stored_`, which is empty or lies at the start of the storage. False at the end.
bool UnpackedFile::read_stored() {
  while (left_ > 0) {
    // A pipe that stays silent must not keep a stop waiting.
    pollfd input{descriptor_.get(), POLLIN, 0};
    const bool is_ready = poll(&input, 1, 100) > 0;
    throw_if_stop_requested();
    if (!is_ready) continue;
    char* const next = storage_.data() + stored_.size();
    const ssize_t count =
        ::read(input.fd, next, std::min<std::uint64_t>(left_, storage_.size() - stored_.size()));
    if (count < 0 && (errno == EINTR || errno == EAGAIN)) continue;
    if (count < 0) fail_with_errno("read", path_);
    left_ = count == 0 ? 0 : left_ - count;
    sum_.add({next, next + count});
    stored_ = {storage_.data(), next + count};
    return count > 0;
  }
  return false;
}

std::size_t UnpackedFile::unpack(std::span<char> buffer) {
  for (;;) {
    const bool is_at_end = stored_.empty() && !read_stored();
    if (!is_compressed()) {
      const std::size_t count = stored_.copy(buffer.data(), buffer.size());
      stored_.remove_prefix(count);
      return count;
    }
    if (!unpacker_) {
      if (is_at_end) return 0;
      // Of these formats only xz allows padding between its streams.
      if (make_unpacker_ == make_xz && stored_[0] == '\0') {
        stored_.remove_prefix(1);
        continue;
      }
      unpacker_ = make_unpacker_();
    }
    const Unpacker::Step step = unpacker_->step(stored_, buffer);
    stored_.remove_prefix(stored_.size() - step.input_left);
    if (step.has_ended) unpacker_.reset();
    if (step.room_left < buffer.size()) return buffer.size() - step.room_left;
    if (is_at_end && unpacker_) throw DamagedFile("its compressed data is cut short");
  }
}

std::string_view UnpackedFile::start() {
  start_.resize(16 << 10);
  std::size_t filled = 0;
  for (std::size_t count = 1; count > 0 && filled < start_.size(); filled += count)
    count = unpack(std::span(start_).subspan(filled));
  start_.resize(filled);
  return start_;
}

std::size_t UnpackedFile::read(std::span<char> buffer) {
  if (start_.empty()) return unpack(buffer);
  const std::size_t count = start_.copy(buffer.data(), buffer.size());
  start_.erase(0, count);
  return count;
}

std::string UnpackedFile::finish_checksum() {
  do {
    stored_ = {};
  } while (read_stored());
  return sum_.text();
}

std::string unpacker_versions_text() { return bzip2_version() + '\n' + xz_version(); }

}  // namespace triplemill::io
