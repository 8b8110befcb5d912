// Opens results, wherever they come from, and says what their columns are.
#pragma once

#include <string>
#include <vector>

#include "io/results/table.hpp"
#include "jobs/analysis/options.hpp"

namespace triplemill::jobs {

/// `path` is a results.h5, the folder that holds one, or CSV.
io::Table read_results_table(const io::Path& path);

/// The columns that an analysis uses, checked. They point into the table.
struct Selection {
  const io::Column* metric = nullptr;
  bool higher_is_better = false;
  /// The metric is a score that already pays for failures and wrong answers.
  bool is_all_told = false;
  std::vector<const io::Column*> parameters;
  /// Null where the results have none.
  const io::Column* completeness = nullptr;
  const io::Column* soundness = nullptr;
};

Selection select_columns(const io::Table& table, const AnalysisOptions& options);

/// "FILE:LINE" for CSV, "FILE, row N" for HDF5.
std::string place_of(const io::Table& table, const io::Path& file, std::size_t row);

}  // namespace triplemill::jobs
