#include "jobs/init/starter.hpp"

#include "exec/process/support_folder.hpp"
#include "gen/suites.hpp"
#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "jobs/init/npd_studies.hpp"
#include "jobs/init/study_parts.hpp"

namespace triplemill::jobs {
namespace {

// A suite that reads a database starts from this example, copied beside the study.
const std::string sample = "employees";

// A suite with groups of its own exchanges data.
bool is_exchange(const gen::Suite& suite) { return !suite.group_parameter.empty(); }

std::string contestants_text(const gen::Suite& suite) {
  if (is_exchange(suite)) {
    return "# These reason enough to make the whole target.\n" +
           systems_text({"pellet", "jena+rdfs", "jena-tdb2+rdfs", "jena+owl-micro"});
  }
  io::Strings systems{"virtuoso+rules", "jena+rdfs", "oxigraph"};
  if (suite.analyse == nullptr) return systems_text(systems);
  systems.insert(systems.begin(), "ontop");
  return systems_text(systems) + reference_text({"jena+rdfs", "ontop"});
}

std::string procedure_text(const gen::Suite& suite) {
  if (is_exchange(suite)) {
    return fmt::format(R"(
metric = "cpu_ms"       # The paper compares CPU time, of one run for each dataset.
# instances = 1         # Each dataset starts its system anew, so one instance is enough.
scenarios_per_node = 1  # Each system has its node to itself.
# timeout_s = 3600      # For all queries together.
{}
# As in the paper, datasets are drawn from the grid until each mean is precise enough.
[sampling]
per_parameter = 4       # The first draw, for each parameter that varies. The paper has 10.
error = 0.1             # The paper has 0.03, which takes hours.
)",
                       conditions_text);
  }
  const std::string_view warmups =
      suite.has_warm_up
          ? "warmups = 1             # Untimed runs of each query first, as in the paper."
          : "# warmups = 0           # Untimed runs of each query first. The paper has none.";
  return fmt::format(R"(
# Two starts of one system differ by several per cent, so a verdict needs several of each.
instances = 5           # How often each system is started for each dataset.
{}
runs = 5                # Timed runs of each query on each instance.
scenarios_per_node = 1  # Each system has its node to itself.
# timeout_s = 60        # For one run.
{})",
                     warmups, conditions_text);
}

std::string as_toml(const gen::ParameterSpec& spec, const io::Strings& values) {
  const std::string quote = spec.kind == gen::ParameterSpec::Kind::text ? "\"" : "";
  const std::string list = quote + io::join(values, quote + ", " + quote) + quote;
  return values.size() == 1 ? list : '[' + list + ']';
}

std::string grid_text(const gen::Suite& suite, const std::vector<gen::StartingValues>& starts) {
  std::string text =
      "\n# Each combination of these values is a dataset. Give a value, a list such as "
      "[1, 10, \"2.5k\"], or\n# { from = 1, to = 9, step = 2 }. The lines behind a # show the "
      "defaults.\n[grid]\n";
  for (const gen::ParameterSpec& spec : suite.parameters) {
    const gen::StartingValues* start = io::find_named(starts, spec.name);
    const std::string line =
        start != nullptr
            ? spec.name + " = " + as_toml(spec, start->values)
            : "# " + spec.name + " = " + as_toml(spec, {io::value_text(spec.fallback.value())});
    text += fmt::format(
        "{:<32}  # {}\n", line,
        io::replace_all(spec.help, "those below",
                        fmt::format("those in `triplemill gen {} --help`", suite.name)));
  }
  return text;
}

std::string sample_text(const StarterOptions& options) {
  const io::Path folder = options.file.parent_path() / sample;
  if (exists(folder) && !options.force) {
    io::refuse("{} is in the way of the example; write the study elsewhere, or add --force",
               folder.string());
  }
  using enum std::filesystem::copy_options;
  copy(exec::support_folder() / sample, folder, recursive | overwrite_existing);
  return fmt::format("ontology = \"{0}/ontology.ttl\"\nquery_files = \"{0}/queries\"\n", sample);
}

std::string suite_study(const gen::Suite& suite, const StarterOptions& options) {
  std::string text = fmt::format(
      "# {}.\n# `triplemill run` with this file and -o results runs it, or with --dry-run checks "
      "it.\nsuite = \"{}\"\n",
      suite.summary, suite.name);
  std::vector<gen::StartingValues> starts = suite.starter;
  if (suite.analyse != nullptr) {
    text += sample_text(options);
    starts = {
        {"from", {sample + "/seed"}}, {"mapping", {sample + "/mapping.ttl"}}, {"growth", {"100"}}};
  }
  text += '\n' + contestants_text(suite) + procedure_text(suite) + grid_text(suite, starts);
  return text.append(slurm_text);
}

void require_free(const io::Path& file, bool force) {
  if (is_directory(file) || !file.has_filename()) {
    io::refuse("{} is a folder; give -o a file, such as {}", file.string(),
               (file / "study.toml").string());
  }
  if (exists(file) && !force)
    io::refuse("{} exists; name another file with -o, or replace it with --force", file.string());
}

void write_study(const io::Path& file, const std::string& text, std::string_view subject,
                 const std::string& results) {
  io::write_atomically(file, text);
  io::note("to run it: {}", io::shell_command({"triplemill", "run", file, "-o", results}));
  io::print(fmt::format("{}: a study of {}\n", file.string(), subject));
}

void write_npd_studies(const StarterOptions& options) {
  io::Path second = options.file;
  second.replace_filename(second.stem().concat("-queries").concat(second.extension().string()));
  require_free(second, options.force);
  const NpdFiles files =
      get_npd_files(options.file.parent_path(), options.benchmark, options.seed, options.force);
  write_study(options.file, npd_mixes_study(files), "NPD's query mixes", "results");
  write_study(second, npd_queries_study(files), "each of NPD's queries", "results-queries");
}

}  // namespace

io::Strings starter_names() {
  io::Strings names = io::names_of(gen::suites());
  names.emplace_back("npd");
  return names;
}

void write_starter(const StarterOptions& options) {
  const std::string name = io::lower_case(options.suite);
  if (!io::contains(starter_names(), name))
    io::refuse("unknown suite '{}'; {}", options.suite, io::suggest(name, starter_names()));
  if (name != "npd" && (!options.benchmark.empty() || !options.seed.empty()))
    io::refuse("--benchmark and --from are for npd; leave them out");
  require_free(options.file, options.force);
  io::make_folder(absolute(options.file).parent_path());
  if (name == "npd") return write_npd_studies(options);
  write_study(options.file, suite_study(gen::suite_named(name), options), name, "results");
}

}  // namespace triplemill::jobs
