#include "jobs/study/ledger.hpp"

#include <set>

#include "jobs/study/scores.hpp"
#include "jobs/study/settings.hpp"

namespace triplemill::jobs {
namespace {

std::map<std::string, double> metric_by_group(const Study& study, const Record& record) {
  std::map<std::string, std::vector<double>> runs;
  std::set<std::string> failed;
  const io::MeasureId metric = io::MeasureId::named(study.metric);
  for (const exec::Measurement& row : scored_rows(study, record)) {
    if (row.has(metric)) runs[row.group].push_back(row.get(metric));
    if (!row.is_ok() && row.is_run()) failed.insert(row.group);
  }
  std::map<std::string, double> values;
  for (const auto& [group, all] : runs) values[group] = stats::mean_without_outliers(all);
  for (const std::string& group : failed) values[group] = io::missing;
  return values;
}

}  // namespace

std::size_t Ledger::read(const io::Path& results_folder) {
  return read_records(results_folder, [&](const Record& record) { add(record); });
}

void Ledger::add(const Record& record) {
  if (!record.definition.empty())
    definitions_.try_emplace(checksum_of(record.definition), record.definition);
  const auto [place, is_new] =
      entries_.try_emplace({record.scenario, record.system, record.instance});
  Entry& entry = place->second;
  if (!is_new && record.attempt <= entry.attempt) return;
  entry = {
      .attempt = record.attempt, .cores = record.cores.size(), .definitions = record.definitions};
  entry.cpus = &*cpu_sets_.insert(record.cores).first;
  if (entry.definitions.empty()) entry.definitions.emplace_back();
  const exec::System* system = io::find_named(study_.systems, record.system);
  if (system == nullptr) return;
  const auto definition = definitions_.find(entry.definitions.back());
  entry.refused_changes = refused_changes(
      study_, *system, record, definition == definitions_.end() ? nullptr : &definition->second);
  if (!entry.refused_changes.empty()) return;
  entry.has_failure = !std::ranges::all_of(wanted_rows(study_, record), &exec::Measurement::is_ok);
  entry.lacks_rows = lacks_rows(study_, record);
  if (study_.sampling) entry.metric = metric_by_group(study_, record);
}

const Ledger::Entry* Ledger::find(const std::string& scenario, const std::string& system,
                                  std::int64_t instance) const {
  const auto found = entries_.find({scenario, system, instance});
  return found == entries_.end() ? nullptr : &found->second;
}

}  // namespace triplemill::jobs
