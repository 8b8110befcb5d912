// Runs that another tool measured, and their form as a table of results.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "io/results/table.hpp"

namespace triplemill::jobs {

/// What a file says about its rows that matters when it is joined with others.
struct Origin {
  /// "IGUANA" or "hyperfine". It is empty for our results and for plain CSV.
  std::string tool;
  /// The file does not say which system it measured, so its label has to.
  bool lacks_system_name = false;
  /// Whether it tells several starts of a system apart.
  bool has_instances = false;
  /// A name for each start of a system, which other files of the same benchmark also have.
  std::set<std::string> starts;
  /// IGUANA's hashes of the files of queries.
  std::set<std::string> query_lists;
  /// The file's own names of the columns that now end in _ms.
  io::Strings renamed_to_ms;
};

struct ForeignRun {
  std::string status = "ok";
  double number = io::missing;
  /// It is not used if the run failed.
  double time_ms = io::missing;
  double limit_s = io::missing;
  double reply_bytes = io::missing;
  std::string message;
};

/// The runs of one query or command on one instance, in the order in which they were made.
struct ForeignSeries {
  std::string system;
  std::string group;
  std::string scenario;
  std::size_t instance = 1;
  io::Strings parameters;
  std::vector<ForeignRun> runs;
};

/// The scenario of runs whose file names no dataset.
inline constexpr std::string_view unnamed_scenario = "unnamed";

/// Each series has a value for each of the `parameters`.
io::Table foreign_table(const std::vector<ForeignSeries>& all, const io::Strings& parameters,
                        const std::string& tool);

/// Whether each text is a finite number.
bool are_numbers(const io::Strings& texts);

}  // namespace triplemill::jobs
