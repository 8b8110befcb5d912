#include "io/codec/zstd_frames.hpp"

#include <zstd.h>

#include <utility>

#include "io/base/error.hpp"
#include "io/base/owner.hpp"
#include "io/codec/paced_checksum.hpp"
#include "io/codec/zstd_block.hpp"

namespace triplemill::io {
namespace {

constexpr int window_log = 17;
constexpr std::size_t drain_bytes = 64 << 10;

// Higher levels are slower, and no smaller on generated text.
constexpr int library_level = 1;

class ZstdFrames final : public BlockFormat {
 public:
  ZstdFrames(ByteSink sink, bool has_checksum, Instructions instructions)
      : sink_(std::move(sink)), has_checksum_(has_checksum), coder_(instructions, window_log) {}

  [[nodiscard]] std::uint32_t farthest_offset() const override { return (1U << window_log) - 1; }

  bool write_matched(const MatchedBlock& block, TableUpkeep upkeep,
                     std::size_t most_bytes) override {
    const std::string_view text = block.text;
    if (upkeep.count_symbols) coder_.count(block);
    if (upkeep.learn_tables) coder_.learn();
    const std::string_view content{scratch_.data(), coder_.write(block, scratch_.data())};
    if (content.size() > most_bytes) return false;
    open(Frame::ours);
    if (content.size() < text.size()) {
      add_block(ZstdBlockKind::compressed, content);
    } else {
      add_block(ZstdBlockKind::raw, text);
      coder_.learn();
    }
    checksum_ = block.checksum;
    if (out_.size() >= drain_bytes) drain();
    return true;
  }

  void write_by_library(std::string_view text) override {
    open(Frame::of_library);
    compress(text, ZSTD_e_continue);
    if (out_.size() >= drain_bytes) drain();
  }

  void finish() override {
    if (open_ == Frame::none) open(Frame::ours);
    open(Frame::none);
    drain();
  }

 private:
  enum class Frame { none, ours, of_library };

  void add(std::uint64_t value, std::size_t bytes) {
    out_.resize(out_.size() + bytes);
    put_little_endian(&out_[out_.size() - bytes], value, bytes);
  }

  void add_block(ZstdBlockKind kind, std::string_view content) {
    std::array<char, zstd_block_header_bytes> header{};
    out_.append(header.data(), put_block_header(header.data(), kind, content.size()));
    out_ += content;
  }

  void open(Frame frame) {
    if (frame == open_) return;
    if (open_ == Frame::of_library) compress({}, ZSTD_e_end);
    if (open_ == Frame::ours) {
      add_block(ZstdBlockKind::last_raw, {});
      if (has_checksum_) add(checksum_, 4);
    }
    open_ = frame;
    if (frame == Frame::ours) {
      std::array<char, 8> header{};
      out_.append(header.data(), put_frame_header(header.data(), window_log, has_checksum_));
    } else if (frame == Frame::of_library && !library_) {
      library_.reset(ZSTD_createCCtx());
      ZSTD_CCtx_setParameter(library_.get(), ZSTD_c_compressionLevel, library_level);
      ZSTD_CCtx_setParameter(library_.get(), ZSTD_c_checksumFlag, has_checksum_ ? 1 : 0);
    }
  }

  void compress(std::string_view text, ZSTD_EndDirective directive) {
    ZSTD_inBuffer in{text.data(), text.size(), 0};
    for (bool more = true; more;) {
      const std::size_t used = out_.size();
      out_.resize(used + drain_bytes / 4);
      ZSTD_outBuffer out{out_.data(), out_.size(), used};
      const std::size_t left = ZSTD_compressStream2(library_.get(), &out, &in, directive);
      if (ZSTD_isError(left) != 0) fail("zstd cannot compress: {}", ZSTD_getErrorName(left));
      out_.resize(out.pos);
      more = directive == ZSTD_e_end ? left != 0 : in.pos < in.size;
    }
  }

  void drain() {
    sink_(out_);
    out_.clear();
  }

  ByteSink sink_;
  bool has_checksum_;
  ZstdBlockCoder coder_;
  Frame open_ = Frame::none;
  std::uint64_t checksum_ = PacedChecksum().digest({}, 0);
  Owner<ZSTD_CCtx, ZSTD_freeCCtx> library_;
  std::vector<char> scratch_ = std::vector<char>(ZstdBlockCoder::most_bytes);
  std::string out_;
};

}  // namespace

std::unique_ptr<BlockFormat> make_zstd_frames(ByteSink sink, Instructions instructions,
                                              bool has_checksum) {
  return std::make_unique<ZstdFrames>(std::move(sink), has_checksum, instructions);
}

}  // namespace triplemill::io
