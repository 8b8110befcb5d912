#include "io/codec/zstd_block.hpp"

#include <zstd.h>

#include <algorithm>
#include <utility>

namespace triplemill::io {
namespace {

/// A length is a symbol and the length's lowest bits.
struct LengthCode {
  std::uint32_t symbol = 0;
  std::uint32_t bits = 0;
};

/// The first `plain` symbols stand for one length each, the next have `widths` bits, and each of
/// the rest covers a power of two.
class LengthCodes {
 public:
  constexpr LengthCodes(std::uint32_t plain, std::initializer_list<std::uint32_t> widths) {
    std::uint32_t length = 0;
    std::uint32_t symbol = 0;
    const auto add = [&](std::uint32_t bits) {
      for (std::uint32_t i = 0; i < 1U << bits; ++i) short_[length++] = {symbol, bits};
      ++symbol;
    };
    while (symbol < plain) add(0);
    std::ranges::for_each(widths, add);
    symbol_less_bits_ = symbol - log2(length);
    while (length < short_.size()) add(log2(length));
  }

  [[nodiscard]] LengthCode of(std::uint32_t length) const {
    if (length < short_.size()) [[likely]]
      return short_[length];
    return {symbol_less_bits_ + log2(length), log2(length)};
  }

  static constexpr std::uint32_t log2(std::uint32_t value) { return 31 ^ std::countl_zero(value); }

 private:
  std::array<LengthCode, 512> short_{};
  std::uint32_t symbol_less_bits_ = 0;
};

constexpr LengthCodes literal_length_codes(16, {1, 1, 1, 1, 2, 2, 3, 3, 4});
constexpr LengthCodes match_length_codes(32, {1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5});
constexpr std::uint32_t least_match_length = 3;
constexpr std::uint32_t repeated_offset = 1;
constexpr std::uint32_t repeat_codes = 3;

enum LiteralsKind : std::uint8_t { raw = 0, with_table = 2, with_last_table = 3 };
constexpr std::uint8_t all_tables_follow = 0b10101000;
constexpr std::uint8_t all_tables_repeat = 0b11111100;

struct Sequence {
  std::uint32_t literals, length, offset;
  LengthCode literals_code, length_code;
  std::uint32_t offset_code;

  explicit Sequence(const Match* match)
      : literals(match->literals),
        length(match->length - least_match_length),
        offset(match->offset + repeat_codes),
        literals_code(literals < 16 ? LengthCode{literals, 0} : literal_length_codes.of(literals)),
        length_code(match_length_codes.of(length)) {
    // After no literals the code would mean another offset. A mask saves a branch here.
    const bool is_repeat = (match->offset ^ match[-1].offset) < (literals > 0 ? 1U : 0U);
    offset ^= (offset ^ repeated_offset) & (0 - std::uint32_t{is_repeat});
    offset_code = LengthCodes::log2(offset);
  }

  void write_lowest_bits(BitWriter& out) const {
    if (literals_code.bits != 0) [[unlikely]] {
      out.add_lowest(literals, literals_code.bits);
      out.flush();
    }
    out.add_lowest(length, length_code.bits);
    if (length_code.bits + offset_code > 29) [[unlikely]]
      out.flush();
    out.add_lowest(offset, offset_code);
    out.flush();
  }
};

bool is_ascii(std::string_view text) {
  std::uint8_t all = 0;
  for (const char byte : text) all |= static_cast<std::uint8_t>(byte);
  return all < 128;
}

}  // namespace

char* put_frame_header(char* out, int window_log, bool has_checksum) {
  out = put_little_endian(out, ZSTD_MAGICNUMBER, 4);
  out = put_little_endian(out, has_checksum ? 4 : 0, 1);
  return put_little_endian(out, (window_log - 10) << 3, 1);
}

char* put_block_header(char* out, ZstdBlockKind kind, std::size_t content_bytes) {
  return put_little_endian(out, static_cast<std::size_t>(kind) | content_bytes << 3,
                           zstd_block_header_bytes);
}

ZstdBlockCoder::ZstdBlockCoder(Instructions instructions, int window_log)
    : instructions_(instructions),
      literal_lengths_(36, 9),
      offsets_(window_log + 1, 8),
      match_lengths_(53, 9) {}

void ZstdBlockCoder::count(const MatchedBlock& block) {
  with_simd(instructions_, [&](auto /*kind*/) {
    for (const Match& match : block.matches) {
      const Sequence sequence(&match);
      literal_lengths_.count(sequence.literals_code.symbol);
      offsets_.count(sequence.offset_code);
      match_lengths_.count(sequence.length_code.symbol);
    }
  });
  huffman_.count(block.literals);
}

void ZstdBlockCoder::learn() {
  huffman_.learn();
  for (FseTable* table : {&literal_lengths_, &offsets_, &match_lengths_}) table->learn();
  is_huffman_known_ = is_fse_known_ = false;
}

char* ZstdBlockCoder::write(const MatchedBlock& block, char* out) {
  out = with_simd(instructions_, [&](auto) { return write_literals(block.literals, out); });
  out = write_sequences_header(block.matches.size(), out);
  if (block.matches.empty()) return out;
  return with_simd(instructions_, [&](auto) { return write_sequences(block.matches, out); });
}

// zstd reads its bit streams backwards, so this begins with the last match.
char* ZstdBlockCoder::write_sequences(std::span<const Match> matches, char* out) const {
  BitWriter bits(out);
  const Match* match = &matches.back();
  const Sequence last(match);
  std::uint32_t offset_state = offsets_.start_with(last.offset_code);
  std::uint32_t length_state = match_lengths_.start_with(last.length_code.symbol);
  std::uint32_t literals_state = literal_lengths_.start_with(last.literals_code.symbol);
  last.write_lowest_bits(bits);
  while (match != matches.data()) {
    const Sequence sequence(--match);
    offsets_.add(bits, offset_state, sequence.offset_code);
    match_lengths_.add(bits, length_state, sequence.length_code.symbol);
    literal_lengths_.add(bits, literals_state, sequence.literals_code.symbol);
    sequence.write_lowest_bits(bits);
  }
  match_lengths_.end(bits, length_state);
  offsets_.end(bits, offset_state);
  literal_lengths_.end(bits, literals_state);
  bits.add(1, 1);
  return bits.finish();
}

char* ZstdBlockCoder::write_literals(std::string_view literals, char* out) {
  // Both kinds of header are the widest of their kind.
  constexpr std::uint64_t widest = 3 << 2;
  const auto write_raw = [&] {
    char* const content = put_little_endian(out, raw | widest | literals.size() << 4, 3);
    return std::ranges::copy(literals, content).out;
  };
  if (literals.size() < 256 || !is_ascii(literals)) return write_raw();
  char* const content = out + 5;
  const LiteralsKind kind = is_huffman_known_ ? with_last_table : with_table;
  char* stream_sizes = kind == with_table ? huffman_.describe(content) : content;
  char* end = stream_sizes + 6;
  const std::size_t quarter = (literals.size() + 3) / 4;
  for (std::size_t i = 0; i < 4; ++i) {
    char* const stream = end;
    end = huffman_.write_stream(literals.substr(i * quarter, quarter), stream);
    if (i < 3) stream_sizes = put_little_endian(stream_sizes, end - stream, 2);
  }
  // Old decoders take literals that have not shrunk for damage.
  if (end - content >= std::ssize(literals)) return write_raw();
  is_huffman_known_ = true;
  put_little_endian(out, kind | widest | literals.size() << 4 | (end - content) << 22, 5);
  return end;
}

char* ZstdBlockCoder::write_sequences_header(std::size_t count, char* out) {
  constexpr std::size_t two_bytes = 0x80;
  constexpr std::size_t three_bytes = 0x7F00;
  if (count >= three_bytes) {
    out = put_little_endian(out, 0xFF | (count - three_bytes) << 8, 3);
  } else {
    if (count >= two_bytes) *out++ = static_cast<char>(two_bytes + (count >> 8));
    *out++ = static_cast<char>(count);
  }
  if (count == 0) return out;
  if (std::exchange(is_fse_known_, true)) return put_little_endian(out, all_tables_repeat, 1);
  out = put_little_endian(out, all_tables_follow, 1);
  return match_lengths_.describe(offsets_.describe(literal_lengths_.describe(out)));
}

}  // namespace triplemill::io
