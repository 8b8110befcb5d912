// Writes lines that come as templates and fields as zstd frames, with no search and no text.
//
// A line is laid against the last line of its template. The fixed text becomes matches, and the
// bytes in which the fields differ become literals. Nearly all lines begin alike, so a match runs
// on past the end of a line and up to the next line's first field, and most lines cost one
// sequence for each field that differs. A template's first line, and its first with new text, is
// compared piece by piece with what the template or the line before it last wrote.
//
// The text is put together only if the frame is to have zstd's checksum.
#pragma once

#include <functional>
#include <memory>

#include "io/base/file.hpp"
#include "io/codec/simd.hpp"
#include "io/text/line_template.hpp"

namespace triplemill::io {

class TemplateEncoder : public TemplateSink {
 public:
  /// Passes on all that it holds. A later line begins a new frame.
  virtual void end_frame() = 0;
};

/// `before_frame` is called before anything of a frame goes to the sink.
std::unique_ptr<TemplateEncoder> make_template_encoder(ByteSink sink, bool has_checksum,
                                                       Instructions instructions,
                                                       std::function<void()> before_frame);

}  // namespace triplemill::io
