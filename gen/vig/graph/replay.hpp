// Writes the rows that queries have on the seed with the values of one block.
#pragma once

#include "gen/vig/graph/distinct_lines.hpp"

namespace triplemill::gen::vig {

class Replay {
 public:
  Replay(const ScaledDatabase& database, std::uint64_t block)
      : database_(database), block_(block) {}

  /// Puts lines together from values that are encoded once for all queries. For queries with fates.
  void write_framed(const PlannedQuery& planned, DistinctLines& out);
  void pass_rows(const PlannedQuery& planned, TripleMaker& maker);

 private:
  struct LineFrame;

  const Texts& values_of(ColumnRef column);
  const Texts& encoded(ColumnRef column, Encoding encoding);
  LineFrame frame_of(const PlannedQuery& planned, Index statement);

  const ScaledDatabase& database_;
  std::uint64_t block_;
  std::map<ColumnRef, Texts> values_;
  std::map<std::pair<ColumnRef, Encoding>, Texts> encoded_;
};

}  // namespace triplemill::gen::vig
