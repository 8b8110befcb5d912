#include "io/line_writer.hpp"

#include "io/stop.hpp"

namespace triplemill::io {
namespace {

// Small enough to stay in the second-level cache beside the compressor's window.
constexpr std::size_t buffer_bytes = 128 << 10;

}  // namespace

LineWriter::LineWriter(ByteSink sink) : sink_(std::move(sink)), buffer_(buffer_bytes) {}

void LineWriter::flush() {
  throw_if_stop_requested();
  if (used_ > 0) sink_({buffer_.data(), std::exchange(used_, 0)});
}

void LineWriter::make_room(std::size_t needed) {
  flush();
  if (needed > buffer_.size()) buffer_.resize(needed);
}

}  // namespace triplemill::io
