#include "io/syntax/line_reader.hpp"

#include <algorithm>
#include <cstring>

#include "io/base/limits.hpp"

namespace triplemill::io {

std::size_t LineReader::find(char letter, std::size_t& known) {
  const std::string_view text(buffer_.data(), end_);
  return known = std::min(text.find(letter, std::max(known, begin_)), end_);
}

void LineReader::read_more() {
  if (begin_ > 0) std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
  for (std::size_t* place : {&end_, &next_lf_, &next_cr_}) *place -= begin_;
  begin_ = 0;
  if (end_ >= limits::line.most) {
    ++count_;
    bad_syntax("the line is past the limit of {} MiB", limits::line.most / limits::mib);
  }
  if (end_ == buffer_.size()) buffer_.resize(2 * end_);
  const std::size_t count = source_(std::span(buffer_).subspan(end_));
  end_ += count;
  has_ended_ = count == 0;
}

std::string_view LineReader::next() {
  for (;; read_more()) {
    const std::size_t lf = find('\n', next_lf_);
    const std::size_t cr = find('\r', next_cr_);
    // A CR ends the line only once it is known that no LF follows it.
    const std::size_t last = cr + 1 < lf ? cr : lf;
    if (last == end_ && !has_ended_) continue;
    const std::string_view line(buffer_.data() + begin_, std::min(last + 1, end_) - begin_);
    begin_ += line.size();
    if (!line.empty()) ++count_;
    return line;
  }
}

}  // namespace triplemill::io
