#include "jobs/run/gather.hpp"

#include <algorithm>
#include <set>

#include "io/results/measures.hpp"
#include "jobs/records/version.hpp"
#include "jobs/study/scores.hpp"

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

void add_row(const Study& study, const Record& record, const Measurement& row, TableBuilder& out) {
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
  for (const io::Measure& measure : io::measures) {
    out.add(measure.name, Role::measure, row.get(io::MeasureId(measure)), measure.unit);
  }
  out.add("run", Role::detail, row.is_run() ? io::Value(row.run) : io::missing);
  if (study.has_epochs) out.add("epoch", Role::detail, row.epoch);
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
  out.add("host", Role::detail, record.host);
  out.add("rank", Role::detail, static_cast<double>(record.rank));
  out.add("cores", Role::detail, static_cast<double>(record.cores.size()), "count");
  out.add("scenarios_on_node", Role::detail, static_cast<double>(record.scenarios_on_node),
          "count");
  out.add("started", Role::detail, record.started, "UTC");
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
  out.end_row();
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

}  // namespace

io::Table gather(const Study& study, const Plan& plan, const Ledger& ledger,
                 const io::Path& results_folder) {
  std::map<const Ledger::Entry*, std::size_t> awaited;
  for (const Scenario& scenario : plan.scenarios) {
    if (const auto* entry = entry_of(ledger, scenario)) awaited.emplace(entry, awaited.size());
  }
  std::vector<RowRange> order(awaited.size());
  TableBuilder builder;
  std::set<std::string> hosts;
  std::set<std::string> systems;
  std::set<std::string> measured_by;
  read_records(results_folder, [&](const Record& record) {
    const auto found = awaited.find(ledger.find(record.scenario, record.system, record.instance));
    if (found == awaited.end() || found->first->attempt != record.attempt) return;
    order[found->second] = {builder.table.rows(), builder.table.rows() + record.rows.size()};
    awaited.erase(found);
    for (const Measurement& row : scored_rows(study, record)) add_row(study, record, row, builder);
    hosts.insert(record.host);
    systems.emplace(io::trim(record.system + ' ' + record.system_version));
    measured_by.insert("triplemill " + record.triplemill_version);
  });
  if (!awaited.empty()) {
    io::fail("{} lacks {}; check that all nodes share the folder, and run the command again",
             (results_folder / journal_folder).string(),
             io::counted(awaited.size(), "finished scenario"));
  }
  std::erase_if(builder.table.columns, [&](const io::Column& column) {
    return column.role == Role::measure &&
           !study.workload->has_column(*io::find_measure(column.name)) &&
           std::ranges::all_of(column.numbers, [](double x) { return std::isnan(x); });
  });
  for (io::Column& column : builder.table.columns) {
    reorder(column.numbers, order);
    reorder(column.texts, order);
  }
  builder.table.attributes = {{"study", study.text},
                              {"suite", study.grid.suite->name},
                              {"workload", std::string(study.workload_type->name)},
                              {"metric", study.metric},
                              {"versions", versions_in_use()},
                              {"measured_by", lines_of(measured_by)},
                              {"system_versions", lines_of(systems)},
                              {"hosts", lines_of(hosts)},
                              {"instances", std::to_string(study.instances)},
                              {"scenarios_planned", std::to_string(plan.scenarios.size())},
                              {"scenarios_finished", std::to_string(order.size())}};
  if (study.sampling) builder.table.attributes["sample_sizes"] = sample_sizes_text(plan.settings);
  return std::move(builder.table);
}

}  // namespace triplemill::jobs
