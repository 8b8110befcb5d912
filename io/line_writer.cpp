#include "io/line_writer.hpp"

#include "io/stop.hpp"

namespace triplemill::io {
namespace {

// Few writes to a file, from the second-level cache.
constexpr std::size_t own_room_bytes = 256 << 10;

}  // namespace

LineWriter::LineWriter(ByteSink sink, RoomOffer offer)
    : sink_(std::move(sink)), offer_(std::move(offer)) {}

void LineWriter::flush() {
  throw_if_stop_requested();
  if (next_ != begin_) sink_({begin_, next_});
  begin_ = next_ = end_ = nullptr;
}

void LineWriter::make_room(std::size_t needed) {
  flush();
  std::span<char> room = offer_ ? offer_() : std::span<char>();
  if (room.size() < needed) {
    // It starts small, as many writers have only a few lines.
    own_room_.resize(
        std::max(needed, std::clamp<std::size_t>(4 * own_room_.size(), 4096, own_room_bytes)));
    room = own_room_;
  }
  begin_ = next_ = room.data();
  end_ = begin_ + room.size();
}

}  // namespace triplemill::io
