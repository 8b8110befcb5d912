// IGUANA's CSV storage: suite-ID/task-N/each-execution-worker-N.csv, and the files around those.
#include <cmath>

#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/results/iso_duration.hpp"
#include "io/results/table_csv.hpp"
#include "io/text/text_file.hpp"
#include "jobs/foreign/iguana.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::string_view configuration_name = "task-configuration.csv";
constexpr std::string_view runs_prefix = "each-execution-worker-";

/// One of IGUANA's CSV files, in which any column but the first may be absent.
class Sheet {
 public:
  Sheet(std::string_view text, const io::Path& file, std::string_view first_column) {
    // Without the metric EachQuery, IGUANA leaves the files of executions empty.
    if (io::is_blank(text)) return;
    const io::CsvHeader header = io::find_csv_header(text, file, [&](const io::Strings& fields) {
      const auto is_wanted = [&](const std::string& field) {
        return io::equal_ignoring_case(io::trim(field), first_column);
      };
      return std::ranges::any_of(fields, is_wanted) ? 1.0 : 0.0;
    });
    if (header.fit == 0) {
      io::refuse("{} has no column '{}'; give the file as IGUANA 4 wrote it", file.string(),
                 first_column);
    }
    table_ = io::parse_csv_as_text(text, header, file);
  }

  /// It has no rows if the file is not there.
  static Sheet read(const io::Path& file, std::string_view first_column) {
    return {exists(file) ? io::read_text(file, io::limits::data_file) : "", file, first_column};
  }

  [[nodiscard]] std::size_t rows() const { return table_.rows(); }
  [[nodiscard]] std::uint64_t line(std::size_t row) const { return table_.source_lines[row]; }
  [[nodiscard]] std::string_view at(std::string_view name, std::size_t row) const {
    const io::Column* column = table_.find(name);
    return column == nullptr ? std::string_view() : column->texts[row];
  }

 private:
  io::Table table_;
};

std::vector<io::Path> entries_of(const io::Path& folder, std::string_view prefix) {
  std::vector<io::Path> paths;
  std::error_code unreadable;
  for (const auto& entry : std::filesystem::directory_iterator(folder, unreadable)) {
    if (entry.path().filename().string().starts_with(prefix)) paths.push_back(entry.path());
  }
  std::ranges::sort(paths);
  return paths;
}

std::vector<io::Path> files_of_runs(const io::Path& task) {
  std::vector<io::Path> files = entries_of(task, runs_prefix);
  std::erase_if(files, [](const io::Path& file) { return file.extension() != ".csv"; });
  return files;
}

bool is_task(const io::Path& folder) {
  return !files_of_runs(folder).empty() || !entries_of(folder, "query-summary-").empty();
}

bool is_suite(const io::Path& folder) { return !entries_of(folder, configuration_name).empty(); }

// Returns the number of the task's connections.
std::size_t read_configuration(const io::Path& task, IguanaWorker& facts) {
  const io::Path suite = task.parent_path();
  const auto is_this_task = [&](std::string_view iri) {
    return fmt::format("task-{}", iri.substr(iri.rfind('/') + 1)) == task.filename().string();
  };
  const Sheet summary = Sheet::read(suite / "suite-summary.csv", "taskID");
  for (std::size_t row = 0; row < summary.rows(); ++row) {
    const auto workers = io::parse_integer(summary.at("noOfWorkers", row));
    if (is_this_task(summary.at("taskID", row)) && workers && *workers > 0)
      facts.workers_in_task = static_cast<std::size_t>(*workers);
  }
  const Sheet tasks = Sheet::read(suite / configuration_name, "taskID");
  std::size_t connections = 0;
  for (std::size_t row = 0; row < tasks.rows(); ++row) {
    if (!is_this_task(tasks.at("taskID", row))) continue;
    ++connections;
    facts.suite = iguana_suite(tasks.at("taskID", row));
    facts.connection = tasks.at("connection", row);
    facts.version = tasks.at("version", row);
    facts.dataset = iguana_name(tasks.at("dataset", row));
  }
  return connections;
}

// What all workers of the task share. The files do not say which worker had which connection or
// file of queries, so a task with several of either is of no use.
std::optional<IguanaWorker> describe_task(const io::Path& folder) {
  const io::Path task = canonical(folder);
  IguanaWorker facts{.suite = task,
                     .task = task,
                     .workers_in_task = std::max<std::size_t>(1, files_of_runs(task).size())};
  const std::size_t connections = read_configuration(task, facts);
  const Sheet queries = Sheet::read(task / "query-summary-task.csv", "queryID");
  std::set<std::string_view> lists;
  for (std::size_t row = 0; row < queries.rows(); ++row) {
    const std::string_view id = queries.at("queryID", row);
    if (io::contains(id, ':')) lists.insert(id.substr(0, id.rfind(':')));
  }
  if (connections > 1 || lists.size() > 1) {
    io::warn("{} is left out, since its workers have several {}; give each a task of its own",
             folder.string(), connections > 1 ? "connections" : "files of queries");
    return std::nullopt;
  }
  if (!lists.empty()) facts.query_list = *lists.begin();
  const Sheet workers = Sheet::read(task / "worker-summary.csv", "workerID");
  for (std::size_t row = 0; row < workers.rows(); ++row) {
    const auto limit_ms = io::parse_iso_duration_ms(workers.at("timeOut", row));
    facts.limit_s = std::fmax(facts.limit_s, limit_ms.value_or(io::missing) / 1e3);
  }
  return facts;
}

IguanaWorker with_runs(IguanaWorker worker, const Sheet& sheet, const io::Path& file) {
  std::set<std::pair<std::string_view, std::string_view>> seen;
  std::set<std::array<std::string_view, 4>> executions;
  bool has_warned = false;
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    const std::string place = fmt::format("{}:{}", file.string(), sheet.line(row));
    const auto cell = [&](std::string_view name) { return sheet.at(name, row); };
    const std::string_view query = cell("queryID");
    if (query.empty()) io::refuse("{}: the queryID is empty; fill it in, or remove the row", place);
    // IGUANA 4.1 repeats rows where a task has several entries under workers.
    if (!cell("startTime").empty() &&
        !executions.insert({query, cell("run"), cell("startTime"), cell("time")}).second) {
      continue;
    }
    const IguanaExecution execution{cell("run"),      cell("success"),  cell("time"),
                                    cell("code"),     cell("httpCode"), cell("resultSize"),
                                    cell("exception")};
    worker.runs[std::string(query)].push_back(execution.parse(place));
    if (has_warned || execution.run.empty() || seen.emplace(query, execution.run).second) continue;
    io::warn(
        "{}: this run of the query came before, and all rows count as one start of one system; "
        "if files were joined, name them one by one",
        place);
    has_warned = true;
  }
  return worker;
}

void read_task(const io::Path& task, std::vector<IguanaWorker>& workers) {
  const std::optional<IguanaWorker> facts = describe_task(task);
  if (!facts) return;
  bool has_runs = false;
  for (const io::Path& file : files_of_runs(task)) {
    workers.push_back(with_runs(*facts, Sheet::read(file, "queryID"), file));
    has_runs = has_runs || !workers.back().runs.empty();
  }
  if (!has_runs) io::warn("{} is left out, since it has no single runs", task.string());
}

void read_suite(const io::Path& suite, std::vector<IguanaWorker>& workers) {
  std::vector<io::Path> tasks = entries_of(suite, "task-");
  std::erase_if(tasks, [](const io::Path& path) { return !is_directory(path); });
  if (tasks.empty()) io::warn("{} is left out, since it has finished no task", suite.string());
  for (const io::Path& task : tasks) read_task(task, workers);
}

}  // namespace

bool is_iguana_folder(const io::Path& folder) {
  return is_task(folder) || is_suite(folder) ||
         std::ranges::any_of(entries_of(folder, ""), is_suite);
}

std::vector<IguanaWorker> read_iguana_folder(const io::Path& folder) {
  std::vector<IguanaWorker> workers;
  if (is_suite(folder)) {
    read_suite(folder, workers);
  } else if (is_task(folder)) {
    read_task(folder, workers);
  } else {
    for (const io::Path& entry : entries_of(folder, "")) {
      if (is_suite(entry)) read_suite(entry, workers);
    }
  }
  return workers;
}

std::vector<IguanaWorker> parse_iguana_file(std::string_view text, const io::Path& file) {
  // A file with another name has been taken out of its task, and its neighbours say nothing of it.
  const std::string name = file.stem();
  const bool is_in_task =
      name.starts_with(runs_prefix) && io::parse_integer(name.substr(runs_prefix.size()));
  const std::optional<IguanaWorker> facts = is_in_task ? describe_task(absolute(file).parent_path())
                                                       : IguanaWorker{.suite = absolute(file)};
  if (!facts) return {};
  return {with_runs(*facts, Sheet(text, file, "queryID"), file)};
}

}  // namespace triplemill::jobs
