// IGUANA's RDF storage: a task has workers, a worker has queries, and a query has executions.
#include <cmath>
#include <unordered_map>

#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/rdf/rdf_reader.hpp"
#include "io/results/iso_duration.hpp"
#include "jobs/foreign/iguana.hpp"

namespace triplemill::jobs {
namespace {

/// The statements that are needed, by subject. A property goes by its local name, since the
/// namespace differs between versions of IGUANA.
class IguanaGraph {
 public:
  explicit IguanaGraph(const io::Path& file) : file_(file) {
    static constexpr std::array<std::string_view, 16> wanted{
        "workerResult", "noOfWorkers", "connection", "timeOut",  "query",   "queryExecution",
        "label",        "version",     "dataset",    "run",      "success", "time",
        "code",         "resultSize",  "httpCode",   "exception"};
    const auto take = [&](io::Row triple) {
      const std::string_view property = triple[1].value;
      const auto* name =
          std::ranges::find(wanted, property.substr(io::namespace_of(property).size()));
      if (name == wanted.end()) return;
      statements_[triple[0].value].emplace_back(*name, triple[2].value);
      if (*name == "workerResult") tasks_.insert(triple[0].value);
    };
    try {
      io::read_turtle(file, take);
    } catch (const io::Error& error) {
      if (std::string_view(error.what()).find("IRI") == std::string_view::npos) throw;
      io::refuse(
          "{}. IGUANA writes such IRIs for names with spaces; its CSV files have no such fault",
          error.what());
    }
  }

  [[nodiscard]] const std::set<std::string>& tasks() const { return tasks_; }

  /// Each task states its connections again, so values repeat.
  [[nodiscard]] std::set<std::string_view> all(std::string_view subject,
                                               std::string_view property) const {
    std::set<std::string_view> values;
    const auto found = statements_.find(std::string(subject));
    if (found == statements_.end()) return values;
    for (const auto& [name, value] : found->second) {
      if (name == property) values.insert(value);
    }
    return values;
  }

  /// Empty if there is none.
  [[nodiscard]] std::string_view one(std::string_view subject, std::string_view property) const {
    const std::set<std::string_view> values = all(subject, property);
    if (values.size() > 1) {
      io::refuse("{} has several values of {}; keep each suite in a file of its own",
                 place_of(subject), property);
    }
    return values.empty() ? "" : *values.begin();
  }

  [[nodiscard]] std::string place_of(std::string_view subject) const {
    return fmt::format("{}: <{}>", file_.string(), io::excerpt(subject));
  }

 private:
  io::Path file_;
  std::unordered_map<std::string, std::vector<std::pair<std::string_view, std::string>>>
      statements_;
  std::set<std::string> tasks_;
};

// The IRI of a worker's query ends in "/HASH:NUMBER".
std::pair<std::string_view, std::string_view> list_and_number(std::string_view query) {
  const std::string_view id = query.substr(query.rfind('/') + 1);
  const auto colon = id.rfind(':');
  return {colon == std::string_view::npos ? "" : id.substr(0, colon), id.substr(colon + 1)};
}

// IGUANA 4.1 numbers the workers of each entry from 0, and mixes the runs of those with one number.
bool mixes_workers(const IguanaGraph& graph, std::string_view worker) {
  std::set<std::string_view> lists;
  for (const std::string_view query : graph.all(worker, "query"))
    lists.insert(list_and_number(query).first);
  return lists.size() > 1 || graph.all(worker, "connection").size() > 1;
}

IguanaWorker read_worker(const IguanaGraph& graph, const std::string& task, std::string_view iri) {
  IguanaWorker worker{.suite = iguana_suite(task), .task = task};
  const std::string_view connection = graph.one(iri, "connection");
  worker.connection = graph.one(connection, "label");
  worker.version = graph.one(connection, "version");
  worker.dataset = iguana_name(graph.one(connection, "dataset"));
  worker.workers_in_task = static_cast<std::size_t>(
      std::max<std::int64_t>(1, io::parse_integer(graph.one(task, "noOfWorkers")).value_or(1)));
  for (const std::string_view limit : graph.all(iri, "timeOut")) {
    worker.limit_s =
        std::fmax(worker.limit_s, io::parse_iso_duration_ms(limit).value_or(io::missing) / 1e3);
  }
  for (const std::string_view query : graph.all(iri, "query")) {
    const auto [list, number] = list_and_number(query);
    worker.query_list = list;
    for (const std::string_view run : graph.all(query, "queryExecution")) {
      const auto value = [&](std::string_view property) { return graph.one(run, property); };
      const IguanaExecution execution{value("run"),      value("success"),  value("time"),
                                      value("code"),     value("httpCode"), value("resultSize"),
                                      value("exception")};
      worker.runs[std::string(number)].push_back(execution.parse(graph.place_of(run)));
    }
  }
  return worker;
}

}  // namespace

std::vector<IguanaWorker> read_iguana_rdf(const io::Path& file) {
  const IguanaGraph graph(file);
  if (graph.tasks().empty()) {
    io::refuse("{} has no task of IGUANA 4; name a file of results, or the folder of a study",
               file.string());
  }
  std::vector<IguanaWorker> workers;
  for (const std::string& task : graph.tasks()) {
    const std::set<std::string_view> iris = graph.all(task, "workerResult");
    if (std::ranges::any_of(iris, [&](auto iri) { return mixes_workers(graph, iri); })) {
      io::warn(
          "{} is left out, since IGUANA has mixed the runs of several connections or files of "
          "queries; give each a task of its own",
          graph.place_of(task));
      continue;
    }
    bool has_runs = false;
    for (const std::string_view iri : iris) {
      workers.push_back(read_worker(graph, task, iri));
      has_runs = has_runs || !workers.back().runs.empty();
    }
    if (!has_runs) io::warn("{} is left out, since it has no single runs", graph.place_of(task));
  }
  return workers;
}

}  // namespace triplemill::jobs
