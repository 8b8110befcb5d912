#include "jobs/study/settings.hpp"

#include <array>

#include "io/base/checksum.hpp"

namespace triplemill::jobs {
namespace {

using Growth = exec::Workload::Growth;

// A setting with this start is compared only if both sides have it.
constexpr std::string_view text_prefix = "the text of ";
constexpr std::string_view definition_key = "the system's definition";

// Journals store this, so a part that is added later must leave it alone while it has its default.
std::string fingerprint_with(const Study& study, const exec::System& system,
                             const io::Strings& queries, std::int64_t runs) {
  const exec::RunOptions& options = study.run_options;
  std::string parts = fmt::format(
      "{}|{}|{}|{}|{}|{}|{}|{}|{}|{}|{}|{}|{}{}", study.grid.suite->name, study.dataset_checksum,
      study.own.checksum(), system.identity, study.reference ? study.reference->identity : "",
      options.reason_target, io::join(queries), runs, options.warmups, options.timeout_s,
      options.give_up_after, static_cast<int>(study.affinity.policy), study.affinity.cores,
      study.workload->fingerprint());
  if (study.memory_budget_bytes > 0) parts += fmt::format("|memory {}", study.memory_budget_bytes);
  if (options.is_cold) parts += "|cold";
  if (!study.nodes.interface.empty()) parts += "|interface " + study.nodes.interface;
  return io::checksum(parts);
}

// A record of the first release has only its fingerprint, but its rows tell its queries and runs.
bool has_only_grown(const Study& study, const exec::System& system, const Record& record) {
  const Growth growth = study.workload->growth();
  io::Strings queries;
  std::int64_t runs = 0;
  for (const exec::Measurement& row : record.rows) {
    if (row.is_run() && !io::contains(queries, row.group)) queries.push_back(row.group);
    runs = std::max(runs, row.run);
  }
  const auto fits = [&](const io::Strings& names) {
    return fingerprint_with(study, system, names, runs) == record.fingerprint;
  };
  return (growth == Growth::runs && fits(study.queries)) ||
         (growth == Growth::runs_and_queries && (fits(queries) || fits({})));
}

std::string cores_text(const CpuAffinity& affinity) {
  constexpr std::array<const char*, 3> names{"share", "all", "rank"};
  return affinity.policy == CorePolicy::count ? std::to_string(affinity.cores)
                                              : names.at(static_cast<std::size_t>(affinity.policy));
}

// Of a long text, only the first line that differs says anything.
std::string describe_change(const std::string& name, std::string_view before,
                            std::string_view now) {
  const std::size_t same = std::ranges::mismatch(before, now).in1 - before.begin();
  const std::size_t start = before.substr(0, same).rfind('\n') + 1;
  const auto shown = [&](std::string_view text) {
    text.remove_prefix(start);
    return '\'' + io::excerpt(text.substr(0, text.find('\n')), 100) + '\'';
  };
  return fmt::format("{} was {} and is now {}", name, shown(before), shown(now));
}

// An instance that was measured by several commands has no fingerprint.
bool is_as_asked(const Study& study, const Record& record) {
  const exec::System* system = io::find_named(study.systems, record.system);
  return system == nullptr || record.fingerprint == fingerprint_of(study, *system);
}

/// Empty for a workload whose groups are not the queries, or cannot grow.
io::Strings wanted_queries(const Study& study, const Record& record) {
  if (study.workload->growth() != Growth::runs_and_queries) return {};
  if (!study.queries.empty()) return study.queries;
  if (!study.own.keeps_suite_queries) return io::names_of(study.own.queries);
  return io::names_of(study.own.after(study.grid.suite->make(record.parameters)->queries()));
}

// True if the suite's queries now join the user's, none of which had the name of one of them.
bool adds_suite_queries(const Study& study, const Record& record, const Settings& now) {
  const auto before = record.settings.find("query_files");
  const auto is_dropped = [&](const auto& setting) {
    return setting.first.starts_with(fmt::format("{}the query ", text_prefix)) &&
           !now.contains(setting.first);
  };
  return study.workload->growth() == Growth::runs_and_queries && before != record.settings.end() &&
         before->second == "given" && std::ranges::none_of(record.settings, is_dropped);
}

}  // namespace

std::string fingerprint_of(const Study& study, const exec::System& system) {
  return fingerprint_with(study, system, study.queries, study.run_options.runs);
}

Settings settings_of(const Study& study, const exec::System& system) {
  const exec::RunOptions& options = study.run_options;
  const double budget_mib = study.memory_budget_bytes / (1 << 20);
  Settings settings{
      {"suite", study.grid.suite->name},
      {"the workload", std::string(study.workload_type->name)},
      {"ontology", study.own.ontology.empty() ? "the suite's" : io::checksum(study.own.ontology)},
      // Queries beside the suite's have other names, so they only add to a study.
      {"query_files", study.own.keeps_suite_queries ? "not given" : "given"},
      {"dataset", study.dataset.empty() ? "a grid" : "a folder"},
      {std::string(definition_key), io::checksum(system.identity)},
      {"reference", study.reference ? study.reference->name : "none"},
      {"reason_target", options.reason_target ? "true" : "false"},
      {"warmups", std::to_string(options.warmups)},
      {"timeout_s", io::number_text(options.timeout_s)},
      {"give_up_after", std::to_string(options.give_up_after)},
      {"cores", cores_text(study.affinity)},
      {"memory", budget_mib > 0 ? io::number_text(budget_mib) + 'M' : "not given"},
      {"cache", options.is_cold ? "cold" : "hot"}};
  settings.merge(study.workload->settings());
  if (!study.nodes.interface.empty()) settings["nodes.interface"] = study.nodes.interface;
  const auto add_text = [&](const std::string& name, const std::string& checksum) {
    settings[std::string(text_prefix) + name] = checksum;
  };
  if (study.reference)
    add_text("the reference " + study.reference->name, io::checksum(study.reference->identity));
  for (const auto& [path, checksum] : study.dataset_files) add_text(path, checksum);
  for (const gen::Query& query : study.own.queries)
    add_text("the query " + query.name, io::checksum(query.text));
  if (study.workload->growth() == Growth::none) settings["runs"] = std::to_string(options.runs);
  if (study.workload->growth() != Growth::runs_and_queries) {
    const io::Strings names =
        study.queries.empty() ? io::names_of(study.own.queries) : study.queries;
    settings["queries"] = names.empty() ? "all" : io::join(names);
  }
  return settings;
}

Settings definition_of(const exec::System& system, const std::string& version) {
  Settings definition = system.definition;
  definition["its version"] = version;
  return definition;
}

std::string checksum_of(const Settings& definition) {
  io::RunningChecksum sum;
  for (const auto& [name, value] : definition)
    sum.add(fmt::format("{}\n{}\n{}", name, value.size(), value));
  return sum.text();
}

io::Strings differences(const Settings& before, const Settings& now) {
  io::Strings changes;
  for (const auto& [name, value] : before) {
    const auto found = now.find(name);
    if (found == now.end() && !name.starts_with(text_prefix))
      changes.push_back(
          fmt::format("{} was '{}' and is now not given", name, io::excerpt(value, 100)));
    if (found != now.end() && found->second != value)
      changes.push_back(describe_change(name, value, found->second));
  }
  for (const auto& [name, value] : now) {
    if (!before.contains(name) && !name.starts_with(text_prefix))
      changes.push_back(
          fmt::format("{} was not given and is now '{}'", name, io::excerpt(value, 100)));
  }
  return changes;
}

io::Strings refused_changes(const Study& study, const exec::System& system, const Record& record,
                            const Settings* definition) {
  if (record.fingerprint == fingerprint_of(study, system)) return {};
  if (record.settings.empty()) {
    if (has_only_grown(study, system, record)) return {};
    return {
        "its definition, or the study's ontology, query texts, reference, warm-ups, time limit, "
        "cores, memory or cache "
        "is another now; the release that measured it did not record their values"};
  }
  Settings now = settings_of(study, system);
  if (adds_suite_queries(study, record, now)) now["query_files"] = "given";
  io::Strings of_system;
  const std::string key(definition_key);
  if (definition != nullptr && record.settings.contains(key) && record.settings.at(key) != now[key])
    of_system = differences(*definition, definition_of(system, record.system_version));
  if (!of_system.empty()) now[key] = record.settings.at(key);
  io::Strings changes = differences(record.settings, now);
  for (const std::string& change : of_system) changes.push_back("the system's " + change);
  return changes;
}

std::vector<exec::Measurement> wanted_rows(const Study& study, const Record& record) {
  std::vector<exec::Measurement> rows = record.rows;
  if (study.workload->growth() == Growth::none || is_as_asked(study, record)) return rows;
  std::map<std::string, std::size_t> places;
  for (const std::string& name : wanted_queries(study, record)) places.emplace(name, places.size());
  const std::size_t dropped = std::erase_if(rows, [&](const exec::Measurement& row) {
    return row.is_run() &&
           (row.run > study.run_options.runs || (!places.empty() && !places.contains(row.group)));
  });
  std::ranges::stable_sort(rows, {}, [&](const exec::Measurement& row) {
    return std::tuple(row.kind == io::RowKind::total, row.epoch, row.is_run(),
                      row.is_run() && !places.empty() ? places.at(row.group) : 0, row.run);
  });
  exec::set_total_status(rows);
  // These would include runs that other systems never had.
  if (dropped > 0 && !rows.empty() && rows.back().kind == io::RowKind::total) {
    rows.back().values.erase("total_cpu_ms");
    rows.back().values.erase("peak_memory_bytes");
  }
  return rows;
}

bool lacks_rows(const Study& study, const Record& record) {
  if (study.workload->growth() == Growth::none || is_as_asked(study, record)) return false;
  const std::vector<exec::Measurement> rows = wanted_rows(study, record);
  const std::size_t groups = std::max<std::size_t>(1, wanted_queries(study, record).size());
  const std::size_t epochs =
      1 + std::ranges::count(rows, io::RowKind::update, &exec::Measurement::kind);
  const std::size_t runs = std::ranges::count_if(rows, &exec::Measurement::is_run);
  return runs < groups * epochs * study.run_options.runs;
}

}  // namespace triplemill::jobs
