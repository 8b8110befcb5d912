// Scores a system's replies, and takes expected answers from those of a reference system.
#pragma once

#include "exec/workload/workload.hpp"

namespace triplemill::exec {

/// Fills in the row's times and scores. Throws SystemFailure for a reply that is not whole.
void score_reply(const Reply& reply, ExpectedAnswers& expected, Measurement& row);

/// Asks each query once on the epoch's data, and makes the replies the queries' expected answers.
/// Where that fails, a query with a lower bound keeps it; for others it throws SystemFailure.
void take_reference_answers(const Reference& reference, ScenarioData& data, std::uint64_t epoch,
                            std::vector<CheckedQuery>& queries);

}  // namespace triplemill::exec
