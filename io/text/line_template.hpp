// A kind of line as fixed text with fields in between, such as the numbers of subject and object.
//
// A generator that writes through templates tells the compressor what repeats, so nothing has to
// be searched for. Where the text itself is wanted, a template is only formatted.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <vector>

namespace triplemill::io {

/// A short text that varies from line to line. It holds no zero byte, and zeros follow it.
class Field {
 public:
  static constexpr std::size_t capacity = 31;

  Field() = default;
  explicit Field(std::string_view text) { append(text); }
  /// In decimal digits.
  explicit Field(std::uint64_t number) {
    if (number >= 100'000'000) [[unlikely]] {
      set_large(number);
      return;
    }
    // The number is halved three times, in all lanes of one word at once.
    std::uint64_t digits = number / 10'000 | number % 10'000 << 32;
    std::uint64_t high = digits * 10'486 >> 20 & 0x0000007F0000007F;
    digits = high | (digits - 100 * high) << 16;
    high = digits * 103 >> 10 & 0x000F000F000F000F;
    digits = high | (digits - 10 * high) << 8;
    const int zeros = std::countr_zero(digits | std::uint64_t{1} << 56) / 8;
    digits = (digits | 0x3030303030303030) >> 8 * zeros;
    if (std::endian::native == std::endian::big) digits = __builtin_bswap64(digits);
    std::memcpy(bytes_.data(), &digits, sizeof digits);
    bytes_[capacity] = static_cast<char>(8 - zeros);
  }

  /// One after the other.
  Field(const Field& first, const Field& second) {
    if (std::endian::native == std::endian::big || first.size() + second.size() >= 16) {
      append(first.view()).append(second.view());
      return;
    }
    __extension__ using Wide = unsigned __int128;
    std::array<Wide, 2> words{};
    std::memcpy(words.data(), first.data(), sizeof(Wide));
    std::memcpy(&words[1], second.data(), sizeof(Wide));
    words[0] |= words[1] << 8 * first.size();
    std::memcpy(bytes_.data(), words.data(), sizeof(Wide));
    bytes_[capacity] = static_cast<char>(first.size() + second.size());
  }

  Field& append(std::string_view text);

  [[nodiscard]] std::size_t size() const { return static_cast<std::uint8_t>(bytes_[capacity]); }
  [[nodiscard]] const char* data() const { return bytes_.data(); }
  [[nodiscard]] std::string_view view() const { return {data(), size()}; }

  /// Returns the end of the copy, and may overwrite 32 bytes in all.
  char* copy_to(char* out) const {
    // Words are copied as they were stored, which spares the processor a wait.
    std::memcpy(out, data(), 8);
    if (size() > 8) [[unlikely]]
      std::memcpy(out + 8, data() + 8, bytes_.size() - 8);
    return out + size();
  }

 private:
  void set_large(std::uint64_t number);

  /// The last is the size.
  std::array<char, capacity + 1> bytes_{};
};

class LineWriter;

/// It is made by a LineWriter, to which it belongs and writes.
class LineTemplate {
 public:
  static constexpr std::size_t most_fields = 3;
  /// So much can be read past the end of any piece.
  static constexpr std::size_t slack_bytes = 128;
  /// The first 16 bytes of a field.
  using FieldStart = std::array<std::uint64_t, 2>;

  /// What a compressor remembers of the template's last line. Positions count the stream's bytes.
  struct LastLine {
    /// Like `start`, but 0 unless the next line can simply be laid against this one.
    std::uint64_t usable_start = 0;
    std::array<std::uint64_t, most_fields> field_ends{};
    std::array<FieldStart, most_fields> fields{};
    /// A head is a line's first piece. Equal numbers mean equal text.
    std::uint64_t head = 0;
    /// Of the line that followed it.
    std::uint64_t next_head = 0;
    FieldStart next_field{};
    std::uint64_t start = 0;
    /// The fixed text that it was written with, and where each piece of that began and ended.
    std::vector<char> text;
    std::array<std::uint32_t, most_fields + 2> bounds{};
    std::size_t field_count = 0;
  };

  explicit LineTemplate(LineWriter& out) : out_(out) {}

  /// A template may be given new text at any time. It compresses best if that is like the old.
  LineTemplate& clear();
  LineTemplate& add_text(std::string_view text);
  LineTemplate& add_field();

  /// Takes one field for each that was added. The text has to end the line.
  template <class... Fields>
  void write(const Fields&... fields);

  [[nodiscard]] std::size_t field_count() const { return field_count_; }
  [[nodiscard]] std::size_t fixed_bytes() const { return bounds_[field_count_ + 1]; }
  /// The text before a field, or after the last.
  [[nodiscard]] std::string_view piece(std::size_t index) const {
    return {text_.data() + bounds_[index], bounds_[index + 1] - bounds_[index]};
  }
  /// Copies the text into `last`.
  void remember_text();

 private:
  [[noreturn]] static void refuse_fields();

  LineWriter& out_;
  std::vector<char> text_ = std::vector<char>(slack_bytes);
  std::array<std::uint32_t, most_fields + 2> bounds_{};
  std::uint32_t field_count_ = 0;

 public:
  LastLine last;
};

/// Takes lines as templates and fields, without their text.
class TemplateSink {
 public:
  virtual ~TemplateSink() = default;

  virtual void write(LineTemplate& line) = 0;
  virtual void write(LineTemplate& line, const Field& first) = 0;
  virtual void write(LineTemplate& line, const Field& first, const Field& second) = 0;
  virtual void write(LineTemplate& line, const Field& first, const Field& second,
                     const Field& third) = 0;
  /// Of all lines so far.
  [[nodiscard]] virtual std::uint64_t text_bytes() const = 0;
};

}  // namespace triplemill::io
