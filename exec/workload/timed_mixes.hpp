// Query mixes for a fixed time, as fast as the system answers, on connections that stay open.
#pragma once

#include "exec/workload/mix_plan.hpp"
#include "exec/workload/session.hpp"

namespace triplemill::exec {

/// Every reply is checked, but only a sample of the requests become rows. Returns the row `total`.
/// Replies wait in the folder until the time is over.
Measurement run_timed_mixes(Session& session, const System& system, const MixPlan& timed,
                            const MixPlan& warmups, std::size_t clients, const Mixes& mixes,
                            const RunOptions& options, const io::Path& folder);

}  // namespace triplemill::exec
