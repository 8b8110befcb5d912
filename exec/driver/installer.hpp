// Gets a system into a folder of its own, by the steps of its [install].
#pragma once

#include "exec/driver/system.hpp"

namespace triplemill::exec {

/// $TRIPLEMILL_SYSTEMS, or else triplemill/systems in the user's folder for data.
io::Path installations_folder();

/// Shows its progress. The system's folder appears whole or not at all. Returns false if it was
/// there already.
bool install(const System& system);

/// The message, with a line that says how to get the system if its file knows a way.
std::string with_install_hint(const std::string& message, const System& system);

}  // namespace triplemill::exec
