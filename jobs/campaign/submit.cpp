#include "jobs/campaign/submit.hpp"

#include "gen/core/shard_plan.hpp"
#include "gen/imported/imported.hpp"
#include "gen/suites.hpp"
#include "io/base/log.hpp"
#include "io/text/text_file.hpp"
#include "jobs/campaign/precheck.hpp"
#include "jobs/dataset/dataset_folder.hpp"
#include "jobs/dataset/disk_space.hpp"
#include "jobs/records/record.hpp"
#include "jobs/run/run.hpp"
#include "jobs/study/study_dataset.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::uint64_t most_kept_by_default = 100;
constexpr std::uint64_t most_kept = 10'000;

struct Dataset {
  io::Recipe recipe;
  io::Path folder;
};

// Without its commands.
slurm::Job generation_job(const CampaignOptions& options) {
  slurm::Job job{"generate", "", options.request.resources(slurm::Stage::generate)};
  if (const std::int64_t array = job.resources.array; array > 0) {
    job.resources = job.resources.for_one_process();
    job.resources.array = array;
  }
  return job;
}

// Opening the folder here refuses another dataset before any wait in the queue. It also applies
// --force once, where a requeued job would apply it each time.
void add_generation(Campaign& campaign, const CampaignOptions& options,
                    const std::vector<Dataset>& datasets) {
  slurm::Job job = generation_job(options);
  slurm::Goal goal{.unit = "shards"};
  for (const auto& [given, folder] : datasets) {
    refuse_passwords(given);
    io::Recipe recipe = given;
    const auto generator = gen::prepare_generator(recipe);
    refuse_to_overwrite_inputs(given, folder, *generator);
    if (!options.dry_run) {
      require_space({.folder = folder, .force = options.force}, recipe, *generator);
      const DatasetFolder opened(folder, recipe, *generator, options.force);
    }
    job.commands.push_back(gen_arguments(given, folder));
    goal.planned += gen::ShardPlan(generator->size()).shards();
    goal.paths.push_back(folder);
  }
  const std::string what = datasets.size() == 1 ? "the dataset" : "the datasets";
  if (job.resources.array == 0) {
    job.purpose = fmt::format("Generates {}.", what);
    return campaign.add(job, goal);
  }
  slurm::Job finish = job;
  finish.resources.array = 0;
  job.purpose = fmt::format("Each task of this array writes its share of {}, without MPI.", what);
  campaign.add(job, goal);
  finish.name = "finish";
  finish.purpose = fmt::format("Joins the array's shares of {}.", what);
  for (io::Strings& command : finish.commands) command.emplace_back("--finish");
  campaign.add(finish, {.paths = goal.paths});
}

std::vector<Dataset> datasets_to_make(const Study& study, const CampaignOptions& options) {
  const std::uint64_t count = study.grid.size();
  const auto keep = options.request.resources(slurm::Stage::generate).keep_datasets;
  if (!study.dataset.empty() || keep == false) return {};
  // The ranks that run the study import its files, or scale its database.
  if (study.grid.suite == &gen::imported::suite() || !study.inputs.empty()) return {};
  if (!keep && count > most_kept_by_default) {
    io::note("with more than {} datasets, each rank generates its own as it runs a scenario",
             most_kept_by_default);
    return {};
  }
  if (count > most_kept) {
    io::refuse("{}: a campaign keeps at most {} datasets; remove keep_datasets",
               study.file.string(), most_kept);
  }
  std::vector<Dataset> datasets;
  for (std::uint64_t index = 0; index < count; ++index) {
    const io::Path folder = kept_dataset(output_folder(options), study.grid.name_at(index));
    if (exists(folder / io::manifest_name) && !options.force) continue;
    datasets.push_back({{study.grid.suite->name, study.grid.at(index)}, folder});
  }
  return datasets;
}

void require_enough_nodes(const Study& study, const slurm::Resources& resources,
                          std::size_t needed) {
  if (needed == 1) return;
  const auto least = io::parse_integer(io::split(resources.nodes, '-')[0]).value_or(0);
  if (std::cmp_less(least, needed) || (resources.tasks > 0 && resources.tasks < least)) {
    io::refuse(
        "{}: [nodes] counts up to {}, so the job needs a task on each of that many nodes; "
        "ask Slurm for more, or leave 'nodes' and 'tasks' out",
        study.file.string(), needed);
  }
}

}  // namespace

Study read_study_for_slurm(const io::Path& file, slurm::Request& request) {
  Study study = parse_study(io::read_text(file), file);
  request.read_study(io::parse_toml(study.text, file));
  return study;
}

slurm::Resources resources_to_run(const Study& study, const slurm::Request& request,
                                  slurm::Stage stage) {
  const std::size_t nodes = stage == slurm::Stage::run ? study.nodes.most() : 1;
  slurm::Resources resources = request.resources(stage, nodes);
  require_enough_nodes(study, resources, nodes);
  if (resources.scratch.empty()) resources.scratch = study.scratch;
  if (resources.cpus_per_task == 0) {
    resources.cpus_per_task = static_cast<std::int64_t>(study.affinity.cores);
  }
  return resources;
}

void submit_study(Scheduler& scheduler, CampaignOptions options, const io::Path& file,
                  bool retry_failed) {
  const Study study = read_study_for_slurm(file, options.request);
  if (options.request.has_table(slurm::Stage::load) && study.store.empty()) {
    io::refuse(R"({}: the job of [slurm.load] needs a place for its stores; add store = "FOLDER")",
               file.string());
  }
  const io::Path results = output_folder(options);
  Campaign campaign(options, slurm::folder_for_results(results));
  const StudyProgress progress = study_progress(
      scheduler,
      {.study = file, .folder = results, .force = options.force, .retry_failed = retry_failed},
      !options.skips_checks);
  const std::vector<Dataset> datasets = datasets_to_make(study, options);

  io::Strings command{"run", absolute(file), "-o", results};
  if (retry_failed) command.emplace_back("--retry-failed");
  std::vector<slurm::Job> jobs;
  if (!datasets.empty()) jobs.push_back(generation_job(options));
  if (options.request.has_table(slurm::Stage::load)) {
    io::Strings load = command;
    load.emplace_back("--load-only");
    jobs.push_back({.name = "load",
                    .purpose = "Loads the stores that the study keeps.",
                    .resources = resources_to_run(study, options.request, slurm::Stage::load),
                    .commands = {load},
                    .runs_systems = true});
  }
  jobs.push_back({.name = "run",
                  .purpose = "Runs the scenarios of the study that are not yet finished.",
                  .resources = resources_to_run(study, options.request),
                  .commands = {command},
                  .runs_systems = true});
  jobs.push_back(analysis_job(options));
  std::vector<slurm::Finding> findings;
  for (const slurm::Job& job : jobs) {
    if (job.runs_systems)
      std::ranges::move(check_study(study, job, progress.unusable_systems),
                        std::back_inserter(findings));
  }
  check_jobs(options, campaign.places(), jobs, findings);

  if (options.force && exists(results)) {
    const io::Descriptor lock = io::lock_folder(results);
    discard_results(results);
  }
  if (!datasets.empty()) add_generation(campaign, options, datasets);
  if (const slurm::Job* load = io::find_named(jobs, "load"))
    campaign.add(*load, {.paths = {absolute(file)}});
  campaign.add(*io::find_named(jobs, "run"),
               {.unit = "scenarios", .planned = progress.planned, .paths = {absolute(file)}});
  campaign.add_analysis();
  campaign.submit();
}

void submit_dataset(const CampaignOptions& options, const io::Recipe& recipe) {
  if (options.folder == "-") io::refuse("a job cannot write a stream; give -o a folder");
  const io::Path folder = output_folder(options);
  Campaign campaign(options, slurm::folder_for_dataset(folder));
  check_jobs(options, campaign.places(), {generation_job(options)});
  add_generation(campaign, options, {{recipe, folder}});
  campaign.submit();
}

}  // namespace triplemill::jobs
