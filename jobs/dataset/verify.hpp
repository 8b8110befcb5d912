// The command `verify`.
#pragma once

#include "io/base/file.hpp"
#include "jobs/ranks/scheduler.hpp"

namespace triplemill::jobs {

/// Names every file that differs from the manifest, and then fails.
void verify(Scheduler& scheduler, const io::Path& folder, bool parse);

}  // namespace triplemill::jobs
