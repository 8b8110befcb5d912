// The command `slurm status`.
#pragma once

#include "io/file.hpp"
#include "jobs/ranks/team.hpp"

namespace triplemill::jobs {

/// `folder` is the one that was given to `slurm submit` or `slurm scaling` with -o.
void print_status(Team& team, const io::Path& folder, bool as_json);

}  // namespace triplemill::jobs
