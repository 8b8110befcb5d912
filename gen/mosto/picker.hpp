// Picks from a list by a distribution in constant time, by Walker's alias method.
#pragma once

#include "gen/core/random.hpp"
#include "gen/mosto/distribution.hpp"

namespace triplemill::gen::mosto {

class Picker {
 public:
  Picker() = default;
  Picker(const Distribution& distribution, std::uint64_t items);

  std::uint64_t operator()(Random& random) const {
    const std::uint64_t bits = random.bits();
    const Slot* slot = &slots_[Random::scale(bits, slots_.size())];
    if ((bits & 0xFFFFFFFF) >= slot->threshold) slot = &slots_[slot->alias];
    return slot->count == 1 ? slot->first : slot->first + random.below(slot->count);
  }

 private:
  struct Slot {
    std::uint64_t first;
    std::uint64_t count;
    /// Out of 2^32.
    std::uint64_t threshold;
    std::size_t alias;
  };

  std::vector<Slot> slots_;
};

}  // namespace triplemill::gen::mosto
