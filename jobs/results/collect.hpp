// Lets the ranks scan their parts of the results, and puts the scans together on rank 0.
#pragma once

#include "jobs/ranks/scheduler.hpp"
#include "jobs/results/results_set.hpp"
#include "jobs/results/scan.hpp"

namespace triplemill::jobs {

struct CollectedRuns {
  /// Of all studies, as if they were one file. It has only the groups and runs that are compared.
  Scan scan;
  SystemNames names;
};

/// Instances of different files are different instances, whatever their numbers.
CollectedRuns collect_runs(Scheduler& scheduler, const ResultsSet& results,
                           const Selection& selection);

}  // namespace triplemill::jobs
