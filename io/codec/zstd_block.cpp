#include "io/codec/zstd_block.hpp"

#include <zstd.h>

#include <algorithm>
#include <utility>

namespace triplemill::io {
namespace {

constexpr std::uint32_t least_match_length = 3;
constexpr std::uint32_t repeated_offset = 1;
constexpr std::uint32_t repeat_codes = 3;

enum LiteralsKind : std::uint8_t { raw = 0, with_table = 2, with_last_table = 3 };
constexpr std::uint8_t all_tables_follow = 0b10101000;
constexpr std::uint8_t all_tables_repeat = 0b11111100;

// These have no branch, so that the compiler makes vector instructions of a loop around them.

std::uint32_t log2_of(std::uint32_t value) {
  return (std::bit_cast<std::uint32_t>(static_cast<float>(static_cast<int>(value))) >> 23) - 127;
}

/// `amount` if the value is at least `least`, and else 0.
std::uint32_t from(std::uint32_t value, std::uint32_t least, std::uint32_t amount) {
  return amount & static_cast<std::uint32_t>(static_cast<int>(least - 1 - value) >> 31);
}

/// A length or an offset is a symbol and so many of its lowest bits.
struct Coded {
  std::uint32_t symbol, bits, lowest;

  Coded(std::uint32_t value, std::uint32_t bit_count, std::uint32_t first_symbol)
      : symbol(first_symbol + (value >> bit_count)),
        bits(bit_count),
        lowest(value - (value >> bit_count << bit_count)) {}
};

// The two tables of RFC 8878, section 3.1.1.3.2.1.1, as the steps by which they grow.

Coded coded_literals(std::uint32_t n) {
  return {n,
          from(n, 16, 1) + from(n, 24, 1) + from(n, 32, 1) + from(n, 48, 1) +
              from(n, 64, log2_of(n) - 4),
          from(n, 16, 8) + from(n, 24, 6) + from(n, 32, 4) + from(n, 48, 3) +
              from(n, 64, log2_of(n) - 3)};
}

Coded coded_length(std::uint32_t n) {
  return {n,
          from(n, 32, 1) + from(n, 40, 1) + from(n, 48, 1) + from(n, 64, 1) + from(n, 96, 1) +
              from(n, 128, log2_of(n) - 5),
          from(n, 32, 16) + from(n, 40, 10) + from(n, 48, 6) + from(n, 64, 4) + from(n, 96, 3) +
              from(n, 128, log2_of(n) - 4)};
}

/// The symbols and further bits of some matches in a row.
struct Sequences {
  static constexpr std::size_t most = 256;

  void set(std::span<const Match> matches) {
    const Match* __restrict const first = matches.data();
    size = matches.size();
    std::array<std::uint32_t, most + 1> distances;
    distances[0] = first[-1].offset;
    for (std::size_t i = 0; i < matches.size(); ++i) {
      literals[i] = first[i].literals;
      lengths[i] = first[i].length;
      distances[i + 1] = first[i].offset;
    }
    for (std::size_t i = 0; i < matches.size(); ++i) {
      // After no literals the code for a repeat would mean another offset.
      const std::uint32_t is_repeat =
          from(literals[i], 1, ~from(distances[i + 1] ^ distances[i], 1, UINT32_MAX));
      const std::uint32_t value =
          ((distances[i + 1] + repeat_codes) & ~is_repeat) | (repeated_offset & is_repeat);
      const Coded offset(value, log2_of(value), log2_of(value) - 1);
      const Coded literal = coded_literals(literals[i]);
      const Coded length = coded_length(lengths[i] - least_match_length);
      literals[i] = literal.symbol;
      lengths[i] = length.symbol;
      offsets[i] = offset.symbol;
      bit_counts[i] = literal.bits + length.bits + offset.bits;
      bits[i] = (literal.lowest | length.lowest << literal.bits) |
                std::uint64_t{offset.lowest} << std::uint64_t{literal.bits + length.bits};
    }
  }

  std::array<std::uint32_t, most> literals, lengths, offsets, bit_counts;
  std::array<std::uint64_t, most> bits;
  std::size_t size = 0;
};

/// Calls `visit` for runs of the matches, from the last to the first.
void for_each_run(std::span<const Match> matches, Instructions instructions, auto visit) {
  Sequences run;
  for (; !matches.empty(); matches = matches.first(matches.size() - run.size)) {
    with_simd(instructions,
              [&](auto) { run.set(matches.last(std::min(matches.size(), Sequences::most))); });
    visit(run);
  }
}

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
  for_each_run(block.matches, instructions_, [&](const Sequences& run) {
    for (std::size_t i = 0; i < run.size; ++i) {
      literal_lengths_.count(run.literals[i]);
      offsets_.count(run.offsets[i]);
      match_lengths_.count(run.lengths[i]);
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
  return write_sequences(block.matches, out);
}

// zstd reads its bit streams backwards, so this begins with the last match.
char* ZstdBlockCoder::write_sequences(std::span<const Match> matches, char* out) const {
  struct Stream {
    BitWriter bits;
    std::uint32_t offset = 0, length = 0, literals = 0;
  };
  const auto add_run = [](const ZstdBlockCoder& tables, const Sequences& run, std::size_t left,
                          Stream state) {
    while (left-- > 0) {
      tables.offsets_.add(state.bits, state.offset, run.offsets[left]);
      tables.match_lengths_.add(state.bits, state.length, run.lengths[left]);
      tables.literal_lengths_.add(state.bits, state.literals, run.literals[left]);
      // The symbols have taken up to 26 bits.
      if (run.bit_counts[left] > 30) [[unlikely]]
        state.bits.flush();
      state.bits.write(run.bits[left], run.bit_counts[left]);
    }
    // Otherwise GCC keeps two states in one vector register, which lengthens their chains.
    asm("" : "+r"(state.offset), "+r"(state.length));
    return state;
  };
  Stream stream{BitWriter(out)};
  bool has_begun = false;
  for_each_run(matches, instructions_, [&](const Sequences& run) {
    std::size_t left = run.size;
    if (!std::exchange(has_begun, true)) {
      --left;
      stream.offset = offsets_.start_with(run.offsets[left]);
      stream.length = match_lengths_.start_with(run.lengths[left]);
      stream.literals = literal_lengths_.start_with(run.literals[left]);
      stream.bits.write(run.bits[left], run.bit_counts[left]);
    }
    stream = with_simd(instructions_, [&](auto) { return add_run(*this, run, left, stream); });
  });
  match_lengths_.end(stream.bits, stream.length);
  offsets_.end(stream.bits, stream.offset);
  literal_lengths_.end(stream.bits, stream.literals);
  stream.bits.add(1, 1);
  return stream.bits.finish();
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
