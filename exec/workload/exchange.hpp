// One data-exchange scenario on one system: five measured steps, and the target scored.
#pragma once

#include <string>
#include <vector>

#include "exec/driver/instance.hpp"
#include "exec/workload/measurement.hpp"

namespace triplemill::exec {

struct ConstructQuery {
  std::string name;
  std::string text;
};

/// The environment's input folder holds the target's ontology as target.nt.
struct ExchangeTask {
  std::string pattern;
  std::vector<ConstructQuery> queries;
  /// Triples, which may repeat.
  RowSource expected_target;
};

/// One row for each run, and each run on a fresh instance. Failures of the system become rows.
Outcome run_exchange(const System& system, const InstanceEnvironment& environment, const ExchangeTask& task,
                     const RunOptions& options);

/// Runs the exchange once and keeps its target in `file`, as the target expected of other systems.
/// Throws SystemFailure.
RowSource reference_target(const System& system, const InstanceEnvironment& environment, const ExchangeTask& task,
                           const RunOptions& options, const io::Path& file);

}  // namespace triplemill::exec
