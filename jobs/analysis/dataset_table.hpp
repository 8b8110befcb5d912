// The table of the benchmarks' papers: each query's time by the size of the dataset.
#pragma once

#include <string>
#include <vector>

#include "jobs/analysis/analysis.hpp"

namespace triplemill::jobs {

struct DatasetTable {
  struct Column {
    /// The parameters in which the datasets differ, such as "universities=10" or "growth=50".
    std::string name;
    /// The mean size of its datasets, or NaN.
    double lines = io::missing;
  };

  struct Entry {
    /// The mean over the instances that answered, or NaN.
    double value = io::missing;
    bool has_failure = false;
    bool is_wrong = false;

    /// Such as "wrong" or "failed", or else empty.
    [[nodiscard]] std::string flaws() const;
  };

  struct Row {
    std::string group;
    std::string system;
    bool includes_loading = false;
    /// One for each column.
    std::vector<Entry> entries;
  };

  /// "growth" for a scaled database, and otherwise "dataset size" or "dataset".
  std::string across;
  /// The smallest first. Datasets that differ only in their random seed share a column.
  std::vector<Column> columns;
  std::vector<Row> rows;
  /// For a study of query mixes: a row with each system's mixes per hour.
  std::vector<Row> mix_rows;
};

/// It has no rows if the datasets are too many for columns.
DatasetTable dataset_table(const Analysis& analysis);

/// For each scenario, only what tells it from the others.
io::Strings short_scenario_names(const Analysis& analysis);

}  // namespace triplemill::jobs
