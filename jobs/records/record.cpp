#include "jobs/records/record.hpp"

#include <nlohmann/json.hpp>

#include <set>

#include "io/dataset/journal.hpp"
#include "jobs/records/cross_check.hpp"
#include "jobs/records/unfinished.hpp"

namespace triplemill::jobs {
namespace {

// A journal keeps a row's run, epoch and lower bound among its measures.
std::map<std::string, double> values_of(const exec::Measurement& row) {
  std::map<std::string, double> values;
  for (const auto& [measure, value] : row.values) values.emplace(measure.name(), value);
  if (row.is_run()) values["run"] = static_cast<double>(row.run);
  if (row.epoch > 0) values["epoch"] = static_cast<double>(row.epoch);
  if (row.is_lower_bound) values["key_is_lower_bound"] = 1;
  return values;
}

exec::Measurement row_from(const io::Json& json) {
  const io::Json& values = json.at("values");
  const std::string group = json.at("group");
  exec::Measurement row{values.contains("run") ? io::RowKind::run : io::kind_of_group(group),
                        group,
                        values.value("run", std::int64_t{0}),
                        values.value("epoch", std::int64_t{0}),
                        json.at("status"),
                        json.at("message"),
                        values.contains("key_is_lower_bound")};
  // In the first release, a query's witness was the only lower bound.
  row.answers_from = json.value("answers_from", row.is_lower_bound ? "witness" : "");
  row.load_id = json.value("load_id", "");
  if (json.contains("occasion")) {
    const io::Json& own = json["occasion"];
    row.occasion = {own.at("host"), own.at("rank"), own.at("cores"), own.at("scenarios_on_node"),
                    own.at("started")};
  }
  row.missing_sample = json.value(missing_sample_column, "");
  row.surplus_sample = json.value(surplus_sample_column, "");
  row.reply = json.value("reply", "");
  for (const auto& [name, value] : values.get_ref<const io::Json::object_t&>()) {
    // A later release may have added measures, and they stay in the journal.
    if (const io::Measure* known = io::find_named(io::measures, name))
      row.set(io::MeasureId(*known), value.get<double>());
  }
  return row;
}

}  // namespace

exec::Occasion Record::occasion_of(const exec::Measurement& row) const {
  return row.occasion.value_or(
      exec::Occasion{host, rank, cores.size(), scenarios_on_node, started});
}

bool Record::has_failure() const { return !std::ranges::all_of(rows, &exec::Measurement::is_ok); }

io::Json rows_to_json(std::span<const exec::Measurement> rows) {
  io::Json json = io::Json::array();
  std::set<std::tuple<std::string_view, std::int64_t, std::string_view, std::string_view>> samples;
  for (const exec::Measurement& row : rows) {
    json.push_back({{"group", row.group},
                    {"status", row.status},
                    {"message", row.message},
                    {"values", values_of(row)}});
    if (!row.answers_from.empty()) json.back()["answers_from"] = row.answers_from;
    if (!row.load_id.empty()) json.back()["load_id"] = row.load_id;
    if (const auto& own = row.occasion) {
      json.back()["occasion"] = {{"host", own->host},
                                 {"rank", own->rank},
                                 {"cores", own->cores},
                                 {"scenarios_on_node", own->scenarios_on_node},
                                 {"started", own->started}};
    }
    if (!row.reply.empty()) json.back()["reply"] = row.reply;
    // Most runs of a query are wrong in the same way, and the first of them speaks for the others.
    if (!samples.emplace(row.group, row.epoch, row.missing_sample, row.surplus_sample).second)
      continue;
    if (!row.missing_sample.empty()) json.back()[missing_sample_column] = row.missing_sample;
    if (!row.surplus_sample.empty()) json.back()[surplus_sample_column] = row.surplus_sample;
  }
  return json;
}

std::vector<exec::Measurement> rows_from_json(const io::Json& json) {
  std::vector<exec::Measurement> rows;
  for (const io::Json& row : json) rows.push_back(row_from(row));
  return rows;
}

void to_json(io::Json& json, const Record& record) {
  json = {{"system", record.system},
          {"scenario", record.scenario},
          {"fingerprint", record.fingerprint},
          {"attempt", record.attempt},
          {"parameters", record.parameters},
          {"lines", record.lines},
          {"system_version", record.system_version},
          {"triplemill_version", record.triplemill_version},
          {"host", record.host},
          {"rank", record.rank},
          {"cores", record.cores},
          {"scenarios_on_node", record.scenarios_on_node},
          {"started", record.started},
          {"log", record.log},
          {"instance", record.instance},
          {"rows", rows_to_json(record.rows)}};
  if (!record.settings.empty()) json["settings"] = record.settings;
  if (!record.definitions.empty()) json["definitions"] = record.definitions;
  if (!record.definition.empty()) json["definition"] = record.definition;
  if (record.clients > 0) json["clients"] = record.clients;
  if (record.nodes > 0) json.update({{"nodes", record.nodes}, {"hosts", record.hosts}});
}

void from_json(const io::Json& json, Record& record) {
  record = {json.at("system"),
            json.at("scenario"),
            json.at("fingerprint"),
            json.at("attempt"),
            json.at("parameters").get<io::Parameters>(),
            json.at("lines"),
            json.at("system_version"),
            json.at("triplemill_version"),
            json.at("host"),
            json.at("rank"),
            json.at("cores"),
            json.at("scenarios_on_node"),
            json.at("started"),
            json.at("log"),
            json.value("instance", std::int64_t{1}),
            rows_from_json(json.at("rows")),
            json.value("settings", Settings()),
            json.value("definitions", io::Strings()),
            json.value("definition", Settings()),
            json.value("clients", std::size_t{0}),
            json.value("nodes", std::size_t{0}),
            json.value("hosts", io::Strings())};
}

std::size_t read_records(const io::Path& results_folder,
                         const std::function<void(const Record&)>& on_record) {
  return io::read_journals(results_folder / journal_folder,
                           [&](const io::Json& json) { on_record(json.get<Record>()); });
}

void discard_results(const io::Path& results_folder) {
  read_records(results_folder, [&](const Record& record) {
    const io::Path log = results_folder / log_folder / io::Path(record.log).filename();
    if (is_regular_file(log)) remove(log);
    remove_all(replies_folder_of(results_folder, record.scenario));
  });
  // A report of the discarded results would pass for one of the new.
  for (const char* derived : {"report.html", "analysis.txt"}) {
    if (is_regular_file(results_folder / results_name)) remove(results_folder / derived);
  }
  remove(results_folder / results_name);
  io::remove_journals(results_folder / journal_folder);
  discard_unfinished(results_folder);
}

}  // namespace triplemill::jobs
