#include "jobs/campaign/campaign.hpp"

#include "io/base/log.hpp"
#include "io/text/display.hpp"
#include "jobs/ranks/channel.hpp"
#include "jobs/report/page.hpp"
#include "slurm/queue.hpp"

namespace triplemill::jobs {

Campaign::Campaign(const CampaignOptions& options, const io::Path& scripts)
    : options_(options),
      places_{std::filesystem::read_symlink("/proc/self/exe"),
              std::filesystem::current_path(),
              scripts,
              mpi_version_text(),
              mpi_library().srun_plugin,
              mpi_library().is_open_mpi} {
  slurm::refuse_if_active(scripts, options.folder);
}

void Campaign::add(slurm::Job job, slurm::Goal goal) {
  goal.name = job.name;
  jobs_.push_back(std::move(job));
  goals_.push_back(std::move(goal));
}

void Campaign::add_analysis() {
  const io::Path results = output_folder(options_);
  slurm::Job job = analysis_job(options_);
  slurm::Goal goal{.paths = {job.result}};
  // The report comes first: it lists the failures even where they leave nothing to analyse.
  if (const auto report = report_command(results)) {
    job.commands.push_back(*report);
    goal.paths.push_back(report->back());
  }
  job.commands.push_back({"analyze", results});
  add(job, goal);
}

void Campaign::submit() const {
  const io::Path& folder = places_.folder;
  std::map<std::string, std::string> scripts;
  for (const slurm::Job& job : jobs_) scripts[job.name + ".sh"] = batch_script(job, places_);
  scripts[std::string(slurm::submit_script_name)] = submit_script(jobs_, places_);
  slurm::write_campaign(folder, scripts, goals_);
  if (options_.dry_run) {
    for (const slurm::Job& job : jobs_) io::print((folder / job.name).native() + ".sh\n");
    return io::note("nothing was submitted; to submit these, edited or not: {}",
                    io::shell_command({folder / slurm::submit_script_name}));
  }
  io::TextTable table({"job", "id"}, "lr");
  for (const slurm::JobState& job : slurm::submit(folder)) table.add({job.name, job.id});
  io::print(table.text());
  io::note("to follow them: {}",
           io::shell_command({"triplemill", "slurm", "status", options_.folder}));
}

slurm::Job analysis_job(const CampaignOptions& options) {
  return {.name = "analyze",
          .purpose = "Analyses the results.",
          .resources = options.request.resources(slurm::Stage::analyze),
          .result = output_folder(options) / "analysis.txt"};
}

std::optional<io::Strings> report_command(const io::Path& results) {
  const std::string lack = what_pages_lack();
  if (lack.empty()) return io::Strings{"report", results, "-o", results / "report.html"};
  io::warn("there will be no report: {}", lack);
  return std::nullopt;
}

io::Path output_folder(const CampaignOptions& options) {
  if (options.folder.empty()) io::refuse("name the folder to write to with -o");
  if (exists(options.folder) && !is_directory(options.folder)) {
    io::refuse("{} is a file; give -o a folder", options.folder.string());
  }
  return weakly_canonical(absolute(options.folder));
}

}  // namespace triplemill::jobs
