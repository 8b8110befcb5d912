#include "jobs/cli/command_line.hpp"

#include <CLI/CLI.hpp>

#include "gen/suite.hpp"
#include "jobs/analysis/analysis.hpp"
#include "jobs/dataset/generate.hpp"
#include "jobs/dataset/inspect.hpp"
#include "jobs/dataset/verify.hpp"
#include "jobs/study/list_systems.hpp"
#include "jobs/study/run.hpp"
#include "jobs/version.hpp"

namespace triplemill::jobs {
namespace {

CLI::App& add_command(CLI::App& parent, const std::string& name, const std::string& summary,
                      const std::string& example) {
  return *parent.add_subcommand(name, summary)->footer("Example:\n  " + example);
}

// CLI11 would read a path with operator>>, which stops at a space.
CLI::Option* add_path(CLI::App& command, const std::string& name, io::Path& path,
                      const std::string& help) {
  const auto store = [&path](const std::string& text) { path = text; };
  return command.add_option_function<std::string>(name, store, help)->type_name("PATH");
}

// `names` are in the order of the enumeration.
template <class Enumeration, class Names>
void add_choice(CLI::App& command, const std::string& name, Enumeration& value, const Names& names,
                const std::string& help) {
  const io::Strings choices(names.begin(), names.end());
  const auto store = [&value, choices, name](const std::string& text) {
    const auto found = std::ranges::find(choices, io::lower_case(text));
    if (found == choices.end())
      io::refuse("{} cannot be '{}'; {}", name, text, io::suggest(text, choices));
    value = static_cast<Enumeration>(found - choices.begin());
  };
  command.add_option_function<std::string>(name, store, help)
      ->type_name(io::join(choices, "|"))
      ->default_str(choices[static_cast<std::size_t>(value)]);
}

void add_parameter(CLI::App& command, const gen::ParameterSpec& spec, io::Parameters& given) {
  io::Strings flags = spec.aliases;
  flags.insert(flags.begin(), spec.flag());
  const auto store = [&](const std::string& text) { given.items.push_back({spec.name, text}); };
  CLI::Option* option =
      command.add_option_function<std::string>(io::join(flags, ","), store, spec.help);
  option->type_name(spec.kind == gen::ParameterSpec::Kind::text ? "TEXT" : "N");
  if (spec.fallback) {
    option->default_str(io::value_text(*spec.fallback));
  } else {
    option->required();
  }
}

void add_gen(CLI::App& app, Team& team) {
  CLI::App& gen = add_command(app, "gen", "Generate a dataset, or finish an interrupted one",
                              "mpirun -n 8 triplemill gen lubm --universities 1000 -o lubm1000");
  for (const gen::Suite& suite : gen::suites()) {
    CLI::App& command =
        add_command(gen, suite.name, suite.summary,
                    fmt::format("triplemill gen {} {} -o dataset", suite.name, suite.example));
    command.footer(suite.details + command.get_footer());
    const auto options = std::make_shared<GenerateOptions>(GenerateOptions{{suite.name}});
    io::Recipe& recipe = options->recipe;
    for (const auto& spec : suite.parameters) add_parameter(command, spec, recipe.parameters);
    add_path(command, "-o,--output", options->folder, "the dataset's folder");
    command.add_option("--format", recipe.format, "the syntax of the shards")
        ->transform(CLI::IsMember({"ntriples"}, CLI::ignore_case))
        ->capture_default_str();
    add_choice(command, "--compress", recipe.compression, io::compression_names(),
               "the compression of the shards");
    command.add_flag("--dry-run", options->dry_run, "estimate the size, and write nothing");
    command.add_flag("--force", options->force, "replace the dataset that the folder holds");
    command.callback([&team, &suite, options] {
      options->recipe.parameters = suite.complete(options->recipe.parameters);
      generate(team, *options);
    });
  }
}

void add_dataset_commands(CLI::App& app, Team& team) {
  struct Options {
    io::Path folder;
    std::string query;
    bool flag = false;
  };
  const auto options = std::make_shared<Options>();
  const auto add = [&](const char* name, const char* summary, const char* example) -> CLI::App& {
    CLI::App& command = add_command(app, name, summary, example);
    add_path(command, "DIR", options->folder, "the dataset's folder")->required();
    return command;
  };

  CLI::App& info = add("info", "Describe a dataset", "triplemill info lubm10");
  info.add_flag("--json", options->flag, "print the manifest");
  info.callback([options] { print_info(options->folder, options->flag); });

  CLI::App& check = add("verify", "Check a dataset's checksums and counts",
                        "mpirun -n 8 triplemill verify lubm1000 --parse");
  check.add_flag("--parse", options->flag, "also parse every triple, strictly");
  check.callback([&team, options] { verify(team, options->folder, options->flag); });

  add("cat", "Print a dataset's triples", "triplemill cat lubm10 | head").callback([options] {
    print_triples(options->folder);
  });

  CLI::App& answers = add("answers", "Print a query's right answers, as SPARQL TSV",
                          "triplemill answers lubm10 q04");
  answers.add_option("QUERY", options->query, "the query's name or number")->required();
  answers.add_flag("--count", options->flag, "print only how many there are");
  answers.callback([options] { print_answers(options->folder, options->query, options->flag); });
}

void add_run(CLI::App& app, Team& team) {
  CLI::App& command = add_command(app, "run", "Run a study on real systems, or resume it",
                                  "mpirun -n 2 triplemill run examples/demo.toml -o results");
  const auto options = std::make_shared<RunOptions>();
  add_path(command, "STUDY", options->study, "the study's TOML file")->required();
  add_path(command, "-o,--output", options->folder, "the folder for journals and results.h5");
  command.add_flag("--dry-run", options->dry_run, "check the study and count its scenarios");
  command.add_flag("--retry-failed", options->retry_failed, "run again what had any failure");
  command.add_flag("--force", options->force, "discard the results that the folder holds");
  command.callback([&team, options] { run_study(team, *options); });
}

void add_systems(CLI::App& app) {
  CLI::App& command =
      add_command(app, "systems", "Show which systems are usable here", "triplemill systems");
  const auto names = std::make_shared<io::Strings>();
  command.add_option("SYSTEM", *names, "presets or system files to check; by default all presets");
  const CLI::Option* json = command.add_flag("--json")->description("print JSON");
  command.callback([names, json] { list_systems(*names, json->count() > 0); });
}

void add_analysis_options(CLI::App& command, AnalysisOptions& options) {
  add_path(command, "RESULTS", options.results, "results.h5, its folder, or CSV")->required();
  command.add_option("--metric", options.metric, "the column to compare by; by default time_ms");
  command.add_option("--parameters", options.parameters, "the columns to weigh by ReliefF")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->type_name("A,B,..");
  command.add_flag_callback(
      "--higher-is-better", [&] { options.higher_is_better = true; },
      "for a metric such as throughput");
  command.add_flag("--ignore-answers", options.ignore_answers,
                   "rank wrong answers like right ones; failures still rank last");
  add_choice(command, "--correction", options.correction, stats::correction_names,
             "for testing many pairs");
  command.add_option("--alpha", options.alpha, "the level of significance")
      ->check(CLI::Range(1e-15, 0.5))
      ->capture_default_str();
  add_choice(command, "--repeats", options.repeats, io::Strings{"auto", "average", "separate"},
             "whether a scenario's runs make one observation");
  command.add_option("--neighbours", options.neighbours, "ReliefF's k")
      ->check(CLI::Range(1, 1'000'000))
      ->capture_default_str();
}

void add_analysis_commands(CLI::App& app, Team& team) {
  const auto options = std::make_shared<AnalysisOptions>();
  CLI::App& command = add_command(app, "analyze", "Rank the systems, and weigh the parameters",
                                  "triplemill analyze results --metric cpu_ms");
  command.alias("analyse");
  add_analysis_options(command, *options);
  const CLI::Option* json =
      command.add_flag("--json")->description("print JSON, with every test's result");
  command.callback([&team, options, json] {
    const Analysis analysis = analyze(team, *options);
    io::print(json->count() > 0 ? analysis_json(analysis) : analysis_text(analysis));
  });

  CLI::App& as_csv = add_command(app, "export", "Print results as long CSV",
                                 "triplemill export results > results.csv");
  add_path(as_csv, "RESULTS", options->results, "results.h5 or its folder")->required();
  as_csv.callback([options] { export_results(options->results); });
}

// The innermost command that was named, and the words that lead to it.
std::pair<const CLI::App*, std::string> chosen_command(const CLI::App& app) {
  const CLI::App* command = &app;
  std::string words = app.get_name();
  while (!command->get_subcommands().empty()) {
    command = command->get_subcommands()[0];
    words += ' ' + command->get_name();
  }
  return {command, words};
}

io::Strings words_of(const CLI::App& command, bool flags) {
  io::Strings words;
  if (flags) {
    for (const CLI::Option* option : command.get_options()) {
      for (const std::string& name : option->get_lnames()) words.push_back("--" + name);
    }
  } else {
    for (const CLI::App* inner : command.get_subcommands({})) words.push_back(inner->get_name());
  }
  return words;
}

[[noreturn]] void refuse_usage(const CLI::App& app, const std::string& problem) {
  const auto [command, words] = chosen_command(app);
  std::string message = problem;
  if (const io::Strings unknown = app.remaining(true); !unknown.empty()) {
    const io::Strings known = words_of(*command, unknown[0].starts_with('-'));
    message = fmt::format("'{}' is not understood here", unknown[0]);
    if (!known.empty()) message += "; " + io::suggest(io::split(unknown[0], '=')[0], known);
  }
  io::refuse("{}\nSee `{} --help`.", message, words);
}

// UBA's own flags are long words behind a single dash.
io::Strings with_uba_spellings(io::Strings words) {
  static const io::Strings uba_flags{"-univ", "-index", "-seed", "-onto"};
  if (words.size() < 2 || words[0] != "gen" || words[1] != "lubm") return words;
  for (std::string& word : words) {
    if (io::contains(uba_flags, word)) word.insert(0, "-");
  }
  return words;
}

}  // namespace

void run_command_line(Team& team, int argc, const char* const* argv) {
  CLI::App app(
      "Generates RDF benchmarks, runs them on real systems, and ranks the systems.\n"
      "Every command works alone, under mpirun and under srun.\n",
      "triplemill");
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  app.set_version_flag("--version", [] { return std::string(io::trim(versions_in_use())); });
  add_gen(app, team);
  add_dataset_commands(app, team);
  add_run(app, team);
  add_systems(app);
  add_analysis_commands(app, team);

  io::Strings words = with_uba_spellings({argv + 1, argv + argc});
  std::ranges::reverse(words);  // CLI11 takes them from the back.
  try {
    app.parse(words);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text, text);
    return io::print(text.str());
  } catch (const CLI::ParseError& error) {
    refuse_usage(app, error.what());
  }
  if (const io::Strings choices = words_of(*chosen_command(app).first, false); !choices.empty()) {
    refuse_usage(app, "name one of: " + io::join(choices));
  }
}

}  // namespace triplemill::jobs
