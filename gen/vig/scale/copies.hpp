// What each value of a domain becomes in each block. Block 0 is the seed database.
#pragma once

#include "gen/vig/scale/domains.hpp"
#include "gen/vig/scale/geometry.hpp"
#include "gen/vig/scale/slots.hpp"

namespace triplemill::gen::vig {

/// Copies of different values always differ, and no copy is another value of the seed database. So
/// every block has the seed database's keys, joins and multiplicities. The exception is geometries
/// that differ only in spelling, or beyond 15 digits.
struct Copies {
  enum class Way : std::uint8_t {
    kept,
    /// A nearby number, day or second.
    number,
    day,
    second,
    /// The text and a tag for the block.
    tagged,
    /// A text with no space for a tag has its end replaced.
    coded,
    geometry,
    uuid,
    bytes,
    /// A number with more digits than we count with has its last ones replaced.
    wide
  };

  struct Entry {
    Way way = Way::kept;
    /// Shifts the turns that the blocks take at the slots.
    Index phase = 0;
    Slots slots;

    void serialize(auto& archive, unsigned /*version*/) { archive& way& slots& phase; }
  };

  /// One for each of the domain's values.
  std::vector<Entry> entries;
  std::uint64_t blocks = 1;
  std::uint64_t salt = 0;
  NumberLine numbers;
  /// Of a number, behind the point.
  int digits = 0;
  NumberLine codes;
  std::string alphabet;
  std::uint32_t tag_width = 0;
  std::uint32_t code_width = 0;
  /// 0 is no limit.
  std::uint32_t most_letters = 0;
  Box box;

  /// With too few slots, the blocks take turns at them and, last, at the value itself.
  [[nodiscard]] std::uint64_t turns(Index entry) const {
    return std::min<std::uint64_t>(entries[entry].slots.count + 1,
                                   std::max<std::uint64_t>(blocks - 1, 1));
  }
  [[nodiscard]] std::uint64_t turn_of(Index entry, std::uint64_t block) const {
    return (block + salt + entries[entry].phase) % turns(entry);
  }
  void append(std::string& out, Index entry, std::string_view value, std::uint64_t block) const {
    const bool stays = block == 0 || entries[entry].way == Way::kept;
    append_turn(out, entry, value, stays ? 0 : turn_of(entry, block), block);
  }
  void append_turn(std::string& out, Index entry, std::string_view value, std::uint64_t turn,
                   std::uint64_t block) const;
  void serialize(auto& archive, unsigned /*version*/) {
    archive& entries& blocks& salt& numbers& digits& codes& alphabet& tag_width& code_width&
        most_letters& box;
  }
};

/// For some of a domain's values, by their place, a value below which their copies have to stay.
using Ceilings = std::multimap<Index, std::string_view>;

/// Refuses a fresh domain whose type has no space for so many blocks.
Copies plan_copies(const Domain& domain, const Database& seed_database, std::uint64_t blocks,
                   std::uint64_t random_seed, const Ceilings& ceilings = {});
/// Those that are copied as plain text.
Indexes values_with_tags(const Domain& domain, const Database& seed_database);

inline constexpr std::size_t wide_tail = 15;
/// The digits of a number with so many behind its point, and no fewer than `wide_tail` in all.
std::string digits_of(std::string_view number, int behind_point);

/// `number` divided by ten to the power of `digits`.
void append_scaled(std::string& out, std::int64_t number, int digits);
void append_day(std::string& out, std::int64_t day);
void append_second(std::string& out, std::int64_t second_of_day);
void append_uuid(std::string& out, std::uint64_t high, std::uint64_t low);

inline constexpr std::int64_t seconds_per_day = 86'400;
/// 0001-01-01, from which moments are counted so that none is negative.
inline constexpr std::int64_t first_day = -719'162;

}  // namespace triplemill::gen::vig
