// Runs Slurm's commands, and others of the login node.
#pragma once

#include <string>

#include "io/base/strings.hpp"

namespace triplemill::slurm {

struct Reply {
  bool is_ok = false;
  std::string text;
};

/// Whether a command's standard error goes to ours, or into the reply.
enum class Errors { shown, kept };

bool is_in_path(std::string_view program);

Reply call(io::Strings command, Errors errors = Errors::shown);

/// For squeue and scancel, on the named cluster or else the usual one. The user's SQUEUE_ and
/// SCANCEL_ variables are left out, since they are filters that would hide jobs.
Reply call_on(const std::string& cluster, io::Strings command, Errors errors = Errors::shown);

}  // namespace triplemill::slurm
