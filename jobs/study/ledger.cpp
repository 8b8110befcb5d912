#include "jobs/study/ledger.hpp"

#include <set>

#include "io/base/log.hpp"
#include "jobs/study/scores.hpp"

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

void Ledger::read(const io::Path& results_folder) {
  const std::size_t torn = read_records(results_folder, [&](const Record& record) { add(record); });
  if (torn == 0) return;
  io::warn("{}: passed over {}; any scenario that is then missing runs again",
           (results_folder / journal_folder).string(), io::counted(torn, "torn record"));
}

void Ledger::add(const Record& record) {
  const auto [place, is_new] =
      entries_.try_emplace({record.scenario, record.system, record.instance});
  if (!is_new && record.attempt <= place->second.attempt) return;
  place->second = {record.fingerprint, record.attempt, record.has_failure()};
  if (study_.sampling) place->second.metric = metric_by_group(study_, record);
}

const Ledger::Entry* Ledger::find(const std::string& scenario, const std::string& system,
                                  std::int64_t instance) const {
  const auto found = entries_.find({scenario, system, instance});
  return found == entries_.end() ? nullptr : &found->second;
}

}  // namespace triplemill::jobs
