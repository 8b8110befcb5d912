// Duplicate elimination: decides in advance which lines of a mapping repeat an earlier line.
//
// Several rows or queries can give the same triple, and we write it only once. Looking up every
// line in a hash set would take much of the time, so we avoid that where we can.
//
// The scaled database consists of blocks, and each block is a copy of the seed database in which
// the values of each domain are replaced one to one. Take the statements that put the same domains
// into the same templates. Two of their lines are equal in a block exactly if they have the same
// values in the seed database. So we find those duplicates once, and the result holds in all
// blocks.
//
// The argument fails if a statement with other templates could give one of the same lines, if a
// template such as "{a}-{b}" is ambiguous, or if two values can become one, as rounded geometries
// can. Such lines keep the status `unknown`, and DistinctLines looks them up as they are written.
#pragma once

#include "gen/vig/graph/graph_plan.hpp"

namespace triplemill::gen::vig {

/// Sets the `line_statuses` of each query that is replayed and whose terms all have fixed frames.
/// `facts` has an element for each statement of each query.
void mark_duplicates(GraphPlan& plan, const std::vector<StatementFacts>& facts,
                     const ScaledDatabase& database);

}  // namespace triplemill::gen::vig
