// Finds space for new values among the seed database's, on a line of whole numbers.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace triplemill::gen::vig {

/// Consecutive free places, which are counted without the taken ones.
struct Slots {
  std::int64_t first = 0;
  std::int64_t count = 0;
  /// At least and at most so many taken places lie below each of them.
  std::uint32_t least_taken = 0;
  std::uint32_t most_taken = ~std::uint32_t{0};

  void serialize(auto& archive, unsigned /*version*/) {
    archive& first& count& least_taken& most_taken;
  }
};

class NumberLine {
 public:
  NumberLine() = default;
  explicit NumberLine(std::vector<std::int64_t> taken);

  [[nodiscard]] std::int64_t place_of(const Slots& slots, std::int64_t at) const;

  // Both take the places of values, which are taken ones in rising order, and give each its own
  // slots. They do not leave the values' range where it has space.

  /// All get `count` slots between `lowest` and `highest`, or there is no result. `ceilings` is
  /// empty, or has for each a place below which its slots lie.
  [[nodiscard]] std::optional<std::vector<Slots>> allot_all(
      const std::vector<std::int64_t>& places, std::int64_t count, std::int64_t lowest,
      std::int64_t highest, const std::vector<std::int64_t>& ceilings = {}) const;
  /// Each gets up to `count` slots, and none lies beyond more than a fiftieth of the values.
  [[nodiscard]] std::vector<Slots> allot_nearby(const std::vector<std::int64_t>& places,
                                                std::int64_t count) const;

  void serialize(auto& archive, unsigned /*version*/) { archive& taken_; }

 private:
  /// The first slot at or above the place.
  [[nodiscard]] std::int64_t slot_from(std::int64_t place) const;
  /// With the bounds that make `place_of` quick.
  [[nodiscard]] Slots bounded(Slots slots) const;

  std::vector<std::int64_t> taken_;
};

}  // namespace triplemill::gen::vig
