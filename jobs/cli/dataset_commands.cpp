// The flags of `gen`, and of the commands that read a dataset.
#include "gen/suite.hpp"
#include "jobs/cli/commands.hpp"
#include "jobs/dataset/inspect.hpp"
#include "jobs/dataset/verify.hpp"

namespace triplemill::jobs {
namespace {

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
  add_suites(gen, "gen", "-o dataset", [&](CLI::App& command, const auto& options) {
    add_path(command, "-o,--output", options->folder, "the dataset's folder");
    command.add_flag("--dry-run", options->dry_run, "estimate the size, and write nothing");
    command.add_flag("--force", options->force, "replace the dataset that the folder holds");
    command
        .add_option_function<std::string>(
            "--share", [options](const std::string& text) { options->share = parse_share(text); },
            "write only the I-th of N shares, as a task of a job array")
        ->type_name("I/N")
        ->excludes("--force");
    command.add_flag("--finish", options->finish, "join the shares without reading them again")
        ->excludes("--share", "--force");
    command.callback([&team, options] { generate(team, *options); });
  });
}

void add_reading_commands(CLI::App& app, Team& team) {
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

}  // namespace

void add_suites(CLI::App& gen, const std::string& words, const std::string& ending,
                const std::function<void(CLI::App&, std::shared_ptr<GenerateOptions>)>& finish) {
  for (const gen::Suite& suite : gen::suites()) {
    CLI::App& command = add_command(
        gen, suite.name, suite.summary,
        fmt::format("triplemill {} {} {} {}", words, suite.name, suite.example, ending));
    command.footer(suite.details + command.get_footer());
    const auto options = std::make_shared<GenerateOptions>(GenerateOptions{{suite.name}});
    io::Recipe& recipe = options->recipe;
    for (const auto& spec : suite.parameters) add_parameter(command, spec, recipe.parameters);
    recipe.format = suite.analyse != nullptr ? "" : suite.formats[0];
    command.add_option("--format", recipe.format, "the syntax of the shards")
        ->transform(CLI::IsMember(suite.formats, CLI::ignore_case))
        ->capture_default_str();
    add_choice(command, "--compress", recipe.compression, io::compression_names(),
               "the compression of the shards");
    finish(command, options);
  }
}

void add_dataset_commands(CLI::App& app, Team& team) {
  add_gen(app, team);
  add_reading_commands(app, team);
}

}  // namespace triplemill::jobs
