#include "exec/driver/query_phases.hpp"

#include <cmath>

#include "io/base/regex.hpp"
#include "io/base/strings.hpp"

namespace triplemill::exec {

const PhasePatterns& default_phase_patterns() {
  static const PhasePatterns patterns = [] {
    const auto entry = [](const std::string& phase, const std::string& parameter) {
      return R"(\b)" + phase + R"(\w*\s*;(?:[^,]*;)?\s*)" + parameter + R"(="?([0-9][0-9.eE+-]*))";
    };
    return PhasePatterns{{"rewrite_ms", entry("rewrit", "dur")},
                         {"rewritten_size", entry("rewrit", "size")},
                         {"unfold_ms", entry("unfold", "dur")},
                         {"unfolded_size", entry("unfold", "size")},
                         {"execute_ms", entry("exec", "dur")}};
  }();
  return patterns;
}

void read_phases(std::string_view lines, const PhasePatterns& patterns, QueryPhases& phases) {
  if (lines.empty()) return;
  for (const auto& [column, pattern] : patterns) {
    const io::Regex expression(pattern);
    for (std::string_view line : io::split(lines, '\n')) {
      line = line.substr(0, 2000);  // Matching recurses for each character.
      const auto match = expression.search(line);
      if (!match) continue;
      const auto value = io::parse_number((*match)[1]);
      if (value && std::isfinite(*value)) phases.emplace(column, *value);
    }
  }
}

}  // namespace triplemill::exec
