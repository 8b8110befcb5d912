#include "io/codec/line_encoder.hpp"

#include <algorithm>

namespace triplemill::io {
namespace {

// Triples shrink to a twentieth or less. Long literals do not, and need a real search.
constexpr std::size_t least_ratio = 8;
constexpr std::size_t table_bytes = 1024;
// So much is written and matched while it is in the first-level cache.
constexpr std::size_t part_bytes = 16 << 10;
constexpr std::uint32_t blocks_for_a_count = 7;
constexpr std::uint32_t blocks_for_a_table = 21;
constexpr std::size_t longest_pause_bytes = 64 * std::size_t{LineMatcher::block_bytes};

class LineEncoder final : public Codec {
 public:
  LineEncoder(std::unique_ptr<BlockFormat> format, Content content, Instructions instructions)
      : format_(std::move(format)),
        matcher_(format_->farthest_offset(), instructions),
        pause_left_(content == Content::triple_lines ? 0 : SIZE_MAX) {}

  std::span<char> buffer() override {
    return pause_left_ > 0 ? std::span<char>() : matcher_.buffer().first(part_bytes);
  }

  void write(std::string_view bytes) override {
    while (!bytes.empty()) {
      const std::string_view part = bytes.substr(0, part_bytes);
      bytes.remove_prefix(part.size());
      if (pause_left_ > 0) {
        format_->write_by_library(part);
        pause_left_ -= std::min(pause_left_, part.size());
      } else {
        matcher_.add(part);
        if (matcher_.buffer().size() < part_bytes) end_block();
      }
    }
  }

  void finish() override {
    end_block();
    format_->finish();
  }

 private:
  // The longer the matcher keeps failing, the more seldom it is tried.
  void end_block() {
    const MatchedBlock block = matcher_.take_block();
    if (block.text.empty()) return;
    const TableUpkeep upkeep{blocks_ % blocks_for_a_count == 0, blocks_ % blocks_for_a_table == 0};
    ++blocks_;
    if (format_->write_matched(block, upkeep, block.text.size() / least_ratio + table_bytes)) {
      next_pause_ = 0;
      return;
    }
    format_->write_by_library(block.text);
    matcher_.forget();
    blocks_ = 0;
    pause_left_ = next_pause_;
    next_pause_ = std::min(2 * next_pause_ + LineMatcher::block_bytes, longest_pause_bytes);
  }

  std::unique_ptr<BlockFormat> format_;
  LineMatcher matcher_;
  /// Matched in a row.
  std::uint32_t blocks_ = 0;
  std::size_t pause_left_;
  std::size_t next_pause_ = 0;
};

}  // namespace

std::unique_ptr<Codec> make_line_encoder(std::unique_ptr<BlockFormat> format, Content content,
                                         Instructions instructions) {
  return std::make_unique<LineEncoder>(std::move(format), content, instructions);
}

}  // namespace triplemill::io
