// The command `run`.
#pragma once

#include "io/file.hpp"
#include "jobs/ranks/team.hpp"

namespace triplemill::jobs {

struct RunOptions {
  io::Path study;
  io::Path folder;
  bool dry_run = false;
  bool force = false;
  bool retry_failed = false;
};

void run_study(Team& team, const RunOptions& options);

}  // namespace triplemill::jobs
