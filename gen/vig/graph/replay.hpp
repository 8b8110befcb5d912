// Writes the rows that queries have on the seed with the values of one block.
#pragma once

#include "gen/vig/graph/distinct_lines.hpp"

namespace triplemill::gen::vig {

class Replay {
 public:
  Replay(const ScaledDatabase& database, std::uint64_t block)
      : database_(database), block_(block) {}

  /// Puts lines together from values that are encoded once for all queries. That needs a fixed
  /// frame for each term; if one has none, it writes nothing and returns false.
  bool write_framed(const PlannedQuery& planned, DistinctLines& out);
  void pass_rows(const PlannedQuery& planned, TripleMaker& maker);

 private:
  struct Encoded {
    Texts values;
    std::size_t longest = 0;
  };
  struct LineFrame;

  const Texts& values_of(ColumnRef column);
  const Encoded& encoded(ColumnRef column, Encoding encoding);
  std::optional<LineFrame> frame_of(const MappingQuery& query, const Statement& statement);

  const ScaledDatabase& database_;
  std::uint64_t block_;
  std::map<ColumnRef, Texts> values_;
  std::map<std::pair<ColumnRef, Encoding>, Encoded> encoded_;
};

}  // namespace triplemill::gen::vig
