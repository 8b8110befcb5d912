#include "jobs/study/gather.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <set>

#include "io/results/measures.hpp"
#include "jobs/records/cross_check.hpp"
#include "jobs/records/version.hpp"
#include "jobs/study/scores.hpp"
#include "jobs/study/settings.hpp"

namespace triplemill::jobs {
namespace {

using exec::Measurement;
using Role = io::Column::Role;

// Takes each row's cells in the same order, and makes the columns from the first row's.
class TableBuilder {
 public:
  void add(std::string_view name, Role role, const io::Value& value, std::string_view unit = "") {
    const auto* text = std::get_if<std::string>(&value);
    if (next_ == table.columns.size()) {
      table.columns.push_back({std::string(name), role, std::string(unit), text != nullptr});
    }
    io::Column& column = table.columns[next_++];
    if (text != nullptr) {
      column.texts.push_back(*text);
    } else if (const auto* whole = std::get_if<std::int64_t>(&value)) {
      column.numbers.push_back(static_cast<double>(*whole));
    } else {
      column.numbers.push_back(std::get<double>(value));
    }
  }

  void end_row() { next_ = 0; }

  io::Table table;

 private:
  std::size_t next_ = 0;
};

void add_row(const Study& study, const Record& record, const Measurement& row,
             const std::string& series, TableBuilder& out) {
  out.add("system", Role::key, record.system);
  out.add("group", Role::key, row.group);
  out.add("scenario", Role::key, record.scenario);
  out.add("status", Role::key, row.status);
  for (const Axis& axis : study.grid.axes) {
    const io::Value blank =
        std::holds_alternative<std::string>(axis.values[0]) ? io::Value("") : io::missing;
    const bool applies = study.grid.applies(record.parameters, axis);
    if (std::holds_alternative<bool>(axis.values[0])) {
      out.add(axis.name, Role::parameter, record.parameters.flag(axis.name) ? 1.0 : 0.0);
      continue;
    }
    out.add(axis.name, Role::parameter, applies ? record.parameters.at(axis.name) : blank);
  }
  if (record.nodes > 0) out.add("nodes", Role::parameter, static_cast<double>(record.nodes));
  if (record.clients > 0) out.add("clients", Role::parameter, static_cast<double>(record.clients));
  for (const io::Measure& measure : io::measures) {
    out.add(measure.name, Role::measure, row.get(io::MeasureId(measure)), measure.unit);
  }
  out.add("run", Role::detail, row.is_run() ? io::Value(row.run) : io::missing);
  if (study.has_epochs || study.workload->has_epochs()) out.add("epoch", Role::detail, row.epoch);
  // Rows of the other kinds hold the means of the runs' scores.
  const auto bound = row.is_run() ? record.rows.end()
                                  : std::ranges::find_if(record.rows, &Measurement::is_lower_bound);
  if (study.has_witnesses || study.reference) {
    const bool is_bound = row.is_lower_bound || bound != record.rows.end();
    out.add("key_is_lower_bound", Role::detail, is_bound ? 1.0 : 0.0);
  }
  out.add("answers_from", Role::detail,
          bound == record.rows.end() ? row.answers_from : bound->answers_from);
  out.add("lines", Role::detail, static_cast<double>(record.lines), "triples");
  const exec::Occasion occasion = record.occasion_of(row);
  // A store does not know the rank that loaded it, or its neighbours.
  const auto if_known = [&](double value) {
    return occasion.scenarios_on_node > 0 ? value : io::missing;
  };
  out.add("host", Role::detail, occasion.host);
  out.add("rank", Role::detail, if_known(occasion.rank));
  out.add("cores", Role::detail, static_cast<double>(occasion.cores), "count");
  out.add("scenarios_on_node", Role::detail,
          if_known(static_cast<double>(occasion.scenarios_on_node)), "count");
  out.add("started", Role::detail, occasion.started, "UTC");
  out.add("message", Role::detail, row.message);
  out.add(io::row_kind_column, Role::detail, std::string(name_of(row.kind)));
  out.add(io::instance_column, Role::detail, record.instance);
  const exec::RunOptions& options = study.run_options;
  const double limit_s = row.is_run() ? options.timeout_s : options.load_timeout_s;
  out.add(io::time_limit_column, Role::detail,
          row.kind == io::RowKind::total ? io::missing : limit_s, "s");
  const exec::System& system = *io::find_named(study.systems, record.system);
  // A data exchange includes loading for every system.
  const bool has_queries = study.workload->has_column(*io::find_measure("first_byte_ms"));
  out.add(io::includes_loading_column, Role::detail,
          has_queries && system.loads_for_each_query() ? 1.0 : 0.0);
  out.add(io::external_column, Role::detail, system.is_external() ? 1.0 : 0.0);
  out.add(io::cached_column, Role::detail, study.may_time_cache(system) ? 1.0 : 0.0);
  out.add("load_id", Role::detail, row.load_id);
  out.add(io::repeated_load_column, Role::detail, io::missing);
  out.add("definition", Role::detail, io::join(record.definitions, " "));
  out.add(missing_sample_column, Role::detail, row.missing_sample);
  out.add(surplus_sample_column, Role::detail, row.surplus_sample);
  if (record.nodes > 0) {
    out.add(system_nodes_column, Role::detail, static_cast<double>(record.hosts.size()), "count");
    out.add("hosts", Role::detail, io::join(record.hosts, " "));
    out.add(scaling_column, Role::detail, study.nodes.weak.empty() ? "strong" : "weak");
    out.add(scaling_series_column, Role::detail, series);
  }
  out.end_row();
}

// Scenarios of one series differ only in their number of nodes, and in what grows with it.
std::string scaling_series_of(const Study& study, const Record& record) {
  if (record.nodes == 0) return "";
  io::Parameters varied = study.nodes.on_one_node(record.parameters, record.nodes);
  std::erase_if(varied.items, [&](const io::Parameter& item) {
    return item.name != study.nodes.weak &&
           item.value == study.grid.suite->find_parameter(item.name)->fallback;
  });
  io::Strings parts;
  for (const auto& [name, value] : varied.items) {
    parts.push_back(fmt::format("{}={}{}", name, io::value_text(value),
                                name == study.nodes.weak ? "/node" : ""));
  }
  if (record.clients > 0) parts.push_back(fmt::format("clients={}", record.clients));
  return parts.empty() ? "defaults" : io::join(parts, " ");
}

std::string lines_of(const std::set<std::string>& texts) {
  return io::join({texts.begin(), texts.end()}, "\n");
}

// A scenario's rows in the order of the journals.
struct RowRange {
  std::size_t begin = 0;
  std::size_t end = 0;
};

template <class Cell>
void reorder(std::vector<Cell>& cells, const std::vector<RowRange>& order) {
  if (cells.empty()) return;
  std::vector<Cell> ordered;
  ordered.reserve(cells.size());
  for (const auto& [begin, end] : order) {
    std::move(cells.begin() + begin, cells.begin() + end, std::back_inserter(ordered));
  }
  cells = std::move(ordered);
}

// Only the first instance on a store counts as a measurement of its load.
void mark_repeated_loads(io::Table& table) {
  const io::Strings& systems = table.at("system").texts;
  const io::Strings& loads = table.at("load_id").texts;
  const std::vector<io::RowKind> kinds = io::row_kinds(table);
  std::vector<double>& marks = io::find_named(table.columns, io::repeated_load_column)->numbers;
  std::set<std::string> seen;
  bool repeats = false;
  for (std::size_t row = 0; row < kinds.size(); ++row) {
    if (kinds[row] == io::RowKind::load)
      repeats = !loads[row].empty() && !seen.insert(loads[row] + systems[row]).second;
    if (kinds[row] == io::RowKind::load || kinds[row] == io::RowKind::total)
      marks[row] = repeats ? 1 : 0;
  }
}

/// Where and with what the results were measured.
struct Provenance {
  std::set<std::string> hosts, systems, measured_by;
  /// The checksums of each system's definitions.
  std::map<std::string, io::Strings> in_use;
  std::map<std::string, Settings> definitions;

  void add(const Record& record) {
    for (const Measurement& row : record.rows) hosts.insert(record.occasion_of(row).host);
    hosts.insert(record.hosts.begin(), record.hosts.end());
    systems.emplace(io::trim(record.system + ' ' + record.system_version));
    measured_by.insert("triplemill " + record.triplemill_version);
    if (!record.definition.empty())
      definitions.try_emplace(checksum_of(record.definition), record.definition);
    io::Strings& known = in_use[record.system];
    for (const std::string& checksum :
         record.definitions.empty() ? io::Strings{""} : record.definitions) {
      if (!io::contains(known, checksum)) known.push_back(checksum);
    }
  }

  void write(const Study& study, std::map<std::string, std::string>& attributes) const {
    io::Json used = io::Json::object();
    std::set<std::string> mixes;
    for (const auto& [system, checksums] : in_use) {
      for (const std::string& checksum : checksums) {
        if (definitions.contains(checksum)) used[system][checksum] = definitions.at(checksum);
      }
      mixes.insert(describe_mix(*io::find_named(study.systems, system), checksums, definitions));
    }
    mixes.erase("");
    attributes.insert({{"measured_by", lines_of(measured_by)},
                       {"system_versions", lines_of(systems)},
                       {"system_definitions", io::compact(used)},
                       {"hosts", lines_of(hosts)}});
    if (!mixes.empty()) attributes["mixed_definitions"] = lines_of(mixes);
  }
};

// The runs so far of an instance that is on its way to the next record.
const Record* runs_under_way(const Study& study, const Scenario& scenario,
                             const Ledger::Entry* entry, const std::vector<Record>& unfinished) {
  if (entry != nullptr && !entry->lacks_rows) return nullptr;
  const auto found = std::ranges::find_if(unfinished, [&](const Record& record) {
    return record.instance == scenario.instance && record.scenario == scenario.name &&
           record.system == scenario.system->name &&
           record.attempt == (entry == nullptr ? 1 : entry->attempt + 1) &&
           std::ranges::any_of(record.rows, &Measurement::is_run) &&
           refused_changes(study, *scenario.system, record).empty();
  });
  return found == unfinished.end() ? nullptr : &*found;
}

}  // namespace

std::string describe_mix(const exec::System& system, const io::Strings& checksums,
                         const std::map<std::string, Settings>& definitions) {
  io::Strings known = checksums;
  std::erase_if(known,
                [&](const std::string& checksum) { return !definitions.contains(checksum); });
  const std::string start = fmt::format("the results of {} come from", system.name);
  if (known.size() < 2) {
    if (checksums.size() < 2 ||
        (!system.uses_preset && io::contains(checksums, "") && checksums.size() == 2))
      return "";
    return start +
           " several definitions of it, one of which is not recorded, such as an earlier release's "
           "preset";
  }
  io::Strings changes = differences(definitions.at(known[0]), definitions.at(known.back()));
  constexpr std::size_t most_named = 3;
  if (const std::size_t all = changes.size(); all > most_named) {
    changes.resize(most_named);
    changes.push_back(fmt::format("and {} more", all - most_named));
  }
  return fmt::format("{} {} definitions of it: {}", start, checksums.size(),
                     io::join(changes, "; "));
}

std::optional<io::Table> gather_running(const io::Path& results_folder) {
  const std::optional<RunningStudy> running = running_study(results_folder);
  if (!running) return std::nullopt;
  const Study study = parse_study(running->text, running->file);
  // In this order, an instance that finishes meanwhile is in at least one of the two.
  const std::vector<Record> unfinished = read_unfinished(results_folder);
  Ledger ledger(study);
  ledger.read(results_folder);
  const Plan plan = plan_study(study, ledger);
  for (const Scenario& scenario : plan.scenarios) {
    const Ledger::Entry* entry = entry_of(ledger, scenario);
    if (entry != nullptr && !entry->refused_changes.empty())
      io::fail("{} has changed since: {}", scenario.system->name, entry->refused_changes[0]);
  }
  return gather(study, plan, ledger, results_folder, unfinished);
}

io::Table gather(const Study& study, const Plan& plan, const Ledger& ledger,
                 const io::Path& results_folder, const std::vector<Record>& unfinished) {
  std::map<const Ledger::Entry*, std::size_t> awaited;
  std::vector<RowRange> order;
  TableBuilder builder;
  Provenance provenance{.definitions = ledger.definitions()};
  CrossCheck cross_check(results_folder);
  const auto add_record = [&](const Record& record, bool has_total) {
    const std::string& reasoning = io::find_named(study.systems, record.system)->reasoning;
    const std::size_t begin = builder.table.rows();
    const std::string series = scaling_series_of(study, record);
    for (const Measurement& row : scored_rows(study, record)) {
      if (has_total || row.kind != io::RowKind::total) add_row(study, record, row, series, builder);
      cross_check.add(record, reasoning, row);
    }
    provenance.add(record);
    return RowRange{begin, builder.table.rows()};
  };
  std::size_t finished = 0;
  for (const Scenario& scenario : plan.scenarios) {
    const Ledger::Entry* entry = entry_of(ledger, scenario);
    if (const Record* record = runs_under_way(study, scenario, entry, unfinished)) {
      order.push_back(add_record(*record, false));
    } else if (entry != nullptr) {
      awaited.emplace(entry, order.size());
      order.emplace_back();
      if (!entry->lacks_rows) ++finished;
    }
  }
  read_records(results_folder, [&](const Record& record) {
    const auto found = awaited.find(ledger.find(record.scenario, record.system, record.instance));
    if (found == awaited.end() || found->first->attempt != record.attempt) return;
    order[found->second] = add_record(record, true);
    awaited.erase(found);
  });
  if (!awaited.empty()) {
    io::fail("{} lacks {}; check that all nodes share the folder, and run the command again",
             (results_folder / journal_folder).string(),
             io::counted(awaited.size(), "finished scenario"));
  }
  if (builder.table.rows() == 0) return {};
  std::erase_if(builder.table.columns, [&](const io::Column& column) {
    return column.role == Role::measure &&
           !study.workload->has_column(*io::find_measure(column.name)) &&
           std::ranges::all_of(column.numbers, [](double x) { return std::isnan(x); });
  });
  for (io::Column& column : builder.table.columns) {
    reorder(column.numbers, order);
    reorder(column.texts, order);
  }
  mark_repeated_loads(builder.table);
  builder.table.attributes = {{"study", study.text},
                              {"suite", study.grid.suite->name},
                              {"workload", std::string(study.workload_type->name)},
                              {"metric", study.metric},
                              {"versions", versions_in_use()},
                              {"instances", std::to_string(study.instances)},
                              {"scenarios_planned", std::to_string(plan.scenarios.size())},
                              {"scenarios_finished", std::to_string(finished)}};
  provenance.write(study, builder.table.attributes);
  store_disagreements(cross_check.finish(), builder.table);
  if (study.sampling) builder.table.attributes["sample_sizes"] = sample_sizes_text(plan.settings);
  return std::move(builder.table);
}

}  // namespace triplemill::jobs
