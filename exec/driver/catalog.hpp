// Finds systems: presets by name, files by path, endpoints by URL.
#pragma once

#include "exec/driver/system.hpp"

namespace triplemill::exec {

io::Strings preset_names();

/// `entry` is "preset", "file.toml", either with "+reasoning", a URL, or a table with the keys of a
/// system file.
System resolve_system(const io::TomlNode& entry);

/// The same system with the reasoning "none", if the entry chooses another and it offers that.
std::optional<System> resolve_without_reasoning(const io::TomlNode& entry);

/// Resolves a name from the command line.
System resolve_system(const std::string& name);

}  // namespace triplemill::exec
