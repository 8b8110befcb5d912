#include "io/codec/zstd_tables.hpp"

#include <algorithm>

namespace triplemill::io {

FseTable::FseTable(std::uint32_t symbols, std::uint32_t state_bits)
    : symbols_(symbols), state_bits_(state_bits) {
  learn();
}

void FseTable::share_out_states() {
  std::uint64_t total = 1;
  for (const std::uint32_t count : counts_) total += count;
  const std::uint64_t spare = (1U << state_bits_) - symbols_;
  std::uint32_t left = 1U << state_bits_;
  for (std::uint32_t symbol = 0; symbol < symbols_; ++symbol) {
    shares_[symbol] = 1 + static_cast<std::uint32_t>(spare * counts_[symbol] / total);
    left -= shares_[symbol];
    counts_[symbol] /= 2;
  }
  *std::ranges::max_element(shares_) += left;
}

void FseTable::learn() {
  share_out_states();
  const std::uint32_t states = 1U << state_bits_;
  std::array<std::uint8_t, 512> symbol_of{};
  std::array<std::uint32_t, 64> free_place{};
  std::uint32_t state = 0;
  std::uint32_t first = 0;
  for (std::uint32_t symbol = 0; symbol < symbols_; ++symbol) {
    const std::uint32_t share = shares_[symbol];
    for (std::uint32_t i = 0; i < share; ++i) {
      symbol_of[state] = static_cast<std::uint8_t>(symbol);
      state = (state + states / 2 + states / 8 + 3) & (states - 1);
    }
    const std::uint32_t most_bits =
        state_bits_ + 1 - static_cast<std::uint32_t>(std::bit_width(share));
    steps_[symbol].to_bits = (most_bits << 16) - (share << most_bits);
    steps_[symbol].first = first - share;
    free_place[symbol] = first;
    first += share;
  }
  for (state = 0; state < states; ++state) {
    next_[free_place[symbol_of[state]]++] = static_cast<std::uint16_t>(states + state);
  }
}

char* FseTable::describe(char* out) const {
  BitWriter bits(out);
  bits.write(state_bits_ - 5, 4);
  std::uint32_t largest = (1U << state_bits_) + 1;
  for (const std::uint32_t share : std::span(shares_).first(symbols_)) {
    const std::uint32_t value = share + 1;
    const auto width = static_cast<std::uint32_t>(std::bit_width(largest));
    // As many of the smallest values are a bit shorter as there are values that cannot occur.
    const std::uint32_t short_values = (1U << width) - 1 - largest;
    if (value < short_values) {
      bits.write(value, width - 1);
    } else {
      bits.write(value < 1U << (width - 1) ? value : value + short_values, width);
    }
    largest -= share;
  }
  return bits.finish();
}

void HuffmanTable::learn() {
  const std::vector<std::uint16_t> lengths = code_lengths(counts_, 11);
  longest_ = std::ranges::max(lengths);
  std::uint16_t value = 0;
  for (std::uint16_t bits = longest_; bits > 0; --bits, value /= 2) {
    for (std::size_t byte = 0; byte < codes_.size(); ++byte) {
      if (lengths[byte] == bits) codes_[byte] = {value++, bits};
    }
  }
  for (std::uint32_t& count : counts_) count /= 2;
}

// The weight of the last symbol follows from the others.
char* HuffmanTable::describe(char* out) const {
  const std::size_t listed = codes_.size() - 1;
  const auto weight = [&](std::size_t i) { return i < listed ? longest_ + 1 - codes_[i].bits : 0; };
  *out++ = static_cast<char>(127 + listed);
  for (std::size_t i = 0; i < listed; i += 2) {
    *out++ = static_cast<char>(weight(i) * 16 + weight(i + 1));
  }
  return out;
}

}  // namespace triplemill::io
