// Finds systems: presets by name, files by path, endpoints by URL.
#pragma once

#include "exec/driver/system.hpp"

namespace triplemill::exec {

io::Strings preset_names();

/// `entry` is "preset", "file.toml", either with "+reasoning", a URL, or a table with the keys of a
/// system file.
System resolve_system(const io::TomlNode& entry);

/// The same for a name from the command line.
System resolve_system(const std::string& name);

}  // namespace triplemill::exec
