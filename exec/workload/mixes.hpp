// Query mixes: clients that each ask all queries in turn, again and again, at the same time.
#pragma once

#include <vector>

#include "exec/workload/queries.hpp"

namespace triplemill::exec {

struct Mixes {
  std::size_t clients = 1;
  /// For each client.
  std::size_t count = 10;
  std::size_t warmups = 1;
  std::uint64_t random_seed = 0;
};

/// `timed` and `warmups` hold their mixes one after another, and the clients take them in turn.
/// Replies are scored after the last one, so that scoring disturbs no client.
Outcome run_mixes(const System& system, const InstanceEnvironment& environment, const std::vector<CheckedQuery>& timed,
                  const std::vector<CheckedQuery>& warmups, const Mixes& mixes,
                  const RunOptions& options);

}  // namespace triplemill::exec
