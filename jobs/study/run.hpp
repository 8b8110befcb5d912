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
  /// TOML that is read as if it stood at the end of the study's file.
  std::string appendix;
};

struct StudyProgress {
  std::uint64_t finished = 0;
  std::uint64_t planned = 0;
};

/// In scenarios, by the folder's journals. Refuses what `run --dry-run` refuses; writes nothing.
StudyProgress study_progress(Team& team, const RunOptions& options);

void run_study(Team& team, const RunOptions& options);

}  // namespace triplemill::jobs
