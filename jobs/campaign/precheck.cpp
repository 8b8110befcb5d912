#include "jobs/campaign/precheck.hpp"

#include "exec/process/page_cache.hpp"
#include "io/base/log.hpp"
#include "io/base/sizes.hpp"
#include "io/text/display.hpp"
#include "slurm/queue.hpp"

namespace triplemill::jobs {
namespace {

// To Slurm a bare number is of mebibytes, and "GB" is as binary as "G". 0 if it is not known.
double slurm_bytes(const std::string& written) {
  std::string size = io::lower_case(written);
  if (size.ends_with('b') && !size.ends_with("ib")) size.pop_back();
  return io::parse_memory_size(io::parse_integer(size) ? size + 'm' : size).value_or(0);
}

bool is_usually_local(const io::Path& path) {
  const std::string text = path.native() + '/';
  return text.starts_with("/tmp/") || text.starts_with("/var/tmp/") || exec::is_in_memory(path);
}

void check_paths(const slurm::Places& places, std::vector<slurm::Finding>& findings) {
  for (const io::Path& path : {places.folder, places.working_folder, places.program}) {
    if (!is_usually_local(path)) continue;
    findings.push_back({fmt::format("other nodes usually cannot see {}; the program, the study and "
                                    "the results must be on a shared file system",
                                    path.string()),
                        false});
    return;
  }
}

// This is no matter of the nodes, so it holds for a dry run too.
void refuse_several_clusters(const std::vector<slurm::Job>& jobs) {
  for (const slurm::Job& job : jobs) {
    if (job.resources.option("clusters") == jobs[0].resources.option("clusters")) continue;
    io::refuse(
        "the jobs {} and {} name different clusters, and a job cannot wait for one on another; put "
        "'clusters' into [slurm] itself",
        jobs[0].name, job.name);
  }
}

}  // namespace

std::vector<slurm::Finding> check_study(const Study& study, const slurm::Job& job,
                                        const std::string& unusable_systems) {
  const slurm::Resources& asked = job.resources;
  std::vector<slurm::Finding> findings;
  if (!unusable_systems.empty()) {
    findings.push_back({"on this machine " + unusable_systems, !changes_environment(asked)});
  }
  const auto cpus =
      static_cast<std::size_t>(asked.cpus_per_task * (asked.tasks + asked.tasks_per_node));
  if (cpus < study.affinity.cores) {
    // A cluster may hand out whole nodes or cores whatever a job asks for.
    findings.push_back({fmt::format("the study gives each system {} cores, and the job {} asks for "
                                    "{} on a node; raise cpus_per_task, or lower 'cores'",
                                    study.affinity.cores, job.name, cpus),
                        !asked.exclusive});
  }
  const double for_node = slurm_bytes(asked.option("mem").value_or(asked.memory));
  const double for_cpus = slurm_bytes(asked.option("mem-per-cpu").value_or("")) *
                          static_cast<double>(std::max<std::int64_t>(asked.cpus_per_task, 1) *
                                              (asked.tasks + asked.tasks_per_node));
  if (const double bytes = for_node > 0 ? for_node : for_cpus;
      bytes > 0 && bytes < study.memory_budget_bytes) {
    findings.push_back(
        {fmt::format("the study gives each system {} of memory, and the job {} asks for {} on a "
                     "node; ask for "
                     "more, or lower the study's 'memory'",
                     io::byte_size(study.memory_budget_bytes), job.name, io::byte_size(bytes)),
         for_node > 0});
  }
  return findings;
}

void check_jobs(const CampaignOptions& options, const slurm::Places& places,
                const std::vector<slurm::Job>& jobs, std::vector<slurm::Finding> findings) {
  refuse_several_clusters(jobs);
  if (options.skips_checks) return;
  const bool asks_slurm = !options.dry_run && slurm::is_installed();
  const auto add = [&](const std::vector<slurm::Finding>& more) {
    findings.insert(findings.end(), more.begin(), more.end());
  };
  if (asks_slurm) check_paths(places, findings);
  for (const slurm::Job& job : jobs) {
    add(slurm::check_environment(job, places));
    if (!asks_slurm) continue;
    add(slurm::check_srun(job, places));
    add(slurm::check_resources(job, places));
  }
  io::Strings said;
  io::Strings certain;
  for (const auto& [text, is_certain] : findings) {
    if (io::contains(said, text)) continue;
    said.push_back(text);
    if (is_certain && asks_slurm) {
      certain.push_back(text);
    } else {
      io::warn("{}", text);
    }
  }
  if (certain.empty()) return;
  io::refuse("{}\nNothing was queued. If the nodes differ from this machine, add --skip-checks.",
             io::join(certain, "\n"));
}

}  // namespace triplemill::jobs
