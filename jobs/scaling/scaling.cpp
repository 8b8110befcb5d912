#include "jobs/scaling/scaling.hpp"

#include <set>

#include "io/base/clock.hpp"
#include "io/base/log.hpp"
#include "io/base/stop.hpp"
#include "io/results/table_hdf5.hpp"
#include "io/text/display.hpp"
#include "jobs/campaign/precheck.hpp"
#include "jobs/records/record.hpp"
#include "jobs/records/timings.hpp"
#include "jobs/run/placement.hpp"
#include "slurm/queue.hpp"

namespace triplemill::jobs {
namespace {

// Holds what the timed command writes, until the clock has stopped.
constexpr std::string_view work_folder = ".measuring";
constexpr std::string_view local_script_name = "scaling.sh";

ScalingSetup setup_of(const ScalingOptions& options, const ScaledWork& work) {
  return {work.command, work.subject, options.is_weak, options.is_by_nodes};
}

io::Strings measure_command(const ScalingOptions& options, std::int64_t repeats,
                            const io::Strings& arguments) {
  io::Strings command{"slurm",     "measure",
                      "--by",      options.is_by_nodes ? "nodes" : "ranks",
                      "--repeats", std::to_string(repeats),
                      "-o",        output_folder(options.campaign)};
  if (options.is_weak) command.emplace_back("--weak");
  command.insert(command.end(), arguments.begin(), arguments.end());
  return command;
}

// The counts take turns, so that a slow minute on the machine slows them alike.
void run_here(const ScalingOptions& options, const io::Strings& arguments,
              const slurm::Resources& resources, const slurm::Places& places) {
  std::vector<slurm::LocalStep> steps;
  for (std::int64_t repeats = 1; repeats <= options.repeats; ++repeats) {
    for (const std::int64_t ranks : options.counts) {
      steps.push_back({ranks, measure_command(options, repeats, arguments)});
    }
  }
  const slurm::Goal goal{"scaling", "measurements", steps.size()};
  steps.push_back({0, {"analyze", output_folder(options.campaign)}});
  if (const auto report = report_command(output_folder(options.campaign)))
    steps.push_back({0, *report});
  const io::Path script = places.folder / local_script_name;
  slurm::write_campaign(places.folder,
                        {{script.filename(), local_script(steps, resources, places)}}, {goal});
  if (!options.campaign.dry_run) slurm::become(script);
  io::print(script.native() + '\n');
}

std::vector<slurm::Job> measuring_jobs(const ScalingOptions& options, const ScaledWork& work,
                                       const io::Strings& arguments, slurm::Resources resources) {
  if (resources.tasks > 0) {
    io::refuse("'tasks' would not grow with the nodes; give tasks_per_node (--tasks-per-node)");
  }
  if (resources.handed_on.contains("nodelist") && options.counts.size() > 1) {
    io::refuse("every job would need all of 'nodelist'; leave other nodes out with 'exclude' (-x)");
  }
  resources.array = 0;
  std::vector<slurm::Job> jobs;
  for (const std::int64_t nodes : options.counts) {
    resources.nodes = std::to_string(nodes);
    jobs.push_back(
        {.name = fmt::format("nodes{}", nodes),
         .purpose = fmt::format("Times `{}` on {}.", work.command, io::counted(nodes, "node")),
         .resources = resources,
         .commands = {measure_command(options, options.repeats, arguments)},
         .runs_systems = work.command == "run"});
  }
  return jobs;
}

// One job at a time, so that they do not compete for the file system.
void submit_chain(const ScalingOptions& options, const std::vector<slurm::Job>& jobs,
                  Campaign& campaign) {
  for (std::size_t i = 0; i < options.counts.size(); ++i) {
    campaign.add(jobs[i], {.unit = "measurements",
                           .planned = static_cast<std::uint64_t>(options.repeats),
                           .nodes = options.counts[i]});
  }
  campaign.add_analysis();
  campaign.submit();
}

void refuse_other_layout(const Timing& earlier, const Timing& timing) {
  if (earlier.ranks() * timing.count() == timing.ranks() * earlier.count()) return;
  io::refuse(
      "the study began with {} on {}, and this job has {} on {}; keep the number of ranks on a "
      "node, or choose another folder",
      io::counted(earlier.ranks(), "rank"), io::counted(earlier.nodes, "node"), timing.ranks(),
      timing.nodes);
}

}  // namespace

std::vector<std::int64_t> parse_counts(const std::string& flag, std::string_view text) {
  std::set<std::int64_t> counts;
  for (const std::string_view part : io::split(text, ',')) {
    const auto count = io::parse_integer(io::trim(part));
    if (!count || *count < 1 || *count > 1'000'000) {
      io::refuse("{} cannot be '{}'; write counts such as 1,2,4", flag, text);
    }
    counts.insert(*count);
  }
  return {counts.begin(), counts.end()};
}

void start_scaling(ScalingOptions options, const ScaledWork& work, const io::Strings& arguments,
                   const slurm::Resources& resources) {
  if (options.counts.empty()) io::refuse("give the counts, as --nodes 1,2,4 or --ranks 1,2,4");
  const io::Path folder = output_folder(options.campaign);
  if (options.is_by_nodes && !options.campaign.dry_run && !slurm::is_installed()) {
    io::warn("sbatch is not in PATH, so the counts are of ranks on this machine");
    options.is_by_nodes = false;
  }
  work.prepare(options.is_weak ? options.counts.back() : 1, folder / work_folder);
  Campaign campaign(options.campaign, slurm::folder_for_results(folder));
  std::vector<slurm::Job> jobs;
  if (options.is_by_nodes) {
    jobs = measuring_jobs(options, work, arguments, resources);
    jobs.push_back(analysis_job(options.campaign));
    check_jobs(options.campaign, campaign.places(), jobs,
               work.check && !options.campaign.skips_checks ? work.check(jobs[0])
                                                            : std::vector<slurm::Finding>());
  }
  if (options.campaign.force && exists(folder)) {
    const io::Descriptor lock = io::lock_folder(folder);
    discard_timings(folder);
  }
  read_timings_of(setup_of(options, work), folder);
  if (options.is_by_nodes) {
    submit_chain(options, jobs, campaign);
  } else {
    run_here(options, arguments, resources, campaign.places());
  }
}

void measure(Scheduler& scheduler, const ScalingOptions& options, const ScaledWork& work) {
  const io::Path folder = output_folder(options.campaign);
  io::stop_on_signals();
  io::make_folder(folder);
  const io::Descriptor lock = io::lock_folder(folder);
  Timing timing{setup_of(options, work)};
  std::vector<Timing> timings = read_timings_of(timing.setup, folder);
  for (const Placement& placement : survey_placements(scheduler))
    timing.hosts.push_back(placement.host);
  timing.nodes = std::ssize(std::set(timing.hosts.begin(), timing.hosts.end()));
  if (!timings.empty()) refuse_other_layout(timings[0], timing);

  const ScaledWork::Trial trial =
      work.prepare(options.is_weak ? timing.count() : 1, folder / work_folder);
  timing.repeat = std::ranges::count(timings, timing.count(), &Timing::count);
  while (++timing.repeat <= options.repeats) {
    remove_all(folder / work_folder);
    if (trial.before) trial.before();
    const auto start = exec::Clock::now();
    timing.phases_ms = scheduler.time_by_activity(trial.run);
    timing.time_ms = exec::ms_since(start);
    timing.work = trial.amount();
    append_timing(folder, timing);
    timings.push_back(timing);
    io::write_hdf5(timings_table(timings), folder / results_name);
    io::note("measurement {} with {} on {} took {}", timing.repeat,
             io::counted(timing.ranks(), "rank"), io::counted(timing.nodes, "node"),
             io::duration(timing.time_ms));
  }
  remove_all(folder / work_folder);
  // A kill may have come between the journal and this file.
  io::write_hdf5(timings_table(timings), folder / results_name);
}

}  // namespace triplemill::jobs
