#include "exec/process/memory_limit.hpp"

#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <limits>

#include "io/base/strings.hpp"

namespace triplemill::exec {
namespace {

constexpr double no_limit = std::numeric_limits<double>::infinity();

double limit_from(std::string_view text) {
  const double number = io::parse_number(text).value_or(0);
  if (number > 0) return number;
  return no_limit;
}

double limit_in_variable(const char* name) {
  const char* value = std::getenv(name);
  return limit_from(value == nullptr ? "" : value);
}

// Slurm sets its limit on a parent of the process's own cgroup.
double limit_along(const io::Path& mount, const io::Path& cgroup, const char* file_name) {
  double limit = no_limit;
  for (io::Path folder = cgroup.relative_path();; folder = folder.parent_path()) {
    std::string text;
    std::ifstream(mount / folder / file_name) >> text;
    limit = std::min(limit, limit_from(text));
    if (folder.empty()) return limit;
  }
}

double cgroup_limit(const io::Path& root) {
  const io::Path mount = root / "sys/fs/cgroup";
  double limit = no_limit;
  std::ifstream listing(root / "proc/self/cgroup");
  for (std::string line; std::getline(listing, line);) {
    const auto fields = io::split(line, ':');
    if (fields.size() < 3) continue;
    const io::Path cgroup = line.substr(fields[0].size() + fields[1].size() + 2);
    if (fields[1].empty()) {
      limit = std::min(limit, limit_along(mount, cgroup, "memory.max"));
    } else if (io::contains(io::split(fields[1], ','), "memory")) {
      limit = std::min(limit, limit_along(mount / "memory", cgroup, "memory.limit_in_bytes"));
    }
  }
  return limit;
}

}  // namespace

double memory_limit_bytes(const io::Path& root) {
  constexpr double mib = 1 << 20;
  const double installed =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return std::min(
      {installed, cgroup_limit(root), mib * limit_in_variable("SLURM_MEM_PER_NODE"),
       mib * limit_in_variable("SLURM_MEM_PER_CPU") * limit_in_variable("SLURM_CPUS_ON_NODE")});
}

}  // namespace triplemill::exec
