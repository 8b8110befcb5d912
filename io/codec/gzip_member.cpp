#include "io/codec/gzip_member.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>

#include "io/codec/bits.hpp"

namespace triplemill::io {
namespace {

constexpr int window_log = 15;
constexpr std::string_view member_header{"\x1F\x8B\x08\0\0\0\0\0\0\x03", 10};
constexpr std::uint32_t end_of_block = 256;
constexpr std::uint32_t shortest_copy = 3;
// Deflate allows one more, which has a symbol of its own.
constexpr std::uint32_t longest_copy = 257;
// zlib's levels 1 to 3 cost the same on generated text, and 3 gives the smallest files.
constexpr int library_level = 3;

/// A length or a distance is a symbol and its lowest bits. The symbol has `kept` further bits.
struct Split {
  std::uint32_t bits, symbol;

  Split(std::uint32_t value, std::uint32_t kept)
      : bits(31 - kept - std::countl_zero(value | 1U << kept)),
        symbol((bits << kept) + (value >> bits)) {}
};

std::uint16_t reversed(std::uint32_t value, std::uint32_t bits) {
  std::uint32_t result = 0;
  for (; bits > 0; --bits, value /= 2) result = 2 * result + value % 2;
  return static_cast<std::uint16_t>(result);
}

template <std::size_t Symbols>
struct Alphabet {
  std::array<std::uint32_t, Symbols> counts{};
  std::array<Code, Symbols> codes{};

  void learn() {
    constexpr std::uint16_t longest = 14;
    const std::vector<std::uint16_t> lengths = code_lengths(counts, longest);
    std::uint32_t value = 0;
    for (std::uint16_t bits = 1; bits <= longest; ++bits, value *= 2) {
      for (std::size_t symbol = 0; symbol < Symbols; ++symbol) {
        if (lengths[symbol] == bits) codes[symbol] = {reversed(value++, bits), bits};
      }
    }
    for (std::uint32_t& count : counts) count /= 2;
  }

  void describe(BitWriter& out) const {
    for (const Code& code : codes) out.write(reversed(code.bits, 4), 4);
  }

  void add(BitWriter& out, std::uint32_t symbol) const {
    out.add(codes[symbol].value, codes[symbol].bits);
  }
};

/// Calls `on_copy` with the length and the distance, each less its least value.
void for_each_symbol(const MatchedBlock& block, auto on_literal, auto on_copy) {
  const char* literal = block.literals.data();
  const auto pass_literals = [&](const char* end) {
    while (literal != end) on_literal(static_cast<std::uint8_t>(*literal++));
  };
  for (const Match& match : block.matches) {
    pass_literals(literal + match.literals);
    std::uint32_t left = match.length;
    while (left > longest_copy) {
      const std::uint32_t part = std::min(longest_copy, left - shortest_copy);
      on_copy(part - shortest_copy, match.offset - 1);
      left -= part;
    }
    on_copy(left - shortest_copy, match.offset - 1);
  }
  pass_literals(block.literals.data() + block.literals.size());
}

class GzipMember final : public BlockFormat {
 public:
  GzipMember(ByteSink sink, Instructions instructions)
      : sink_(std::move(sink)), instructions_(instructions) {
    if (deflateInit2(&library_, library_level, Z_DEFLATED, -window_log, 8, Z_DEFAULT_STRATEGY) !=
        Z_OK) {
      throw std::bad_alloc();
    }
    bits_.move_to(std::ranges::copy(member_header, buffer_.data()).out);
  }
  ~GzipMember() override { deflateEnd(&library_); }

  [[nodiscard]] std::uint32_t farthest_offset() const override { return 1U << window_log; }

  // One deflate block, with one description of its codes, holds many matched blocks.
  bool write_matched(const MatchedBlock& block, TableUpkeep upkeep,
                     std::size_t most_bytes) override {
    if (upkeep.count_symbols) count(block);
    if (upkeep.learn_tables) begin_block();
    const BitWriter after = with_simd(instructions_, [&](auto) { return write(block, bits_); });
    if (after.place() > bits_.place() + most_bytes) return false;
    bits_ = after;
    pass(block.text);
    return true;
  }

  void write_by_library(std::string_view text) override {
    if (open_ == Block::ours) end_with_empty_block(false);
    open_ = Block::of_library;
    compress(text, Z_NO_FLUSH);
    pass(text);
  }

  void finish() override {
    end_with_empty_block(true);
    bits_.write(checksum_, 32);
    bits_.write(text_bytes_, 32);
    drain();
  }

 private:
  enum class Block { none, ours, of_library };

  void count(const MatchedBlock& block) {
    for_each_symbol(
        block, [&](std::uint8_t byte) { ++literals_.counts[byte]; },
        [&](std::uint32_t length, std::uint32_t distance) {
          ++literals_.counts[end_of_block + 1 + Split(length, 2).symbol];
          ++distances_.counts[Split(distance, 1).symbol];
        });
  }

  [[nodiscard]] BitWriter write(const MatchedBlock& block, BitWriter out) const {
    for_each_symbol(
        block,
        [&](std::uint8_t byte) {
          literals_.add(out, byte);
          out.flush();
        },
        [&](std::uint32_t length, std::uint32_t distance) {
          const Split of_length(length, 2);
          const Split of_distance(distance, 1);
          literals_.add(out, end_of_block + 1 + of_length.symbol);
          out.add_lowest(length, of_length.bits);
          distances_.add(out, of_distance.symbol);
          out.add_lowest(distance, of_distance.bits);
          out.flush();
        });
    return out;
  }

  void begin_block() {
    end_block();
    literals_.learn();
    distances_.learn();
    constexpr std::uint32_t with_own_codes = 0b100;
    bits_.add(with_own_codes, 3);
    bits_.add(literals_.codes.size() - 257, 5);
    bits_.add(distances_.codes.size() - 1, 5);
    // Of the 19 symbols for code lengths, the three for runs are unused and the rest take 4 bits.
    bits_.write(19 - 4, 4);
    for (int symbol = 0; symbol < 19; ++symbol) bits_.write(symbol < 3 ? 0 : 4, 3);
    literals_.describe(bits_);
    distances_.describe(bits_);
    open_ = Block::ours;
  }

  void end_block() {
    if (open_ == Block::ours) literals_.add(bits_, end_of_block);
    if (open_ == Block::of_library) {
      compress({}, Z_SYNC_FLUSH);
      deflateReset(&library_);
    }
    open_ = Block::none;
  }

  // A stored block is the way to end on a whole byte.
  void end_with_empty_block(bool is_last) {
    end_block();
    bits_.add(is_last ? 1 : 0, 3);
    bits_ = BitWriter(bits_.finish());
    bits_.write(0xFFFF0000, 32);
  }

  void compress(std::string_view text, int flush) {
    library_.next_in = reinterpret_cast<const Bytef*>(text.data());
    library_.avail_in = static_cast<uInt>(text.size());
    do {
      drain();
      library_.next_out = reinterpret_cast<Bytef*>(buffer_.data());
      library_.avail_out = LineMatcher::block_bytes / 2;
      deflate(&library_, flush);
      bits_.move_to(reinterpret_cast<char*>(library_.next_out));
    } while (library_.avail_in > 0 || library_.avail_out == 0);
  }

  void pass(std::string_view text) {
    checksum_ = crc32_z(checksum_, reinterpret_cast<const Bytef*>(text.data()), text.size());
    text_bytes_ += static_cast<std::uint32_t>(text.size());
    if (bits_.place() > buffer_.data() + LineMatcher::block_bytes / 2) drain();
  }

  void drain() {
    if (bits_.place() != buffer_.data()) sink_({buffer_.data(), bits_.place()});
    bits_.move_to(buffer_.data());
  }

  ByteSink sink_;
  Instructions instructions_;
  z_stream library_{};
  Block open_ = Block::none;
  Alphabet<286> literals_;
  Alphabet<30> distances_;
  std::vector<char> buffer_ = std::vector<char>(3 * LineMatcher::block_bytes);
  BitWriter bits_{buffer_.data()};
  uLong checksum_ = 0;
  std::uint32_t text_bytes_ = 0;
};

}  // namespace

std::unique_ptr<BlockFormat> make_gzip_member(ByteSink sink, Instructions instructions) {
  return std::make_unique<GzipMember>(std::move(sink), instructions);
}

}  // namespace triplemill::io
