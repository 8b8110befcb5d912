// The command `slurm saved`, by which a job that is stopped again tells whether it got any further.
#pragma once

#include <string>

#include "io/base/file.hpp"

namespace triplemill::jobs {

/// Counts all that the job would not do again if it started now. `scripts` is its folder.
std::string saved_work(const io::Path& scripts, const std::string& job);

}  // namespace triplemill::jobs
