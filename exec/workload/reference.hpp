// Takes expected answers from the replies of a reference system, and says how far they hold.
#pragma once

#include "exec/workload/workload.hpp"

namespace triplemill::exec {

inline constexpr std::string_view complete_reasoning = "owl2-dl";

/// Asks each query that needs it once on the epoch's data, and makes the replies the queries'
/// expected answers. Where that fails, a query with a lower bound keeps it; for others it throws
/// SystemFailure.
void take_reference_answers(const Reference& reference, ScenarioData& data, std::uint64_t epoch,
                            std::vector<CheckedQuery>& queries);

/// Moves a file, also to another disk. It appears whole or not at all.
void keep_file(const io::Path& from, const io::Path& to);

/// True if the first kind of reasoning is known to infer all that the second does.
bool reasons_as_much(std::string_view reasoning, std::string_view other);

/// What is expected of this system. A reference that reasons less gives it only a lower bound.
Expectation expectation_for(const CheckedQuery& query, const System& system);

}  // namespace triplemill::exec
