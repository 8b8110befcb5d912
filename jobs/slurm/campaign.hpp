// A chain of batch jobs, from its plan to the queue. `slurm submit` and `slurm scaling` make them.
#pragma once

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
};

class Campaign {
 public:
  /// Refuses while earlier jobs from the folder of scripts are in the queue.
  Campaign(const CampaignOptions& options, const io::Path& scripts);

  void add(slurm::Job job, slurm::Goal goal = {});
  /// Adds the job that prints the results' analysis to analysis.txt.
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

/// The absolute path of the -o folder. Refuses a file, or none.
io::Path output_folder(const CampaignOptions& options);

}  // namespace triplemill::jobs
