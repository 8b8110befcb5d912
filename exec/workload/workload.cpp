#include "exec/workload/workload.hpp"

#include <algorithm>
#include <set>

namespace triplemill::exec {

std::string_view Workload::missing_table(const System& system) const {
  return system.answers_queries() ? "" : "query";
}

std::string Workload::fingerprint() const {
  std::string text;
  for (const auto& [name, value] : settings()) text += fmt::format("|{} {}", name, value);
  return text;
}

bool Workload::has_column(const io::Measure& measure) const {
  return measure.scope == io::Measure::Scope::all || measure.scope == io::Measure::Scope::queries;
}

std::string Workload::summary(std::span<const Measurement> rows) const {
  std::set<std::string> groups;
  std::set<std::string> flawed;
  std::set<std::string> unscored;
  bool is_scored = false;
  for (const Measurement& row : rows) {
    if (!row.is_run()) continue;
    groups.insert(row.group);
    is_scored = is_scored || row.has("completeness") || row.has("unjudged_rows");
    if (!row.is_ok() || row.is_wrong()) flawed.insert(row.group);
    if (!row.has("completeness")) unscored.insert(row.group);
  }
  if (!is_scored) unscored.clear();
  std::erase_if(unscored, [&](const std::string& group) { return flawed.contains(group); });
  const bool has_lower_bound = std::ranges::any_of(rows, &Measurement::is_lower_bound);
  return fmt::format("{} of {} {}{}{}", groups.size() - flawed.size() - unscored.size(),
                     io::counted(groups.size(), "query"), is_scored ? "right" : "answered",
                     has_lower_bound ? " as far as lower bounds show" : "",
                     unscored.empty() ? "" : fmt::format(", and {} not scored", unscored.size()));
}

const std::vector<WorkloadType>& workload_types() {
  // A line declares the function that a workload's file defines, and calls it.
#define TRIPLEMILL_WORKLOAD(function) \
  [] {                                \
    extern WorkloadType function();   \
    return function();                \
  }()
  static const std::vector<WorkloadType> all{
      TRIPLEMILL_WORKLOAD(exchange_workload),
      TRIPLEMILL_WORKLOAD(updates_workload),
      TRIPLEMILL_WORKLOAD(mixes_workload),
      TRIPLEMILL_WORKLOAD(queries_workload),
  };
  return all;
}

const WorkloadType& choose_workload(const io::TomlNode& study, const DatasetTraits& dataset) {
  const std::vector<WorkloadType>& types = workload_types();
  const WorkloadType& chosen = *std::ranges::find_if(
      types, [&](const WorkloadType& type) { return type.is_chosen(study, dataset); });
  for (const WorkloadType& other : types) {
    for (const std::string& key : other.keys) {
      const io::TomlNode* misfit = study.find(key);
      if (misfit == nullptr || io::contains(chosen.keys, key)) continue;
      if (&chosen == &types.back())
        misfit->refuse("'{}' is only for {}; remove it", key, other.description);
      misfit->refuse("'{}' is not for {}; remove it", key, chosen.description);
    }
  }
  return chosen;
}

}  // namespace triplemill::exec
