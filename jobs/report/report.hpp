// The command `report`.
#pragma once

#include <string>

#include "jobs/ranks/scheduler.hpp"
#include "jobs/results/results_set.hpp"

namespace triplemill::jobs {

struct ReportOptions {
  AnalysisOptions analysis;
  MoreResults more;
  /// At least one of these two is needed.
  io::Path page;
  io::Path tables_folder;
  /// By default, one is made from the results.
  std::string title;
};

void write_report(Scheduler& scheduler, const ReportOptions& options);

}  // namespace triplemill::jobs
