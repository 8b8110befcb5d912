// The stream of java.util.Random, from which the original LUBM generator (UBA) draws.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <span>

namespace triplemill::gen::lubm {

class JavaRandom {
 public:
  static constexpr std::uint32_t largest_bound = 256;

  explicit JavaRandom(std::uint64_t random_seed) : state_((random_seed ^ multiplier) & mask) {}

  std::uint32_t below(std::uint32_t bound) {
    std::uint32_t bits = next();
    if ((bound & (bound - 1)) == 0)
      return static_cast<std::uint32_t>((std::uint64_t{bound} * bits) >> 31);
    // Java draws again in the last, incomplete run of `bound` numbers. The first test is cheap.
    while (bits + bound > 1U << 31 && bits - bits % bound + bound > 1U << 31) [[unlikely]]
      bits = next();
    return bits % bound;
  }

  std::uint32_t between(std::uint32_t least, std::uint32_t most) {
    return least + below(most - least + 1);
  }

  /// Fills `picks` as if each were taken out of the ascending list of the numbers below `bound`,
  /// which is at most `largest_bound`.
  void sample(std::span<std::uint32_t> picks, std::uint32_t bound) {
    std::array<std::uint8_t, largest_bound + 1> left{};
    std::iota(left.begin(), left.end(), std::uint8_t{0});
    for (std::uint32_t& pick : picks) {
      const std::uint32_t place = below(bound--);
      pick = left[place];
      std::memmove(&left[place], &left[place + 1], bound - place);
    }
  }

  /// The same for the first `count` of a few picks, and any bound above their number. How many
  /// there are cannot be predicted, so all are drawn, and the stream is then set back.
  template <std::size_t Most>
  void sample(std::span<std::uint32_t, Most> picks, std::uint32_t count, std::uint32_t bound) {
    std::array<std::uint64_t, Most + 1> states{state_};
    for (std::size_t i = 0; i < Most; ++i) {
      picks[i] = below(bound--);
      states[i + 1] = state_;
    }
    state_ = states[count];
    // The list is never built: a position becomes a number by stepping over the earlier picks.
    for (std::size_t i = Most - 1; i > 0; --i) {
      for (std::size_t later = i; later < Most; ++later)
        picks[later] += picks[i - 1] <= picks[later] ? 1 : 0;
    }
  }

  /// Moves the stream on as `sample` would.
  void skip_sample(std::uint32_t count, std::uint32_t bound) {
    for (; count > 0; --count) below(bound--);
  }

  template <std::size_t Most>
  void skip_sample(std::uint32_t count, std::uint32_t bound) {
    std::array<std::uint32_t, Most> picks{};
    sample(std::span(picks), count, bound);
  }

 private:
  static constexpr std::uint64_t multiplier = 0x5DEECE66D;
  static constexpr std::uint64_t mask = (std::uint64_t{1} << 48) - 1;

  // The bits above the mask never reach those below it, so they are left in the state.
  std::uint32_t next() {
    state_ = state_ * multiplier + 11;
    return static_cast<std::uint32_t>((state_ & mask) >> 17);
  }

  std::uint64_t state_;
};

}  // namespace triplemill::gen::lubm
