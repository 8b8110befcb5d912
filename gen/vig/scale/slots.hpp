// Finds room for new values among the seed's, on a line of whole numbers.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace triplemill::gen::vig {

/// Consecutive free places, which are counted without the taken ones.
struct Slots {
  std::int64_t first = 0;
  std::int64_t count = 0;
};

class NumberLine {
 public:
  NumberLine() = default;
  explicit NumberLine(std::vector<std::int64_t> taken);

  [[nodiscard]] std::int64_t place_of(std::int64_t slot) const;

  // Both take the places of values, which are taken ones in rising order, and give each its own
  // slots. They do not leave the values' range where it has room.

  /// All get `count` slots between `lowest` and `highest`, or there is no result.
  [[nodiscard]] std::optional<std::vector<Slots>> allot_all(const std::vector<std::int64_t>& places,
                                                            std::int64_t count, std::int64_t lowest,
                                                            std::int64_t highest) const;
  /// Each gets up to `count` slots, and none lies beyond more than a fiftieth of the values.
  [[nodiscard]] std::vector<Slots> allot_nearby(const std::vector<std::int64_t>& places,
                                                std::int64_t count) const;

  void serialize(auto& archive) { archive(taken_); }

 private:
  /// The first slot at or above the place.
  [[nodiscard]] std::int64_t slot_from(std::int64_t place) const;

  std::vector<std::int64_t> taken_;
};

}  // namespace triplemill::gen::vig
