// Writes matched blocks as one gzip member (RFC 1951 and 1952).
#pragma once

#include <memory>

#include "io/codec/line_encoder.hpp"

namespace triplemill::io {

std::unique_ptr<BlockFormat> make_gzip_member(ByteSink sink, Instructions instructions);

}  // namespace triplemill::io
