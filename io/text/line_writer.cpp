#include "io/text/line_writer.hpp"

#include "io/base/stop.hpp"

namespace triplemill::io {
namespace {

// Few writes to a file, from the second-level cache.
constexpr std::size_t own_buffer_bytes = 256 << 10;

}  // namespace

LineWriter::LineWriter(ByteSink sink, BufferOffer offer, TemplateSink* templates)
    : sink_(std::move(sink)), offer_(std::move(offer)), template_sink_(templates) {}

void LineWriter::flush() {
  throw_if_stop_requested();
  if (next_ != begin_) sink_({begin_, next_});
  begin_ = next_ = end_ = nullptr;
}

void LineWriter::next_buffer(std::size_t needed) {
  flush();
  std::span<char> buffer = offer_ ? offer_() : std::span<char>();
  if (buffer.size() < needed) {
    // It starts small, as many writers have only a few lines.
    own_buffer_.resize(
        std::max(needed, std::clamp<std::size_t>(4 * own_buffer_.size(), 4096, own_buffer_bytes)));
    buffer = own_buffer_;
  }
  begin_ = next_ = buffer.data();
  end_ = begin_ + buffer.size();
}

}  // namespace triplemill::io
