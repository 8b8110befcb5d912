// Finds what would fail on the nodes, before anything is queued or discarded.
#pragma once

#include "jobs/campaign/campaign.hpp"
#include "jobs/study/study.hpp"
#include "slurm/checks.hpp"

namespace triplemill::jobs {

/// Compares what a study gives each system with what the job asks of Slurm. `unusable_systems` is
/// what keeps its systems from running on this machine.
std::vector<slurm::Finding> check_study(const Study& study, const slurm::Job& job,
                                        const std::string& unusable_systems);

/// Refuses on any finding that is certain, and warns of the others. A dry run only warns, and does
/// not ask Slurm. The jobs need no commands yet.
void check_jobs(const CampaignOptions& options, const slurm::Places& places,
                const std::vector<slurm::Job>& jobs, std::vector<slurm::Finding> findings = {});

}  // namespace triplemill::jobs
