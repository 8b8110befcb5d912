// What a rank does on any node of a multi-node system but the first: it follows the first's orders.
#pragma once

#include <functional>

#include "exec/driver/instance.hpp"
#include "jobs/nodes/team.hpp"

namespace triplemill::jobs {

/// Stages this node's files of an epoch.
using StageEpoch = std::function<exec::InstanceEnvironment(std::uint64_t epoch)>;

/// Returns once the first node lets it go. Nothing of the system is then left running here.
void serve_as_member(const TeamPlan& plan, std::size_t node, const exec::System& system,
                     const exec::Cores& cores, const StageEpoch& stage);

}  // namespace triplemill::jobs
