// How much memory this process and what it starts can really have.
#pragma once

#include "io/base/file.hpp"

namespace triplemill::exec {

/// The least of the node's memory, the limits of all our cgroups, and what Slurm granted the job on
/// this node. Tests give another `root` for /proc and /sys.
double memory_limit_bytes(const io::Path& root = "/");

}  // namespace triplemill::exec
