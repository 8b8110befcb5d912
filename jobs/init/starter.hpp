// The command `init`.
#pragma once

#include <string>

#include "io/base/file.hpp"
#include "io/base/strings.hpp"

namespace triplemill::jobs {

struct StarterOptions {
  std::string suite = "lubm";
  io::Path file = "study.toml";
  bool force = false;
  /// For npd: a checkout of the benchmark, and a seed database in place of its own.
  io::Path benchmark;
  std::string seed;
};

/// The suites, and the benchmarks that are studies of one.
io::Strings starter_names();

/// Writes a small, commented study that runs on the systems of this machine.
void write_starter(const StarterOptions& options);

}  // namespace triplemill::jobs
