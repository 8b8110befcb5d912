// Writes the rows that queries have on the seed database with the values of other blocks.
#pragma once

#include "gen/core/generator.hpp"
#include "gen/vig/graph/distinct_lines.hpp"

namespace triplemill::gen::vig {

class Replay {
 public:
  /// A column's values are numbered on from one of the blocks to the next.
  Replay(const ScaledDatabase& database, UnitRange blocks) : database_(database), blocks_(blocks) {}

  /// Puts lines together from values that are encoded once for all queries. For queries with
  /// `line_statuses`.
  void write_framed(const PlannedQuery& planned, DistinctLines& out);
  void pass_rows(const PlannedQuery& planned, TripleMaker& maker);

 private:
  struct LineFrame;

  const Texts& values_of(ColumnRef column);
  const Texts& encoded(ColumnRef column, Encoding encoding);
  LineFrame frame_of(const PlannedQuery& planned, Index statement);

  const ScaledDatabase& database_;
  UnitRange blocks_;
  std::map<ColumnRef, Texts> values_;
  std::map<std::pair<ColumnRef, Encoding>, Texts> encoded_;
};

/// The query with these rows of its table in place of the seed database's, for a replay of the last
/// whole block and the partial one. The rows are numbered on through both.
PlannedQuery with_last_rows(const PlannedQuery& planned, const Indexes& rows,
                            const ScaledDatabase& database);

}  // namespace triplemill::gen::vig
