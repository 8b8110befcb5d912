#include "jobs/run/starter.hpp"

#include "exec/driver/catalog.hpp"
#include "exec/driver/instance.hpp"
#include "exec/process/support_folder.hpp"
#include "gen/suites.hpp"
#include "io/base/log.hpp"
#include "jobs/dataset/generate.hpp"

namespace triplemill::jobs {
namespace {

// A suite that reads a database has no grid. It starts from this example, copied beside the study.
const std::string sample = "employees";

bool is_usable(const std::string& system) {
  return exec::check_system(exec::resolve_system(system)).is_usable;
}

std::string systems_text(const gen::Suite& suite) {
  const io::Strings all{"virtuoso+rules", "jena+rdfs", "oxigraph"};
  io::Strings usable = all;
  std::erase_if(usable, std::not_fn(is_usable));
  if (usable.empty()) io::warn("none of its systems is usable here; see `triplemill systems`");
  std::string text =
      "# Presets, system files (\"mine.toml\") or the URLs of SPARQL endpoints. A preset's "
      "reasoning follows\n# a plus. `triplemill systems` lists them, and says how to get those "
      "that are missing.\nsystems = [\n";
  for (const std::string& name : all) {
    const bool is_in = usable.empty() || io::contains(usable, name);
    text += is_in ? fmt::format("  \"{}\",\n", name)
                  : fmt::format("  # \"{}\",  # not usable when this was written\n", name);
  }
  text += "]\n";
  if (suite.analyse == nullptr) return text;
  const std::string reference = "jena+rdfs";
  return text +
         fmt::format("\n# The system whose answers count as the right ones.\n{}\n",
                     is_usable(reference)
                         ? fmt::format("reference = \"{}\"", reference)
                         : fmt::format("reference = \"none\"  # \"{}\" was not usable", reference));
}

std::string procedure_text(const gen::Suite& suite) {
  // A suite with groups of its own exchanges data, and each such run starts its system anew.
  const std::string_view runs =
      !suite.group_parameter.empty()
          ? "runs = 1                # Timed runs in each. The paper has no warm-up.\n"
      : suite.has_warm_up
          ? "warmups = 1             # Untimed runs of each query first, as in the paper.\n"
            "runs = 5                # Timed runs of each query on each instance.\n"
          : "# warmups = 0           # Untimed runs of each query first. The paper has none.\n"
            "runs = 5                # Timed runs of each query on each instance.\n";
  return fmt::format(R"(
# Two starts of one system differ by several per cent, so a verdict needs several of each.
instances = 5           # How often each system is started for each dataset.
{}scenarios_per_node = 1  # Each system has its node to itself.
# timeout_s = 60        # For one run.
# memory = "8G"         # A budget for each system, from which the presets size themselves.
# store = "stores"      # Keeps what systems have loaded on disk, for later runs and studies.
# scratch = "/tmp"      # Where the data and the stores lie meanwhile; best a local disk.
)",
                     runs);
}

constexpr std::string_view slurm_text = R"(
# What `triplemill slurm submit` asks for.
# [slurm]
# nodes = 2
# time = "2:00:00"
)";

std::string as_toml(const gen::ParameterSpec& spec, const io::Strings& values) {
  const std::string quote = spec.kind == gen::ParameterSpec::Kind::text ? "\"" : "";
  const std::string list = quote + io::join(values, quote + ", " + quote) + quote;
  return values.size() == 1 ? list : '[' + list + ']';
}

std::string grid_text(const gen::Suite& suite) {
  std::string text =
      "\n# Each combination of these values is a dataset. Give a value, a list such as "
      "[1, 10, \"2.5k\"], or\n# { from = 1, to = 9, step = 2 }. The lines behind a # show the "
      "defaults.\n[grid]\n";
  for (const gen::ParameterSpec& spec : suite.parameters) {
    const gen::StartingValues* start = io::find_named(suite.starter, spec.name);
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

std::string sample_text(Scheduler& scheduler, const gen::Suite& suite,
                        const StarterOptions& options) {
  const io::Path folder = options.file.parent_path() / sample;
  if (exists(folder) && !options.force) {
    io::refuse("{} is in the way of the example; write the study elsewhere, or add --force",
               folder.string());
  }
  using enum std::filesystem::copy_options;
  copy(exec::support_folder() / sample, folder, recursive | overwrite_existing);
  const auto recipe_in = [&](const io::Path& place) {
    return io::Recipe{suite.name,
                      {{{"from", (place / "seed").string()},
                        {"growth", "100"},
                        {"mapping", (place / "mapping.ttl").string()}}}};
  };
  generate(scheduler, {.recipe = recipe_in(folder), .folder = folder / "dataset", .force = true});
  return fmt::format(R"(
# An example's database made larger, as a graph. Make your own in the same way:
#   triplemill {1}
dataset = "{0}/dataset"
ontology = "{0}/ontology.ttl"
query_files = "{0}/queries"
)",
                     sample,
                     io::shell_command(gen_arguments(recipe_in(sample), sample + "/dataset")));
}

}  // namespace

void write_starter(Scheduler& scheduler, const StarterOptions& options) {
  const gen::Suite& suite = gen::suite_named(options.suite);
  const io::Path& file = options.file;
  if (is_directory(file) || !file.has_filename()) {
    io::refuse("{} is a folder; give -o a file, such as {}", file.string(),
               (file / "study.toml").string());
  }
  if (exists(file) && !options.force) {
    io::refuse("{} exists; name another file with -o, or replace it with --force", file.string());
  }
  io::make_folder(absolute(file).parent_path());
  const bool has_grid = suite.analyse == nullptr;
  std::string text = fmt::format(
      "# {}.\n# `triplemill run` with this file and -o results runs it, or with --dry-run checks "
      "it.\nsuite = \"{}\"\n",
      suite.summary, suite.name);
  if (!has_grid) text += sample_text(scheduler, suite, options);
  text += '\n' + systems_text(suite);
  text += procedure_text(suite);
  if (has_grid) text += grid_text(suite);
  text += slurm_text;
  io::write_atomically(file, text);
  io::note("to run it: {}", io::shell_command({"triplemill", "run", file, "-o", "results"}));
  io::print(fmt::format("{}: a study of {}\n", file.string(), suite.name));
}

}  // namespace triplemill::jobs
