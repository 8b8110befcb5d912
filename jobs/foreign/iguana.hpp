// The results of IGUANA 4, from its CSV files or its RDF.
//
// One start of IGUANA runs a *suite* of *tasks*. In a task, *workers* send numbered queries to a
// *connection* at the same time. Nothing restarts a system within a suite.
#pragma once

#include <map>

#include "io/base/file.hpp"
#include "jobs/foreign/foreign_runs.hpp"

namespace triplemill::jobs {

/// What is not known is empty.
struct IguanaWorker {
  std::string suite;
  std::string task;
  std::string connection;
  std::string version;
  std::string dataset;
  /// The hash of its file of queries.
  std::string query_list;
  std::size_t workers_in_task = 1;
  double limit_s = io::missing;
  /// By the query's number, in any order.
  std::map<std::string, std::vector<ForeignRun>> runs;
};

/// One execution of a query as IGUANA spells it. All but `success` and `time` may be empty.
struct IguanaExecution {
  std::string_view run, success, time, code, http_code, result_size, exception;

  /// Refuses what makes no sense, and names `place`.
  [[nodiscard]] ForeignRun parse(const std::string& place) const;
};

/// The name in an IRI such as ".../resource/NAME".
std::string iguana_name(std::string_view iri);
/// The suite in a task's IRI, which ends in "/SUITE/TASK".
std::string iguana_suite(std::string_view task_iri);

/// True for the folder of a task or a suite, and for one that holds suites.
bool is_iguana_folder(const io::Path& folder);
std::vector<IguanaWorker> read_iguana_folder(const io::Path& folder);
/// For one file of executions. The files around it say what it measured, if they are there.
std::vector<IguanaWorker> parse_iguana_file(std::string_view text, const io::Path& file);
std::vector<IguanaWorker> read_iguana_rdf(const io::Path& file);

io::Table iguana_table(std::vector<IguanaWorker> workers, const io::Path& path, Origin& origin);

}  // namespace triplemill::jobs
