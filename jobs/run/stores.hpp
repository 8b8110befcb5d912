// The command `stores`.
#pragma once

#include "io/base/file.hpp"
#include "io/base/strings.hpp"

namespace triplemill::jobs {

struct StoresOptions {
  io::Path folder;
  /// The names of those to remove.
  io::Strings unwanted;
  bool removes_all = false;
  bool as_json = false;
};

void manage_stores(const StoresOptions& options);

}  // namespace triplemill::jobs
