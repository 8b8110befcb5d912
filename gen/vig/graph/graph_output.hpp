// Writes the virtual graph of the scaled database, block by block.
#pragma once

#include "gen/core/generator.hpp"
#include "gen/vig/graph/graph_plan.hpp"

namespace triplemill::gen::vig {

/// A unit is a whole block, and the last of them has the partial block too. Queries that need all
/// blocks together have one more unit.
Size graph_size(const ScaleOptions& options, const GraphPlan& plan);

/// The tally has a sum for each of the plan's terms.
Tally write_graph(const ScaledDatabase& database, const GraphPlan& plan, UnitRange units,
                  io::LineWriter& out);

}  // namespace triplemill::gen::vig
