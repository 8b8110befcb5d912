// Writes matched blocks as zstd frames (RFC 8878, section 3).
#pragma once

#include <memory>

#include "io/codec/line_encoder.hpp"

namespace triplemill::io {

std::unique_ptr<BlockFormat> make_zstd_frames(ByteSink sink, Instructions instructions,
                                              bool has_checksum = true);

}  // namespace triplemill::io
