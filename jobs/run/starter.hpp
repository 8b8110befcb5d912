// The command `init`.
#pragma once

#include <string>

#include "io/base/file.hpp"
#include "jobs/ranks/scheduler.hpp"

namespace triplemill::jobs {

struct StarterOptions {
  std::string suite = "lubm";
  io::Path file = "study.toml";
  bool force = false;
};

/// Writes a small, commented study that runs on the systems of this machine.
void write_starter(Scheduler& scheduler, const StarterOptions& options);

}  // namespace triplemill::jobs
