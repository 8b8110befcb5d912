// Dense numbers for a dataset's terms, with no dictionary in memory.
//
// A first pass counts the terms that each shard has to itself, and notes which of the few shared
// ones occur. A prefix sum over the counts then tells each shard its first number.
#pragma once

#include <map>

#include "gen/core/generator.hpp"

namespace triplemill::gen {

/// The files of the dictionary, beside the shards and named as Wukong expects them.
inline constexpr std::string_view index_dictionary = "data/str_index";
inline constexpr std::string_view normal_dictionary = "data/str_normal";
/// Predicates and classes have numbers below this, and all other terms from it on.
inline constexpr std::uint64_t first_normal_number = 1 << 17;

struct TermCounts {
  /// For the first unit of each shard, how many terms the units before it have to themselves.
  std::map<std::uint64_t, std::uint64_t> before_unit;
  /// The merged `flags` of all shards.
  std::vector<std::uint64_t> shared;
};

/// What a suite that writes integer triples has besides. Its `files` hold the `index_dictionary`.
class TermNumbering {
 public:
  virtual ~TermNumbering() = default;

  /// Its only sum is the count of the units' own terms. Its flags stand for the shared ones.
  [[nodiscard]] virtual Tally count_terms(UnitRange units) const = 0;
  /// The dictionary needs them. Without them, each shard that is written makes the whole pass.
  virtual void use_counts(TermCounts counts) = 0;
  /// The lines of the `normal_dictionary`, in the order of their numbers.
  virtual void write_dictionary(io::LineWriter& out) const = 0;
};

}  // namespace triplemill::gen
