// Scores a system's replies.
#pragma once

#include "exec/workload/workload.hpp"

namespace triplemill::exec {

/// Fills in the row's times and scores. Throws SystemFailure for a reply that is not whole.
void score_reply(const Reply& reply, ExpectedAnswers& expected, Measurement& row);

}  // namespace triplemill::exec
