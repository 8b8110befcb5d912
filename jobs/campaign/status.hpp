// The commands `slurm status` and `slurm cancel`.
#pragma once

#include "io/base/file.hpp"
#include "jobs/ranks/scheduler.hpp"

namespace triplemill::jobs {

/// `folder` is the one that was given to `slurm submit` or `slurm scaling` with -o.
void print_status(Scheduler& scheduler, const io::Path& folder, bool as_json);

/// Running jobs get `grace_s` to save their work.
void cancel_campaign(const io::Path& folder, double grace_s);

}  // namespace triplemill::jobs
