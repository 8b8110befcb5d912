// The folder of a campaign's scripts and logs, and campaign.json, which says what the jobs are for.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/base/file.hpp"

namespace triplemill::slurm {

/// The work by which a job's progress is told.
struct Goal {
  /// The job's.
  std::string name;
  /// "shards", "scenarios", "measurements", or empty.
  std::string unit;
  std::uint64_t planned = 0;
  /// The datasets, the study or the file of the analysis.
  std::vector<std::string> paths;
  /// For measurements: on how many nodes, or 0 for all counts.
  std::int64_t nodes = 0;
};

/// Inside a folder of results. Beside a dataset, which holds nothing that tells of its making.
io::Path folder_for_results(const io::Path& results);
io::Path folder_for_dataset(const io::Path& dataset);

/// Returns the one of these two that belongs to an -o folder. Refuses if there is neither.
io::Path find_campaign(const io::Path& output);

/// Refuses while jobs from the folder are still queued or running.
void refuse_if_active(const io::Path& folder, const io::Path& output);

/// Replaces the folder's scripts, given by file name. One that was edited is kept beside the new.
void write_campaign(const io::Path& folder, const std::map<std::string, std::string>& scripts,
                    const std::vector<Goal>& goals);
std::vector<Goal> read_goals(const io::Path& folder);
bool holds_campaign(const io::Path& folder);

}  // namespace triplemill::slurm
