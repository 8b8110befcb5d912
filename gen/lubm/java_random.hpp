// The stream of java.util.Random, from which the original LUBM generator (UBA) draws.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace triplemill::gen::lubm {

class JavaRandom {
 public:
  explicit JavaRandom(std::uint64_t random_seed) : state_((random_seed ^ multiplier) & mask) {}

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
    // Those are kept in order without branches, which could not be predicted.
    taken_.resize(std::max(taken_.size(), picks.size()));
    for (std::size_t count = 0; count < picks.size(); ++count) {
      const std::span taken(taken_.data(), count);
      std::uint32_t pick = below(bound--);
      for (const std::uint32_t number : taken) pick += number <= pick ? 1 : 0;
      picks[count] = pick;
      for (std::uint32_t& number : taken) {
        const std::uint32_t smaller = std::min(number, pick);
        pick += number - smaller;
        number = smaller;
      }
      taken_[count] = pick;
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
