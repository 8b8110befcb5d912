// The stream of java.util.Random, from which the original LUBM generator (UBA) draws.
#pragma once

#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace triplemill::gen::lubm {

class JavaRandom {
 public:
  explicit JavaRandom(std::uint64_t seed) : state_((seed ^ multiplier) & mask) {}

  std::uint32_t below(std::uint32_t bound) {
    if ((bound & (bound - 1)) == 0) {
      return static_cast<std::uint32_t>((std::uint64_t{bound} * next()) >> 31);
    }
    for (;;) {
      const std::uint32_t bits = next();
      const std::uint32_t value = bits % bound;
      if (bits - value + (bound - 1) < (1U << 31)) return value;
    }
  }

  std::uint32_t between(std::uint32_t least, std::uint32_t most) {
    return least + below(most - least + 1);
  }

  /// Fills `picks` as if each were taken out of the ascending list of the numbers below `bound`.
  void sample(std::span<std::uint32_t> picks, std::uint32_t bound) {
    // The list is never built: a position becomes a number by stepping over those already taken.
    taken_.clear();
    for (std::uint32_t& pick : picks) {
      pick = below(bound--);
      auto next_taken = taken_.begin();
      for (; next_taken != taken_.end() && *next_taken <= pick; ++next_taken) ++pick;
      taken_.insert(next_taken, pick);
    }
  }

 private:
  static constexpr std::uint64_t multiplier = 0x5DEECE66D;
  static constexpr std::uint64_t mask = (std::uint64_t{1} << 48) - 1;

  std::uint32_t next() {
    state_ = (state_ * multiplier + 11) & mask;
    return static_cast<std::uint32_t>(state_ >> 17);
  }

  std::uint64_t state_;
  std::vector<std::uint32_t> taken_;
};

}  // namespace triplemill::gen::lubm
