// A closure is held in memory, so one that cannot fit is refused before the kernel ends the
// process.
#pragma once

#include <unistd.h>

#include "io/base/error.hpp"
#include "io/text/display.hpp"

namespace triplemill::gen::multionto {

/// Refuses a part of a closure that takes more than half of this machine's memory.
inline void check_memory(double bytes) {
  const double most =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)) / 2;
  if (most <= 0 || bytes <= most) return;
  io::refuse(
      "deriving the answers of this web takes over {}, half of this machine's memory; ask for "
      "fewer "
      "sources or ontologies",
      io::byte_size(most));
}

}  // namespace triplemill::gen::multionto
