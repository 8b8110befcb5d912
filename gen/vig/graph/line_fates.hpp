// Finds out, once for all blocks, which replayed lines are new and which are repeats.
#pragma once

#include "gen/vig/graph/graph_plan.hpp"

namespace triplemill::gen::vig {

/// What the seed shows of one statement.
struct StatementFacts {
  /// It holds a fresh value, so that no other block makes the same triple.
  bool is_own = false;
  /// Some column that it is made of gets new values.
  bool grows = false;
  /// Its lines, and those of them that no earlier row or statement had made.
  std::uint64_t lines = 0;
  std::uint64_t first_lines = 0;
};

/// Sets the `fates` of each query that is replayed and whose terms all have fixed frames. `facts`
/// has an element for each statement of each query.
void decide_fates(GraphPlan& plan, const std::vector<StatementFacts>& facts,
                  const ScaledDatabase& database);

}  // namespace triplemill::gen::vig
