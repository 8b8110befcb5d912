// Where the supervisor and the presets lie.
#pragma once

#include "io/base/file.hpp"

namespace triplemill::exec {

/// lib/triplemill, beside the running program or one folder up.
const io::Path& support_folder();

}  // namespace triplemill::exec
