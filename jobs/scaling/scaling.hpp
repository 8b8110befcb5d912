// The commands `slurm scaling`, which plans a scaling study, and `slurm measure`, which its jobs
// run.
#pragma once

#include <vector>

#include "jobs/campaign/campaign.hpp"
#include "jobs/scaling/scaled_work.hpp"

namespace triplemill::jobs {

struct ScalingOptions {
  CampaignOptions campaign;
  /// Of nodes, or else of ranks.
  std::vector<std::int64_t> counts;
  bool is_by_nodes = false;
  bool is_weak = false;
  std::int64_t repeats = 3;
};

/// Reads "1,2,4". `flag` is named in errors.
std::vector<std::int64_t> parse_counts(const std::string& flag, std::string_view text);

/// `arguments` name the work to `slurm measure`, as "gen lubm --universities 10" does.
void start_scaling(ScalingOptions options, const ScaledWork& work, const io::Strings& arguments,
                   const slurm::Resources& resources);

/// Times the work on this scheduler, as often as it has not yet been.
void measure(Scheduler& scheduler, const ScalingOptions& options, const ScaledWork& work);

}  // namespace triplemill::jobs
