// The command `verify`.
#pragma once

#include "io/file.hpp"
#include "jobs/ranks/team.hpp"

namespace triplemill::jobs {

/// Names every file that differs from the manifest, and then fails.
void verify(Team& team, const io::Path& folder, bool parse);

}  // namespace triplemill::jobs
