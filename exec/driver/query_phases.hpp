// What a system reports of its own work on a query, in a Server-Timing header or in its log.
#pragma once

#include <map>
#include <string>
#include <string_view>

namespace triplemill::exec {

/// By the results' column: a regular expression whose first group is the value.
using PhasePatterns = std::map<std::string, std::string>;
using QueryPhases = std::map<std::string, double>;

/// For "rewrite;dur=1.5;size=12, unfold;dur=3;size=40, execute;dur=20".
const PhasePatterns& default_phase_patterns();

/// Adds the phases that the lines give and that `phases` does not have yet.
void read_phases(std::string_view lines, const PhasePatterns& patterns, QueryPhases& phases);

}  // namespace triplemill::exec
