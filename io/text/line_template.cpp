#include "io/text/line_template.hpp"

#include <charconv>
#include <stdexcept>

namespace triplemill::io {

Field& Field::append(std::string_view text) {
  if (size() + text.size() > capacity || text.find('\0') != std::string_view::npos)
    throw std::logic_error("a field of a line is too long, or holds a zero byte");
  text.copy(&bytes_[size()], text.size());
  bytes_[capacity] = static_cast<char>(size() + text.size());
  return *this;
}

void Field::set_large(std::uint64_t number) {
  bytes_[capacity] =
      static_cast<char>(std::to_chars(bytes_.data(), &bytes_[capacity], number).ptr - data());
}

LineTemplate& LineTemplate::clear() {
  field_count_ = 0;
  bounds_[1] = 0;
  last.usable_start = 0;
  return *this;
}

LineTemplate& LineTemplate::add_text(std::string_view text) {
  const std::size_t size = fixed_bytes() + text.size();
  if (size > UINT32_MAX) throw std::length_error("a template of a line is too long");
  if (text_.size() < size + slack_bytes) text_.resize(size + size / 2 + slack_bytes);
  text.copy(&text_[fixed_bytes()], text.size());
  bounds_[field_count_ + 1] = static_cast<std::uint32_t>(size);
  last.usable_start = 0;
  return *this;
}

LineTemplate& LineTemplate::add_field() {
  if (field_count_ == most_fields) throw std::logic_error("a line has too many fields");
  ++field_count_;
  bounds_[field_count_ + 1] = bounds_[field_count_];
  last.usable_start = 0;
  return *this;
}

void LineTemplate::remember_text() {
  last.text.assign(text_.data(), text_.data() + fixed_bytes());
  last.bounds = bounds_;
  last.field_count = field_count_;
}

void LineTemplate::refuse_fields() {
  throw std::logic_error("a line has other fields than its template");
}

}  // namespace triplemill::io
