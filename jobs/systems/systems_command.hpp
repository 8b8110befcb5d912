// The command `systems`.
#pragma once

#include "io/base/strings.hpp"

namespace triplemill::jobs {

struct SystemsOptions {
  io::Strings names;
  bool as_json = false;
  bool allows_open_ports = false;
};

/// Without names, lists the presets. With names, fails unless all of those are usable.
void list_systems(const SystemsOptions& options);

/// Goes on after a failure, and fails at the end unless all are usable.
void install_systems(const SystemsOptions& options);

/// Puts each through the trial, and fails at the end if a check has failed.
void test_systems(const SystemsOptions& options);

}  // namespace triplemill::jobs
