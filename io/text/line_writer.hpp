// The N-Triples formatter of the hot path: lines are put together from ready-made pieces, or
// from templates.
#pragma once

#include <charconv>
#include <cstdint>
#include <cstring>
#include <deque>
#include <string_view>
#include <vector>

#include "io/base/file.hpp"
#include "io/text/line_template.hpp"

namespace triplemill::io {

constexpr std::size_t copy_block_bytes = 32;

/// Returns the end of the copy. It may read and overwrite up to a block past the text.
inline char* copy_in_blocks(std::string_view text, char* out) {
  std::size_t done = 0;
  do {
    std::memcpy(out + done, text.data() + done, copy_block_bytes);
    done += copy_block_bytes;
  } while (done < text.size());
  return out + text.size();
}

/// Text with slack behind it, so that it can be copied in wide blocks without regard to its end.
/// Its memory is kept when it is set again.
class Piece {
 public:
  Piece() : bytes_(copy_block_bytes) {}
  explicit Piece(std::string_view text)
      : bytes_(text.size() + copy_block_bytes), size_(text.size()) {
    text.copy(bytes_.data(), size_);
  }

  /// None of the pieces may be this one.
  template <class... Pieces>
  void set(const Pieces&... pieces) {
    size_ = (pieces.size() + ...);
    if (bytes_.size() < size_ + copy_block_bytes) bytes_.resize(2 * size_ + copy_block_bytes);
    char* out = bytes_.data();
    ((out = pieces.copy_to(out)), ...);
  }

  void set_number(std::uint64_t number) {
    size_ =
        std::to_chars(bytes_.data(), bytes_.data() + copy_block_bytes, number).ptr - bytes_.data();
  }

  char* copy_to(char* out) const { return copy_in_blocks(view(), out); }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::string_view view() const { return {bytes_.data(), size_}; }

 private:
  std::vector<char> bytes_;
  std::size_t size_ = 0;
};

/// Any text as a piece of a line.
struct Text {
  std::string_view view;

  [[nodiscard]] std::size_t size() const { return view.size(); }
  char* copy_to(char* out) const { return out + view.copy(out, view.size()); }
};

/// Collects whole lines and hands them to the sink whenever their buffer is full.
class LineWriter {
 public:
  /// Offers memory of the sink's own for the next lines, which saves it a copy.
  using BufferOffer = std::function<std::span<char>()>;

  /// Lines of templates go to `templates` if there is one, and else as text to the sink. That must
  /// not be written to once this writer is gone.
  explicit LineWriter(ByteSink sink, BufferOffer offer = {}, TemplateSink* templates = nullptr);
  LineWriter(const LineWriter&) = delete;
  LineWriter& operator=(const LineWriter&) = delete;

  /// It is empty, and lasts as long as this writer.
  LineTemplate& new_template() { return templates_.emplace_back(*this); }

  /// The pieces make one line; the last one brings the line end.
  template <class... Pieces>
  void line(const Pieces&... pieces) {
    const std::size_t needed = (pieces.size() + ...) + copy_block_bytes;
    if (needed > static_cast<std::size_t>(end_ - next_)) [[unlikely]]
      next_buffer(needed);
    char* out = next_;
    ++lines_;
    ((out = pieces.copy_to(out)), ...);
    next_ = out;
  }

  void flush();
  [[nodiscard]] std::uint64_t lines() const { return lines_; }

 private:
  friend class LineTemplate;

  void next_buffer(std::size_t needed);

  template <class... Fields>
  void fill(LineTemplate& kind, const Fields&... fields) {
    ++lines_;
    if (template_sink_ != nullptr && begin_ == nullptr) {
      template_sink_->write(kind, fields...);
    } else {
      format(kind, fields...);
    }
  }

  // It is kept out of line, so that the way to the sink saves no registers.
  template <class... Fields>
  [[gnu::noinline]] void format(LineTemplate& kind, const Fields&... fields) {
    if (template_sink_ != nullptr) [[unlikely]] {
      flush();
      return template_sink_->write(kind, fields...);
    }
    const std::size_t needed = kind.fixed_bytes() + (sizeof...(fields) + 1) * copy_block_bytes;
    if (needed > static_cast<std::size_t>(end_ - next_)) [[unlikely]]
      next_buffer(needed);
    char* out = next_;
    std::size_t index = 0;
    ((out = fields.copy_to(copy_in_blocks(kind.piece(index++), out))), ...);
    next_ = copy_in_blocks(kind.piece(index), out);
  }

  ByteSink sink_;
  BufferOffer offer_;
  TemplateSink* template_sink_;
  std::deque<LineTemplate> templates_;
  std::vector<char> own_buffer_;
  char* begin_ = nullptr;
  char* next_ = nullptr;
  char* end_ = nullptr;
  std::uint64_t lines_ = 0;
};

template <class... Fields>
void LineTemplate::write(const Fields&... fields) {
  if (sizeof...(fields) != field_count_) [[unlikely]]
    refuse_fields();
  out_.fill(*this, fields...);
}

using LineSource = std::function<void(LineWriter&)>;

}  // namespace triplemill::io
