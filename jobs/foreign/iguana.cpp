#include "jobs/foreign/iguana.hpp"

#include <cmath>

#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/results/iso_duration.hpp"

namespace triplemill::jobs {
namespace {

constexpr double timeout_code = 110;

using Sets = std::map<std::string, std::set<std::string>>;

bool has_several(const Sets& sets) {
  return std::ranges::any_of(sets, [](const auto& entry) { return entry.second.size() > 1; });
}

// Puts 2 before 10.
auto number_order(const std::string& text) { return std::pair(text.size(), text); }

void name_systems(std::vector<IguanaWorker>& workers, const io::Path& path, Origin& origin) {
  const auto is_unnamed = [](const IguanaWorker& worker) { return worker.connection.empty(); };
  origin.lacks_system_name = std::ranges::all_of(workers, is_unnamed);
  if (!origin.lacks_system_name && std::ranges::any_of(workers, is_unnamed)) {
    io::refuse("{}: {} names no connection; restore its line in task-configuration.csv",
               path.string(), std::ranges::find_if(workers, is_unnamed)->task);
  }
  Sets versions;
  for (const IguanaWorker& worker : workers) {
    versions[worker.connection].insert(worker.version);
    origin.starts.insert(io::join({worker.suite, worker.connection, worker.dataset}, "\n"));
  }
  for (IguanaWorker& worker : workers) {
    if (origin.lacks_system_name) {
      worker.connection = absolute(path / "").lexically_normal().parent_path().stem();
    } else if (versions[worker.connection].size() > 1 && !worker.version.empty()) {
      worker.connection += ' ' + worker.version;
    }
  }
}

// Systems may each have a file in their own dialect, and then the numbers alone have to pair up.
bool numbers_are_ambiguous(const std::vector<IguanaWorker>& workers, const io::Path& path,
                           Origin& origin) {
  Sets lists;
  for (const IguanaWorker& worker : workers) {
    if (worker.query_list.empty()) continue;
    lists[worker.connection].insert(worker.query_list);
    origin.query_lists.insert(worker.query_list);
  }
  if (has_several(lists)) return true;
  if (origin.query_lists.size() > 1) {
    io::warn(
        "{}: the systems ran different files of queries; see that a number means the same in all",
        path.string());
  }
  return false;
}

// The workers of a task ran side by side, so their first runs all come first.
std::vector<ForeignSeries> series_of(std::vector<IguanaWorker>& workers, bool names_lists) {
  std::map<std::string, std::size_t> instances;
  std::map<std::string, std::size_t> systems;
  std::map<std::string, std::size_t> tasks;
  using Query = std::tuple<std::string, std::size_t, std::pair<std::size_t, std::string>>;
  using Key = std::tuple<std::size_t, std::string, Query, std::size_t, std::size_t>;
  std::map<Key, ForeignSeries> sorted;
  const auto number_of = [](auto& numbers, const std::string& name) {
    return numbers.try_emplace(name, numbers.size() + 1).first->second;
  };
  for (IguanaWorker& worker : workers) {
    const std::size_t instance = number_of(instances, worker.suite);
    const std::string list = names_lists ? worker.query_list + ':' : "";
    for (auto& [query, runs] : worker.runs) {
      ForeignSeries& series = sorted[{number_of(systems, worker.connection), worker.dataset,
                                      Query{list, worker.workers_in_task, number_order(query)},
                                      instance, number_of(tasks, worker.task)}];
      series.system = worker.connection;
      // As a scenario, another load on the same start would pass for an independent observation.
      series.group = list + query;
      if (worker.workers_in_task > 1)
        series.group += fmt::format(" ({} workers)", worker.workers_in_task);
      series.scenario = worker.dataset.empty() ? unnamed_scenario : worker.dataset;
      series.instance = instance;
      for (ForeignRun& run : runs) {
        if (!std::isnan(worker.limit_s)) run.limit_s = worker.limit_s;
        series.runs.push_back(std::move(run));
      }
    }
  }
  std::vector<ForeignSeries> all;
  for (auto& [key, series] : sorted) {
    std::ranges::stable_sort(series.runs, {}, [](const ForeignRun& run) {
      return std::isnan(run.number) ? 0 : run.number;
    });
    all.push_back(std::move(series));
  }
  return all;
}

}  // namespace

ForeignRun IguanaExecution::parse(const std::string& place) const {
  const bool is_ok = io::equal_ignoring_case(success, "true") || success == "1";
  if (!is_ok && !io::equal_ignoring_case(success, "false") && success != "0")
    io::refuse("{}: success is '{}'; write true or false", place, io::excerpt(success, 40));
  const auto ms = io::parse_iso_duration_ms(time);
  if (!ms && (is_ok || !time.empty())) {
    io::refuse("{}: the time is '{}'; write it as IGUANA 4 does, such as PT1.5S for 1.5 seconds",
               place, io::excerpt(time, 40));
  }
  ForeignRun result{.time_ms = ms.value_or(io::missing)};
  if (!run.empty()) {
    result.number = io::parse_number(run).value_or(io::missing);
    if (!std::isfinite(result.number))
      io::refuse("{}: the run is '{}'; give its number", place, io::excerpt(run, 40));
  }
  // pandas writes 110.0 for 110.
  const double end_state = code.empty() ? 0 : io::parse_number(code).value_or(1);
  const bool has_http_error = !http_code.empty() && !http_code.starts_with('2');
  if (is_ok) {
    if (has_http_error || end_state != 0) {
      io::refuse("{}: success is true, but its code or httpCode is that of a failure; mend the run",
                 place);
    }
    if (const auto bytes = io::parse_number(result_size); bytes && *bytes >= 0)
      result.reply_bytes = *bytes;
    return result;
  }
  result.status = end_state == timeout_code ? "timeout" : "error";
  if (end_state == timeout_code && result.time_ms > 0) result.limit_s = result.time_ms / 1e3;
  io::Strings causes;
  if (has_http_error) causes.push_back(fmt::format("HTTP {}", http_code));
  if (!exception.empty()) causes.emplace_back(exception);
  result.message = io::join(causes, ": ");
  return result;
}

std::string iguana_name(std::string_view iri) {
  constexpr std::string_view mark = "/resource/";
  const auto at = iri.find(mark);
  return std::string(at == std::string_view::npos ? iri : iri.substr(at + mark.size()));
}

std::string iguana_suite(std::string_view task_iri) {
  return iguana_name(task_iri.substr(0, task_iri.rfind('/')));
}

io::Table iguana_table(std::vector<IguanaWorker> workers, const io::Path& path, Origin& origin) {
  std::erase_if(workers, [](const IguanaWorker& worker) { return worker.runs.empty(); });
  if (workers.empty()) {
    io::refuse(
        "{} has no single runs of IGUANA 4 that can be used; run it with EachQuery among its "
        "metrics, and with one entry under workers in each task",
        path.string());
  }
  origin.tool = "IGUANA";
  origin.renamed_to_ms = {"time"};
  std::ranges::stable_sort(workers, {}, [](const IguanaWorker& worker) {
    return std::pair(worker.suite, number_order(worker.task));
  });
  name_systems(workers, path, origin);
  Sets suites;
  for (const IguanaWorker& worker : workers)
    suites[worker.connection + '\n' + worker.dataset].insert(worker.suite);
  origin.has_instances = has_several(suites);
  if (origin.has_instances) {
    io::warn(
        "{}: each suite counts as an instance; if the systems were not restarted between the "
        "suites, the tests may find differences that are none",
        path.string());
  }
  const bool names_lists = numbers_are_ambiguous(workers, path, origin);
  return foreign_table(series_of(workers, names_lists), {}, origin.tool);
}

}  // namespace triplemill::jobs
