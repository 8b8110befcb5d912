// A chain of batch jobs, from its plan to the queue. `slurm submit` and `slurm scaling` make them.
#pragma once

#include <optional>
#include <vector>

#include "slurm/folder.hpp"
#include "slurm/script.hpp"

namespace triplemill::jobs {

struct CampaignOptions {
  slurm::Request request;
  /// Of the results, or of the dataset.
  io::Path folder;
  bool dry_run = false;
  bool force = false;
  bool skips_checks = false;
};

class Campaign {
 public:
  /// Refuses while earlier jobs from the folder of scripts are in the queue.
  Campaign(const CampaignOptions& options, const io::Path& scripts);

  void add(slurm::Job job, slurm::Goal goal = {});
  /// Adds the job that writes the results' report.html and analysis.txt.
  void add_analysis();
  /// Writes the scripts and, unless this is a dry run, submits them.
  void submit() const;

  [[nodiscard]] const slurm::Places& places() const { return places_; }

 private:
  const CampaignOptions& options_;
  slurm::Places places_;
  std::vector<slurm::Job> jobs_;
  std::vector<slurm::Goal> goals_;
};

/// The job that Campaign::add_analysis adds, without its commands.
slurm::Job analysis_job(const CampaignOptions& options);

/// Writes the report into the folder of results. None, with a warning, where Vega is missing.
std::optional<io::Strings> report_command(const io::Path& results);

/// The absolute path of the -o folder. Refuses a file, or none.
io::Path output_folder(const CampaignOptions& options);

}  // namespace triplemill::jobs
