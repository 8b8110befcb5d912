// The mode `random`: values that know nothing of the seed database's but their type and their
// constraints.
#pragma once

#include "gen/core/random.hpp"
#include "gen/vig/scale/scaled_database.hpp"

namespace triplemill::gen::vig {

/// Keys stay as they are copied. A foreign key gets any parent, another fresh column any of its
/// block's values, and the rest any value of its type.
class RandomCells {
 public:
  RandomCells(const ScaledDatabase& database, Index table, std::uint64_t block,
              ScaledDatabase::Encoder encode);

  /// To be called for each row in turn.
  void replace(std::span<std::string_view> cells);

 private:
  struct Source {
    /// The place among the cells.
    Index at = 0;
    /// The columns of a foreign key have equal streams, and so draw the same parent.
    Random random;
    /// Where it is set, a row of this column is drawn, and its value taken from `values`.
    const Column* drawn = nullptr;
    Texts values;
    ColumnType type;
    std::string buffer;
  };

  std::vector<Source> sources_;
  ScaledDatabase::Encoder encode_;
};

}  // namespace triplemill::gen::vig
