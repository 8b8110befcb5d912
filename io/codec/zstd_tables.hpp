// zstd's entropy codes (RFC 8878, section 4).
// Every symbol has a code, so one table serves many blocks, whatever comes in them.
#pragma once

#include <array>
#include <string_view>

#include "io/codec/bits.hpp"

namespace triplemill::io {

class FseTable {
 public:
  /// At most 64 symbols and 9 bits.
  FseTable(std::uint32_t symbols, std::uint32_t state_bits);

  void count(std::uint32_t symbol) { ++counts_[symbol]; }
  void learn();
  [[nodiscard]] char* describe(char* out) const;

  /// Symbols are written from the last to the first.
  [[nodiscard]] std::uint32_t start_with(std::uint32_t symbol) const {
    return next_[steps_[symbol].first + shares_[symbol]];
  }
  void add(BitWriter& out, std::uint32_t& state, std::uint32_t symbol) const {
    const Step& step = steps_[symbol];
    const std::uint32_t bits = (state + step.to_bits) >> 16;
    out.add_lowest(state, bits);
    state = next_[step.first + (state >> bits)];
  }
  void end(BitWriter& out, std::uint32_t state) const { out.add_lowest(state, state_bits_); }

 private:
  struct Step {
    /// Added to a state, its upper half is the number of bits to write.
    std::uint32_t to_bits = 0;
    /// Added to the rest of the state, it is the place in `next_`.
    std::uint32_t first = 0;
  };

  void share_out_states();

  std::uint32_t symbols_;
  std::uint32_t state_bits_;
  std::array<Step, 64> steps_{};
  std::array<std::uint32_t, 64> counts_{}, shares_{};
  std::array<std::uint16_t, 512> next_{};
};

/// For ASCII only, which is what zstd's plain form of a table can hold.
class HuffmanTable {
 public:
  HuffmanTable() { learn(); }

  void count(std::string_view text) {
    for (const char byte : text) ++counts_[byte & 0x7F];
  }
  void learn();
  [[nodiscard]] char* describe(char* out) const;

  [[nodiscard]] char* write_stream(std::string_view ascii, char* out) const {
    BitWriter bits(out);
    const auto add = [&](std::size_t i) {
      const auto byte = static_cast<std::uint8_t>(ascii[i]);
      bits.add(codes_[byte].value, codes_[byte].bits);
    };
    std::size_t left = ascii.size();
    for (; left >= 4; left -= 4) {
      for (std::size_t i = 1; i <= 4; ++i) add(left - i);
      bits.flush();
    }
    while (left > 0) add(--left);
    bits.add(1, 1);
    return bits.finish();
  }

 private:
  std::array<std::uint32_t, 128> counts_{};
  std::array<Code, 128> codes_{};
  std::uint16_t longest_ = 0;
};

}  // namespace triplemill::io
