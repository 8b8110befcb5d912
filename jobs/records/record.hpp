// One finished instance of a scenario, as its rank writes it to its journal.
#pragma once

#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "exec/process/process.hpp"
#include "exec/workload/measurement.hpp"
#include "io/text/json.hpp"
#include "io/text/parameters.hpp"

namespace triplemill::jobs {

inline constexpr std::string_view journal_folder = "journals";
inline constexpr std::string_view log_folder = "logs";
inline constexpr std::string_view replies_folder = "replies";
inline constexpr std::string_view results_name = "results.h5";
/// The columns with rows that a reply lacks, and with rows that it should not have.
inline constexpr std::string_view missing_sample_column = "missing_sample";
inline constexpr std::string_view surplus_sample_column = "surplus_sample";
/// The columns of a study with [nodes]: how many the system had, "strong" or "weak", and a name
/// for the scenarios that differ only in their nodes.
inline constexpr std::string_view system_nodes_column = "system_nodes";
inline constexpr std::string_view scaling_column = "scaling";
inline constexpr std::string_view scaling_series_column = "scaling_series";

using Settings = std::map<std::string, std::string>;

struct Record {
  std::string system;
  std::string scenario;
  std::string fingerprint;
  /// Of two records for one instance, the later attempt counts.
  int attempt = 1;
  io::Parameters parameters;
  std::uint64_t lines = 0;

  std::string system_version;
  std::string triplemill_version;
  std::string host;
  int rank = 0;
  exec::Cores cores;
  std::size_t scenarios_on_node = 1;
  /// UTC, in ISO 8601.
  std::string started;
  /// Relative to the results' folder. Kept only where something failed.
  std::string log;

  /// Which start of the system on this dataset it is, from 1.
  std::int64_t instance = 1;
  std::vector<exec::Measurement> rows;

  /// What the fingerprint stands for, by name. The first release did not record this or the next.
  Settings settings;
  /// The checksum of the system's definition and version. An extended instance may have several.
  io::Strings definitions;
  /// What the last of these stands for. It is left out once a journal has it.
  Settings definition;
  /// 0 unless the number of clients is an axis of the study.
  std::size_t clients = 0;
  /// The same for the number of nodes, and the names of those that the system had.
  std::size_t nodes = 0;
  io::Strings hosts;

  [[nodiscard]] exec::Occasion occasion_of(const exec::Measurement& row) const;
  [[nodiscard]] bool has_failure() const;
};

io::Json rows_to_json(std::span<const exec::Measurement> rows);
std::vector<exec::Measurement> rows_from_json(const io::Json& json);

void to_json(io::Json& json, const Record& record);
void from_json(const io::Json& json, Record& record);

/// One at a time, earlier attempts too. Returns how many were torn.
std::size_t read_records(const io::Path& results_folder,
                         const std::function<void(const Record&)>& on_record);

/// Removes results.h5, the journals, and the logs and replies that they name.
void discard_results(const io::Path& results_folder);

}  // namespace triplemill::jobs
