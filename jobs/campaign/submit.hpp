// The command `slurm submit`.
#pragma once

#include "io/dataset/manifest.hpp"
#include "jobs/campaign/campaign.hpp"
#include "jobs/ranks/scheduler.hpp"
#include "jobs/study/study.hpp"

namespace triplemill::jobs {

void submit_study(Scheduler& scheduler, CampaignOptions options, const io::Path& study,
                  bool retry_failed);
void submit_dataset(const CampaignOptions& options, const io::Recipe& recipe);

/// Reads a study, and adds its [slurm] table to the request.
Study read_study_for_slurm(const io::Path& file, slurm::Request& request);
/// What the job that runs the study asks for.
slurm::Resources resources_to_run(const Study& study, const slurm::Request& request,
                                  slurm::Stage stage = slurm::Stage::run);

}  // namespace triplemill::jobs
