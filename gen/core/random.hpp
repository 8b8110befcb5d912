// Counter-based random numbers for all suites but LUBM, which has its own.
#pragma once

#include <Random123/philox.h>

#include <cstdint>
#include <functional>
#include <vector>

namespace triplemill::gen {

/// A stream that depends only on its random seed, unit and purpose, so any unit can be made alone.
/// The distributions of <random> are not used, because their output differs between libraries.
class Random {
 public:
  Random(std::uint64_t random_seed, std::uint64_t unit, std::uint64_t purpose = 0)
      : key_{{random_seed, purpose}}, counter_{{0, unit, 0, 0}} {}

  std::uint64_t bits() {
    if (used_ == block_.size()) {
      block_ = r123::Philox4x64()(counter_, key_);
      ++counter_[0];
      used_ = 0;
    }
    return block_[used_++];
  }

  /// Its bias, at most bound / 2^64, is too small to show.
  std::uint64_t below(std::uint64_t bound) { return scale(bits(), bound); }
  std::uint64_t between(std::uint64_t least, std::uint64_t most) {
    return least + below(most - least + 1);
  }
  /// At least 0 and less than 1.
  double fraction() { return static_cast<double>(bits() >> 11) * 0x1p-53; }
  bool chance(double probability) { return fraction() < probability; }

  /// `bits` as a fraction of 2^64, times `bound`.
  static std::uint64_t scale(std::uint64_t bits, std::uint64_t bound) {
    __extension__ using Wide = unsigned __int128;
    return static_cast<std::uint64_t>(Wide{bits} * bound >> 64);
  }

 private:
  r123::Philox4x64::key_type key_;
  r123::Philox4x64::ctr_type counter_;
  r123::Philox4x64::ctr_type block_{};
  std::size_t used_ = block_.size();
};

/// Of the items, or of one `member` of each. Unlike std::shuffle it is the same in every library.
template <class Item, class Member = std::identity>
void shuffle(std::vector<Item>& items, Random& random, Member member = {}) {
  for (std::size_t size = items.size(); size > 1; --size) {
    std::swap(std::invoke(member, items[size - 1]), std::invoke(member, items[random.below(size)]));
  }
}

}  // namespace triplemill::gen
