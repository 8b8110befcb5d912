// Finds out, once for all blocks, which replayed lines are new and which are repeats.
#pragma once

#include "gen/vig/graph/graph_plan.hpp"

namespace triplemill::gen::vig {

/// Sets the `line_statuses` of each query that is replayed and whose terms all have fixed frames.
/// `facts` has an element for each statement of each query.
void mark_duplicates(GraphPlan& plan, const std::vector<StatementFacts>& facts,
                     const ScaledDatabase& database);

}  // namespace triplemill::gen::vig
