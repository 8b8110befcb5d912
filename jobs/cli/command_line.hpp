// The commands and their flags.
#pragma once

#include "jobs/ranks/scheduler.hpp"

namespace triplemill::jobs {

void run_command_line(Scheduler& scheduler, int argc, const char* const* argv);

}  // namespace triplemill::jobs
