// Finds "sort -n {size}" again from "sort -n 10" and "sort -n 20". hyperfine stores only the
// latter.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace triplemill::jobs {

using ParameterValues = std::map<std::string, std::string>;

struct FilledCommand {
  std::string command;
  ParameterValues values;
};

/// A text that gives each command when its values are filled in. All have the same parameters, and
/// one that has a single value gets no placeholder.
std::optional<std::string> find_pattern(const std::vector<const FilledCommand*>& commands);

}  // namespace triplemill::jobs
