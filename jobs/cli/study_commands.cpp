// The flags of the commands that run a study and analyse its results.
#include "jobs/analysis/analysis.hpp"
#include "jobs/analysis/diff.hpp"
#include "jobs/analysis/scaling_analysis.hpp"
#include "jobs/cli/commands.hpp"
#include "jobs/report/report.hpp"
#include "jobs/run/run.hpp"
#include "jobs/run/stores.hpp"
#include "jobs/systems/systems_command.hpp"

namespace triplemill::jobs {
namespace {

void add_run(CLI::App& app, Scheduler& scheduler) {
  CLI::App& command = add_command(app, "run", "Run a study on real systems, or resume it",
                                  "mpirun -n 2 triplemill run examples/demo.toml -o results");
  const auto options = std::make_shared<StudyOptions>();
  add_path(command, "STUDY", options->study, "the study's TOML file")->required();
  add_path(command, "-o,--output", options->folder,
           "the folder for the results; required except with --dry-run");
  command.add_flag("--dry-run", options->dry_run, "check the study and count its scenarios");
  command.add_flag("--retry-failed", options->retry_failed, "run again what had any failure");
  command.add_flag("--load-only", options->load_only, "only load the stores that the study keeps");
  command.add_flag("--force", options->force, "discard the results that the folder holds");
  command.callback([&scheduler, options] { run_study(scheduler, *options); });
}

void add_systems(CLI::App& app) {
  CLI::App& command = add_command(app, "systems", "List, install or test the systems to benchmark",
                                  "triplemill systems");
  const auto options = std::make_shared<SystemsOptions>();
  CLI::Option* given = command.add_option(
      "SYSTEM", options->names, "presets or system files to check; by default all presets");
  CLI::Option* json = command.add_flag("--json", options->as_json, "print JSON");
  CLI::Option* install =
      command.add_flag("--install")
          ->description("download these systems into $TRIPLEMILL_SYSTEMS, without root")
          ->needs(given)
          ->excludes(json);
  const CLI::Option* test =
      command.add_flag("--test")
          ->description("put these systems through a short trial, and say what is wrong")
          ->needs(given)
          ->excludes(install);
  command.add_flag("--allow-open-ports", options->allows_open_ports,
                   "run a system even if it cannot be hidden from other machines");
  command.callback([options, install, test] {
    if (test->count() > 0) return test_systems(*options);
    if (install->count() > 0) return install_systems(*options);
    list_systems(*options);
  });
}

void add_stores(CLI::App& app) {
  CLI::App& command = add_command(app, "stores", "List or remove the stores that studies have kept",
                                  "triplemill stores stores");
  const auto options = std::make_shared<StoresOptions>();
  add_path(command, "FOLDER", options->folder, "the 'store' of a study")->required();
  CLI::Option* json = command.add_flag("--json", options->as_json, "print JSON");
  command.add_option("--remove", options->unwanted, "remove these stores")
      ->type_name("NAME")
      ->excludes(json);
  command.add_flag("--remove-all", options->removes_all, "remove every store of the folder")
      ->excludes(json);
  command.callback([options] { manage_stores(*options); });
}

void add_more_results(CLI::App& command, MoreResults& more) {
  const auto store = [&more](const io::Strings& paths) {
    more.paths = {paths.begin(), paths.end()};
  };
  command.add_option_function<io::Strings>("MORE", store, "other results, to be analysed together")
      ->type_name("PATH");
  command
      .add_option("--labels", more.labels,
                  "one for each of the results, to tell systems of one name apart")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->type_name("A,B,..");
}

std::string analysis_of(Scheduler& scheduler, const ResultsSet& results, bool as_json) {
  if (results.studies.empty()) return analyze_scalings(results.scalings, as_json);
  if (!results.scalings.empty()) {
    io::refuse("{} is a scaling study and {} is not; analyse each by itself, or use `report`",
               results.scalings[0].path.string(), results.studies[0].path.string());
  }
  const Analysis analysis = analyze(scheduler, results);
  return as_json ? analysis_json(analysis) : analysis_text(analysis);
}

void add_report(CLI::App& app, Scheduler& scheduler) {
  CLI::App& command = add_command(app, "report", "Write the analysis as one HTML page with charts",
                                  "triplemill report results -o report.html\n"
                                  "  triplemill report old new -o versions.html --tables tables");
  const auto options = std::make_shared<ReportOptions>();
  add_path(command, "-o,--output", options->page, "the HTML file to write");
  add_path(command, "--tables", options->tables_folder,
           "a folder for the tables as Markdown, LaTeX and CSV");
  command.add_option("--title", options->title, "the page's heading");
  add_analysis_options(command, options->analysis);
  add_more_results(command, options->more);
  command.callback([&scheduler, options] { write_report(scheduler, *options); });
}

void add_diff(CLI::App& app) {
  CLI::App& command = add_command(app, "diff", "Show some rows of wrong or disagreeing answers",
                                  "triplemill diff results --system oxigraph --query q06");
  const auto options = std::make_shared<DiffOptions>();
  add_path(command, "RESULTS", options->results, "results.h5 or its folder")->required();
  command.add_option("--system", options->systems, "only this system; may be repeated")
      ->allow_extra_args(false)
      ->type_name("NAME");
  command.add_option("--query", options->queries, "only this query; may be repeated")
      ->allow_extra_args(false)
      ->type_name("NAME");
  command.callback([options] { io::print(diff_text(*options)); });
}

void add_analysis_commands(CLI::App& app, Scheduler& scheduler) {
  const auto options = std::make_shared<AnalysisOptions>();
  CLI::App& command = add_command(app, "analyze", "Rank the systems, and weigh the parameters",
                                  "triplemill analyze results --metric cpu_ms");
  command.alias("analyse");
  add_analysis_options(command, *options);
  const auto more = std::make_shared<MoreResults>();
  add_more_results(command, *more);
  const CLI::Option* json =
      command.add_flag("--json")->description("print JSON, with every test's result");
  command.callback([&scheduler, options, more, json] {
    io::print(analysis_of(scheduler, open_results_set(*options, *more), json->count() > 0));
  });
  add_report(app, scheduler);
  add_diff(app);

  CLI::App& as_csv = add_command(app, "export", "Print results as long CSV",
                                 "triplemill export results > results.csv");
  add_path(as_csv, "RESULTS", options->results,
           "results.h5, its folder, or IGUANA's or hyperfine's")
      ->required();
  as_csv.callback([options] { export_results(options->results); });
}

}  // namespace

void add_analysis_options(CLI::App& command, AnalysisOptions& options) {
  add_path(command, "RESULTS", options.results,
           "results.h5, its folder, CSV, or IGUANA's or hyperfine's")
      ->required();
  command.add_option("--metric", options.metric,
                     "the column to compare by; by default the study's");
  command.add_option("--parameters", options.parameters, "the columns to weigh by ReliefF")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->type_name("A,B,..");
  command.add_flag_callback(
      "--higher-is-better", [&] { options.higher_is_better = true; },
      "for a metric such as throughput");
  command.add_flag("--ignore-answers", options.ignore_answers,
                   "rank by the metric alone; a failure then counts as its time limit");
  command.add_flag("--accepted-only", options.accepted_only,
                   "leave out the settings that sampling discarded");
  add_choice(command, "--correction", options.correction, stats::correction_names,
             "for testing many pairs");
  command.add_option("--alpha", options.alpha, "the level of significance")
      ->check(CLI::Range(1e-15, 0.5))
      ->capture_default_str();
  add_choice(command, "--repeats", options.repeats, io::Strings{"auto", "average", "separate"},
             "how an instance's runs become observations");
  command.add_option("--neighbours", options.neighbours, "ReliefF's k")
      ->check(CLI::Range(1, 1'000'000))
      ->capture_default_str();
}

void add_study_commands(CLI::App& app, Scheduler& scheduler) {
  add_run(app, scheduler);
  add_systems(app);
  add_stores(app);
  add_analysis_commands(app, scheduler);
}

}  // namespace triplemill::jobs
