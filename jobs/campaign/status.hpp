// The command `slurm status`.
#pragma once

#include "io/base/file.hpp"
#include "jobs/ranks/scheduler.hpp"

namespace triplemill::jobs {

/// `folder` is the one that was given to `slurm submit` or `slurm scaling` with -o.
void print_status(Scheduler& scheduler, const io::Path& folder, bool as_json);

}  // namespace triplemill::jobs
