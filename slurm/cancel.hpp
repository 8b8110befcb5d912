// Ends the jobs of a campaign.
#pragma once

#include "slurm/queue.hpp"

namespace triplemill::slurm {

/// Running jobs get `grace_s` to save their work and clear their scratch folders before Slurm ends
/// them. Returns the jobs that were in the queue, once they have left it.
std::vector<JobState> cancel_jobs(const io::Path& folder, double grace_s);

}  // namespace triplemill::slurm
