// The command `run`.
#pragma once

#include "io/base/file.hpp"
#include "jobs/ranks/scheduler.hpp"

namespace triplemill::jobs {

struct StudyOptions {
  io::Path study;
  io::Path folder;
  bool dry_run = false;
  bool force = false;
  bool retry_failed = false;
  /// Only loads the stores that the study keeps.
  bool load_only = false;
  /// TOML that is read as if it stood at the end of the study's file.
  std::string appendix;
};

struct StudyProgress {
  std::uint64_t finished = 0;
  std::uint64_t planned = 0;
  /// Those of the finished in which the system failed at least once.
  std::uint64_t failed = 0;
  /// Why systems that are still needed cannot run on this machine, if that was asked.
  std::string unusable_systems;
};

/// In instances of scenarios, by the folder's journals. Refuses what `run --dry-run` refuses;
/// writes nothing.
StudyProgress study_progress(Scheduler& scheduler, const StudyOptions& options,
                             bool checks_systems = false);

void run_study(Scheduler& scheduler, const StudyOptions& options);

}  // namespace triplemill::jobs
