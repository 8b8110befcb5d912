// The flags of `gen` and `import`, and of the commands that read a dataset.
#include "io/syntax/input_syntax.hpp"
#include "jobs/cli/commands.hpp"
#include "jobs/dataset/inspect.hpp"
#include "jobs/dataset/verify.hpp"
#include "jobs/import/import.hpp"

namespace triplemill::jobs {
namespace {

void add_gen(CLI::App& app, Scheduler& scheduler) {
  CLI::App& gen = add_command(app, "gen", "Generate a dataset, or finish an interrupted one",
                              "mpirun -n 8 triplemill gen lubm --universities 1000 -o lubm1000");
  add_suites(gen, "gen", "-o dataset", [&](CLI::App& command, const auto& asked) {
    const auto options = std::make_shared<GenerateOptions>();
    add_path(command, "-o,--output", options->folder,
             "the dataset's folder, or - to write the triples to standard output");
    options->threads = 0;
    command
        .add_option_function<std::string>(
            "--threads",
            [options](const std::string& text) {
              const auto count = io::parse_integer(text);
              if (!count || *count < 1 || *count > 4096)
                io::refuse("--threads takes a whole number from 1 to 4096, not '{}'", text);
              options->threads = static_cast<int>(*count);
            },
            "for a lone process; by default one for each processor that it may use")
        ->type_name("N");
    command.add_flag("--dry-run", options->dry_run, "estimate the size, and write nothing");
    command.add_flag("--force", options->force, "replace the dataset that the folder holds");
    command
        .add_option_function<std::string>(
            "--share", [options](const std::string& text) { options->share = parse_share(text); },
            "write only the I-th of N shares, as a task of a job array or for one of N loaders")
        ->type_name("I/N")
        ->excludes("--force");
    command.add_flag("--finish", options->finish, "join the shares without reading them again")
        ->excludes("--share", "--force");
    command.callback([&scheduler, options, asked] {
      SizedRecipe sized = asked();
      options->recipe = sized.recipe;
      generate(scheduler, *options, std::move(sized.analysis));
    });
  });
}

void add_import(CLI::App& app, Scheduler& scheduler) {
  CLI::App& command =
      add_command(app, "import", "Make a dataset of RDF files, or finish an interrupted import",
                  "triplemill import examples/employees/ontology.ttl -o dataset");
  const auto options = std::make_shared<ImportOptions>();
  ImportRequest& request = options->request;
  const auto store_files = [&request](const io::Strings& files) {
    request.files.assign(files.begin(), files.end());
  };
  command
      .add_option_function<io::Strings>("FILES", store_files,
                                        "plain, gzip, bzip2, xz or zstd; - is standard input")
      ->type_name("PATH")
      ->required();
  add_path(command, "-o,--output", options->folder, "the dataset's folder");
  command
      .add_option_function<std::string>(
          "--syntax",
          [&request](const std::string& text) {
            request.syntax = io::input_syntax_named(text).name;
          },
          "that of all files; by default each one's name or first bytes tell it")
      ->type_name(io::join(io::names_of(io::input_syntaxes()), "|"));
  command.add_option("--base", request.base, "for relative IRIs in files that declare no base")
      ->type_name("IRI");
  command.add_flag("--skip-bad-lines", request.skips_bad_lines,
                   "leave out and count the bad lines of N-Triples and N-Quads");
  const auto store_format = [&request](const std::string& text) {
    request.format = io::full_format_name(text);
    if (request.format != "ntriples" && request.format != "nquads")
      io::refuse(
          "--format cannot be '{}'; choose ntriples or nquads, or name the files' syntax with "
          "--syntax",
          text);
  };
  command
      .add_option_function<std::string>("--format", store_format,
                                        "the syntax of the shards; ntriples merges named graphs")
      ->type_name("ntriples|nquads")
      ->default_str(request.format);
  add_choice(command, "--compress", request.compression, io::compression_names(),
             "the compression of the shards");
  command.add_flag("--force", options->force, "replace the dataset that the folder holds");
  command.callback([&scheduler, options] { run_import(scheduler, *options); });
}

void add_reading_commands(CLI::App& app, Scheduler& scheduler) {
  struct Options {
    io::Path folder;
    std::string query;
    bool flag = false;
    bool as_sparql = false;
    std::uint64_t epoch = 0;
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
  check.callback([&scheduler, options] { verify(scheduler, options->folder, options->flag); });

  add("cat", "Print a dataset's triples", "triplemill cat lubm10 | head").callback([options] {
    print_triples(options->folder);
  });

  CLI::App& answers = add("answers", "Print a query's right answers, as SPARQL TSV",
                          "triplemill answers lubm10 q04");
  answers.add_option("QUERY", options->query, "the query's name or number")->required();
  CLI::Option* count = answers.add_flag("--count", options->flag, "print only how many there are");
  answers.add_flag("--sparql", options->as_sparql, "print the query itself")->excludes(count);
  answers
      .add_option_function<std::string>(
          "--epoch",
          [options](const std::string& text) {
            const auto epoch = io::parse_integer(text);
            if (!epoch || *epoch < 0)
              io::refuse("--epoch takes a whole number from 0, not '{}'", text);
            options->epoch = *epoch;
          },
          "print those after this many updates of a multionto dataset")
      ->type_name("N");
  answers.callback([options] {
    if (options->as_sparql) return print_query(options->folder, options->query);
    print_answers(options->folder, options->query, options->flag, options->epoch);
  });
}

}  // namespace

void add_dataset_commands(CLI::App& app, Scheduler& scheduler) {
  add_gen(app, scheduler);
  add_import(app, scheduler);
  add_reading_commands(app, scheduler);
}

}  // namespace triplemill::jobs
