// Which CPUs are hardware threads of one physical core, and how cores are shared out whole.
#pragma once

#include <map>
#include <vector>

#include "exec/process/process.hpp"

namespace triplemill::jobs {

/// For each CPU, its socket and the first CPU of its physical core.
using Topology = std::map<int, std::pair<int, int>>;

/// Asks the kernel about these CPUs. One of which it tells nothing counts as a core.
Topology read_topology(const exec::Cores& cpus, const io::Path& root = "/");

/// Each element has the CPUs of one physical core. The cores of a socket follow each other.
using PhysicalCores = std::vector<exec::Cores>;

PhysicalCores physical_cores_of(const Topology& topology);

/// Such as "2 cores", or "4 cores (threads of 2 physical cores)". It takes the CPUs for ones of
/// this machine.
std::string describe_cpus(const exec::Cores& cpus, const io::Path& root = "/");

/// Returns as many sets of `size` CPUs as there can be without two of them meeting on a core.
std::vector<exec::Cores> shares_of_size(const PhysicalCores& cores, std::size_t size);

/// Returns `count` sets of one size, as large as can be. They meet on a core only if there are
/// fewer cores than sets.
std::vector<exec::Cores> equal_shares(const PhysicalCores& cores, std::size_t count);

}  // namespace triplemill::jobs
