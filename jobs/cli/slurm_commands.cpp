// The flags of `slurm` and its commands.
#include "jobs/campaign/saved_work.hpp"
#include "jobs/campaign/status.hpp"
#include "jobs/campaign/submit.hpp"
#include "jobs/cli/commands.hpp"
#include "jobs/scaling/scaling.hpp"

namespace triplemill::jobs {
namespace {

const std::string resources_group = "Resources, as in a study's [slurm] table";

void add_resource(CLI::App& command, const slurm::Key& key, slurm::Request& request) {
  const auto store = [&](const io::Strings& values) { request.add_flag(key, values); };
  CLI::Option* option = nullptr;
  if (key.kind == slurm::Key::Kind::yes_or_no) {
    option = command.add_flag_function(
        fmt::format("{},!--no-{}", key.flag(), key.flag().substr(2)),
        [store](std::int64_t count) { store({count > 0 ? "true" : "false"}); }, key.help);
    option->check([flag = key.flag()](const std::string& value) {
      const bool is_of_sbatch = io::contains(io::Strings{"user", "mcs", "topo"}, value);
      return is_of_sbatch ? fmt::format("write --sbatch-option={}={}", flag, value) : "";
    });
  } else if (key.kind == slurm::Key::Kind::list) {
    // Not as a vector of texts, in which CLI11 would read "[ a,b ]" as a list.
    option = command
                 .add_option(
                     key.flag(),
                     [store](const CLI::results_t& values) {
                       store(values);
                       return true;
                     },
                     key.help)
                 ->take_all();
  } else {
    option = command.add_option_function<std::string>(
        key.spellings(), [store](const std::string& value) { store({value}); }, key.help);
  }
  option->type_name(key.placeholder)->group(resources_group);
}

void add_campaign_options(CLI::App& command, CampaignOptions& options,
                          const io::Strings& left_out) {
  add_path(command, "-o,--output", options.folder, "the folder to write to");
  CLI::Option* dry_run = command.add_flag("--dry-run", options.dry_run, "only write the scripts");
  command.add_flag("--force", options.force, "first discard what the folder holds")
      ->excludes(dry_run);
  command.add_flag("--skip-checks", options.skips_checks,
                   "queue the jobs although they look bound to fail");
  for (const slurm::Key& key : slurm::keys()) {
    if (!io::contains(left_out, key.name)) add_resource(command, key, options.request);
  }
}

// The flags of the command above it may follow this one's.
CLI::App& add_inner(CLI::App& parent, const std::string& name, const std::string& summary,
                    const std::string& arguments) {
  CLI::App& command =
      add_command(parent, name, summary,
                  fmt::format("triplemill slurm {} {} {}", parent.get_name(), name, arguments));
  return *command.fallthrough()->footer(
      fmt::format("The flags of `triplemill slurm {} --help` apply too.\n\n{}", parent.get_name(),
                  command.get_footer()));
}

void add_submit(CLI::App& slurm, Scheduler& scheduler) {
  CLI::App& command = add_command(
      slurm, "submit", "Submit a study or a `gen` as a chain of batch jobs",
      "triplemill slurm submit study.toml -o results --nodes 4 --time 2:00:00\n"
      "  triplemill slurm submit gen lubm --universities 100000 -o lubm100k --array 200");
  const auto options = std::make_shared<CampaignOptions>();
  const auto study = std::make_shared<io::Path>();
  add_path(command, "STUDY", *study, "the study's TOML file");
  add_campaign_options(command, *options, {});
  const CLI::Option* retry = command.add_flag("--retry-failed")->description("as for `run`");
  CLI::App& gen = add_inner(command, "gen", "Submit the generation of one dataset",
                            "lubm --triples 1e9 -o lubm1g --nodes 4");
  command.require_subcommand(0, 1);
  add_suites(gen, "slurm submit gen", "-o dataset --nodes 4",
             [&](CLI::App& suite, const auto& asked) {
               suite.callback([options, asked, study, retry] {
                 if (!study->empty() || retry->count() > 0)
                   io::refuse("submit a study or a `gen`, not both");
                 const io::Recipe recipe = asked().recipe;
                 submit_dataset(*options, recipe);
               });
             });
  command.callback([&scheduler, &gen, options, study, retry] {
    if (gen.parsed()) return;
    if (study->empty()) io::refuse("name a study's file, or `gen` and a suite");
    submit_study(scheduler, *options, *study, retry->count() > 0);
  });
}

// What the user gave this command, as arguments that give the same again.
io::Strings arguments_of(const CLI::App& command) {
  io::Strings words{command.get_name()};
  for (const CLI::Option* option : own_options(command)) {
    for (const std::string& value : option->results()) {
      if (option->get_positional()) {
        words.push_back(value.starts_with('-') ? "./" + value : value);
      } else if (option->get_expected_max() == 0) {
        words.push_back(option->get_name());
      } else {
        words.insert(words.end(), {option->get_name(), value});
      }
    }
  }
  return words;
}

using WorkAction =
    std::function<void(const ScaledWork&, const io::Strings&, const slurm::Resources&)>;

// The commands that `scaling` and `measure` can time.
void add_work(CLI::App& command, Scheduler& scheduler,
              const std::shared_ptr<ScalingOptions>& options, const std::string& ending,
              const WorkAction& action) {
  CLI::Option* weak =
      command.add_flag("--weak", options->is_weak, "the work given is for one node or rank");
  command.add_flag("--strong")->description("the work stays the same; the default")->excludes(weak);
  command.add_option("--repeats", options->repeats, "measurements on each count")
      ->check(CLI::Range(1, 1000))
      ->capture_default_str();
  command.require_subcommand(0, 1);
  slurm::Request& request = options->campaign.request;

  CLI::App& gen = add_inner(command, "gen", "Time the generation of a dataset",
                            "lubm --universities 100 " + ending);
  add_suites(gen, "slurm " + command.get_name() + " gen", ending,
             [&](CLI::App& suite, const auto& asked) {
               const auto grown = std::make_shared<std::string>();
               suite.add_option("--grow", *grown, "the parameter that --weak multiplies")
                   ->type_name("NAME");
               suite.callback([=, &scheduler, &suite, &request] {
                 if (!grown->empty() && !options->is_weak) io::refuse("--grow needs --weak");
                 io::Strings words = arguments_of(suite);
                 words.insert(words.begin(), "gen");
                 const io::Recipe recipe = asked().recipe;
                 action(scaled_generation(scheduler, recipe, *grown), words,
                        request.resources(slurm::Stage::generate));
               });
             });

  CLI::App& run = add_inner(command, "run", "Time a study", "study.toml " + ending);
  const auto file = std::make_shared<io::Path>();
  add_path(run, "STUDY", *file, "the study's TOML file")->required();
  run.callback([=, &scheduler, &run, &request] {
    const Study study = read_study_for_slurm(*file, request);
    action(scaled_study(scheduler, *file, options->is_weak), arguments_of(run),
           resources_to_run(study, request));
  });

  CLI::App& analyze = add_inner(command, "analyze", "Time an analysis", "results " + ending);
  const auto analysis = std::make_shared<AnalysisOptions>();
  add_analysis_options(analyze, *analysis);
  analyze.remove_option(analyze.get_option("--repeats"));  // Here it counts measurements.
  analyze.callback([=, &scheduler, &analyze, &request] {
    const io::Strings words = arguments_of(analyze);
    action(scaled_analysis(scheduler, *analysis, {words.begin() + 1, words.end()}), words,
           request.resources(slurm::Stage::run));
  });
}

void add_scaling(CLI::App& slurm, Scheduler& scheduler) {
  const std::string ending = "--nodes 1,2,4,8 -o scaling";
  CLI::App& command =
      add_command(slurm, "scaling", "Time gen, run or analyze on several counts of nodes",
                  "triplemill slurm scaling gen lubm --universities 1000 " + ending);
  const auto options = std::make_shared<ScalingOptions>();
  const auto add_counts = [&](const std::string& flag, const std::string& help) {
    const auto store = [options, flag](const std::string& text) {
      options->counts = parse_counts(flag, text);
      options->is_by_nodes = flag == "--nodes";
    };
    return command
        .add_option_function<std::string>(flag == "--nodes" ? "-N," + flag : flag, store, help)
        ->type_name("N,N,..");
  };
  CLI::Option* nodes = add_counts("--nodes", "counts of nodes, each a batch job");
  add_counts("--ranks", "counts of ranks, run at once with mpirun")->excludes(nodes);
  add_campaign_options(command, options->campaign, {"nodes", "tasks", "array", "keep_datasets"});
  add_work(command, scheduler, options, ending,
           [options](const auto&... what) { start_scaling(*options, what...); });
}

void add_measure(CLI::App& slurm, Scheduler& scheduler) {
  CLI::App& command =
      add_command(slurm, "measure", "Add this launch's timings to a scaling study, as its jobs do",
                  "mpirun -n 8 triplemill slurm measure gen lubm --universities 1000 -o scaling");
  const auto options = std::make_shared<ScalingOptions>();
  add_path(command, "-o,--output", options->campaign.folder, "the scaling study's folder");
  add_choice(command, "--by", options->is_by_nodes, io::Strings{"ranks", "nodes"},
             "what the study varies");
  add_work(command, scheduler, options, "-o scaling",
           [&scheduler, options](const ScaledWork& work, const auto&...) {
             measure(scheduler, *options, work);
           });
}

void add_cancel(CLI::App& slurm) {
  CLI::App& command = add_command(slurm, "cancel", "End the jobs, and keep what they have done",
                                  "triplemill slurm cancel results");
  const auto folder = std::make_shared<io::Path>();
  const auto grace_s = std::make_shared<int>(60);
  add_path(command, "DIR", *folder, "the folder that was given with -o")->required();
  command.add_option("--grace-s", *grace_s, "how long a running job may take to save its work")
      ->type_name("N")
      ->check(CLI::Range(0, 86'400))
      ->capture_default_str();
  command.callback([folder, grace_s] { cancel_campaign(*folder, *grace_s); });
}

void add_saved(CLI::App& slurm) {
  CLI::App& command = add_command(
      slurm, "saved", "Count what a job has saved, as it does before it requeues itself",
      "triplemill slurm saved results/slurm run");
  const auto folder = std::make_shared<io::Path>();
  const auto job = std::make_shared<std::string>();
  add_path(command, "DIR", *folder, "the folder of the scripts")->required();
  command.add_option("JOB", *job, "the job's name")->required();
  command.callback([folder, job] { io::print(saved_work(*folder, *job) + '\n'); });
}

}  // namespace

void add_slurm_commands(CLI::App& app, Scheduler& scheduler) {
  CLI::App& slurm = add_command(app, "slurm", "Run campaigns and scaling studies as batch jobs",
                                "triplemill slurm submit study.toml -o results --nodes 4");
  add_submit(slurm, scheduler);
  add_scaling(slurm, scheduler);
  add_measure(slurm, scheduler);

  CLI::App& status = add_command(slurm, "status", "Show each job, and how much is done",
                                 "triplemill slurm status results");
  const auto folder = std::make_shared<io::Path>();
  add_path(status, "DIR", *folder, "the folder that was given with -o")->required();
  const CLI::Option* json = status.add_flag("--json")->description("print JSON");
  status.callback(
      [&scheduler, folder, json] { print_status(scheduler, *folder, json->count() > 0); });
  add_cancel(slurm);
  add_saved(slurm);
}

}  // namespace triplemill::jobs
