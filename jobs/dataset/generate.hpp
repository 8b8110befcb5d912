// The command `gen`.
#pragma once

#include "io/manifest.hpp"
#include "jobs/ranks/team.hpp"

namespace triplemill::jobs {

struct GenerateOptions {
  io::Recipe recipe;
  io::Path folder;
  bool dry_run = false;
  bool force = false;
};

void generate(Team& team, const GenerateOptions& options);

}  // namespace triplemill::jobs
