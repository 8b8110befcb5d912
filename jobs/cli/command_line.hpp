// The commands and their flags.
#pragma once

#include "jobs/ranks/team.hpp"

namespace triplemill::jobs {

void run_command_line(Team& team, int argc, const char* const* argv);

}  // namespace triplemill::jobs
