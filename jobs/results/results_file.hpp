// Opens results, wherever they come from, and says what their columns are.
#pragma once

#include <string>
#include <tuple>
#include <vector>

#include "io/results/table.hpp"
#include "jobs/foreign/foreign_runs.hpp"
#include "jobs/results/options.hpp"

namespace triplemill::jobs {

struct ResultsFile {
  io::Table table;
  std::size_t rows = 0;
  /// Set where the rows have stayed in this results.h5. `table` then has columns without cells.
  io::Path unread;
  Origin origin;
};

/// `path` is a results.h5, the folder that holds one, CSV, or what IGUANA or hyperfine wrote. A
/// running study is read from its journals.
ResultsFile open_results_file(const io::Path& path);
/// The same with all rows.
io::Table read_results_table(const io::Path& path);

/// For an unfinished study, such as "3 of 4 scenarios".
std::string finished_share(const io::Table& table);

/// A sentence for each system whose results come from several definitions or versions of it.
io::Strings mixed_definitions(const io::Table& table);

/// True for the results of a scaling study, which compare no systems.
bool is_scaling_table(const io::Table& table);

/// The columns that an analysis uses.
struct Selection {
  struct Parameter {
    std::string name;
    bool is_text = false;

    auto fields() { return std::tie(name, is_text); }
  };

  std::string metric;
  bool higher_is_better = false;
  /// The metric is a score that already pays for failures and wrong answers.
  bool is_all_told = false;
  std::vector<Parameter> parameters;

  auto fields() { return std::tie(metric, higher_is_better, is_all_told, parameters); }
};

/// Looks only at the names and types of the columns.
Selection select_columns(const io::Table& table, const AnalysisOptions& options);
/// Refuses a cell that an analysis cannot use.
void check_cells(const io::Table& table, const Selection& selection, const io::Path& file);

/// "FILE:LINE" for CSV, "FILE, row N" for HDF5.
std::string place_of(const io::Table& table, const io::Path& file, std::size_t row);

bool is_success(std::string_view status);

/// True for a column whose name says that it holds a duration.
bool is_duration(const std::string& column);
/// The milliseconds in one unit of such a column, or NaN if its name does not tell.
double unit_in_ms(const std::string& column);

}  // namespace triplemill::jobs
