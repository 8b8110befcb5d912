#include "jobs/scaling/scaled_work.hpp"

#include "gen/suites.hpp"
#include "io/base/checksum.hpp"
#include "io/results/row_kind.hpp"
#include "io/results/table_hdf5.hpp"
#include "io/text/text_file.hpp"
#include "io/text/toml.hpp"
#include "jobs/analysis/analysis.hpp"
#include "jobs/campaign/precheck.hpp"
#include "jobs/dataset/generate.hpp"
#include "jobs/records/record.hpp"
#include "jobs/run/run.hpp"

namespace triplemill::jobs {
namespace {

const gen::ParameterSpec& parameter_to_grow(const gen::Suite& suite, const std::string& grown) {
  io::Strings sizes = suite.size_parameters;
  sizes.insert(sizes.begin(), "universities");  // Also where --triples sets another first.
  for (const std::string& name : grown.empty() ? sizes : io::Strings{grown}) {
    const gen::ParameterSpec* spec = suite.find_parameter(name);
    if (spec != nullptr && spec->is_number()) return *spec;
  }
  io::Strings numbers;
  for (const gen::ParameterSpec& spec : suite.parameters) {
    if (spec.is_number()) numbers.push_back(spec.name);
  }
  io::refuse("--grow has to name a parameter of {} that is a number; {}", suite.name,
             io::suggest(grown, numbers));
}

io::Table with_copied_groups(io::Table table, std::int64_t copies) {
  const std::vector<io::RowKind> kinds = io::row_kinds(table);
  const io::Strings groups = table.at("group").texts;
  for (std::int64_t copy = 2; copy <= copies && !table.source_lines.empty(); ++copy) {
    for (std::size_t row = 0; row < groups.size(); ++row) {
      if (kinds[row] == io::RowKind::run) table.source_lines.push_back(table.source_lines[row]);
    }
  }
  for (io::Column& column : table.columns) {
    const bool is_group = &column == table.find("group");
    for (std::int64_t copy = 2; copy <= copies; ++copy) {
      for (std::size_t row = 0; row < groups.size(); ++row) {
        if (kinds[row] != io::RowKind::run) continue;
        if (!column.is_text) {
          column.numbers.push_back(column.numbers[row]);
        } else {
          column.texts.push_back(is_group ? fmt::format("{} #{}", groups[row], copy)
                                          : column.texts[row]);
        }
      }
    }
  }
  return table;
}

}  // namespace

ScaledWork scaled_generation(Scheduler& scheduler, const io::Recipe& recipe,
                             const std::string& grown) {
  const gen::Suite& suite = gen::suite_named(recipe.suite);
  refuse_passwords(recipe);
  std::string subject =
      fmt::format("{} {}, {}, {}", suite.name, completed(recipe).parameters.describe(),
                  recipe.format, io::name_of(recipe.compression));
  if (!recipe.has_frame_checksum) subject += " with --no-check";
  if (!recipe.shard_per.empty()) subject += ", a shard per " + recipe.shard_per;
  if (!grown.empty()) subject += ", growing by " + parameter_to_grow(suite, grown).name;
  return {"gen", subject, [=, &scheduler, &suite](std::int64_t factor, const io::Path& folder) {
            // A speed-up compares like with like.
            GenerateOptions options{.recipe = recipe, .folder = folder};
            io::Parameters& parameters = options.recipe.parameters;
            parameters = suite.complete(parameters);
            if (factor > 1) {
              const std::string& name = parameter_to_grow(suite, grown).name;
              io::Value& value = io::find_named(parameters.items, name)->value;
              if (auto* whole = std::get_if<std::int64_t>(&value)) {
                value = fmt::format("{:.0f}",
                                    static_cast<double>(*whole) * static_cast<double>(factor));
              } else {
                std::get<double>(value) *= static_cast<double>(factor);
              }
            }
            if (suite.analyse == nullptr) gen::make_generator(suite.name, parameters);
            return ScaledWork::Trial{
                [&scheduler, options] { generate(scheduler, options); },
                [folder] { return static_cast<double>(io::read_manifest(folder).lines); }};
          }};
}

ScaledWork scaled_study(Scheduler& scheduler, const io::Path& study, bool is_weak) {
  const io::TomlNode root = io::parse_toml(io::read_text(study), study);
  const io::TomlNode* grid = root.find("grid");
  if (is_weak && (grid == nullptr || grid->find("seed") != nullptr)) {
    root.refuse(
        "a weak study adds a random seed for each node or rank, so it needs a [grid] without "
        "'seed'");
  }
  if (const io::TomlNode* sampling = root.find("sampling")) {
    sampling->refuse("a sampled study's size depends on its timings; time one with a plain [grid]");
  }
  if (const io::TomlNode* store = root.find("store"))
    store->refuse("with kept stores only the first measurement would load; remove 'store'");
  io::TomlNode measured = root;
  std::erase_if(measured.children, [](const io::TomlNode& entry) { return entry.name == "slurm"; });
  return {"run",
          fmt::format("{} {}", study.filename().string(), io::checksum(measured.canonical())),
          [=, &scheduler](std::int64_t factor, const io::Path& folder) {
            StudyOptions options{.study = study, .folder = folder, .force = true};
            if (is_weak)
              options.appendix = fmt::format("\n[grid.seed]\nfrom = 0\nto = {}\n", factor - 1);
            study_progress(scheduler, options);
            return ScaledWork::Trial{[&scheduler, options] { run_study(scheduler, options); },
                                     [folder] {
                                       double scenarios = 0;
                                       read_records(folder, [&](const Record&) { ++scenarios; });
                                       return scenarios;
                                     }};
          },
          [=, &scheduler](const slurm::Job& job) {
            return check_study(parse_study(io::read_text(study), study), job,
                               study_progress(scheduler, {.study = study}, true).unusable_systems);
          }};
}

ScaledWork scaled_analysis(Scheduler& scheduler, const AnalysisOptions& options,
                           const io::Strings& flags) {
  return {"analyze", io::shell_command(flags),
          [=, &scheduler](std::int64_t factor, const io::Path& folder) {
            const auto table = std::make_shared<io::Table>(
                with_copied_groups(read_results_table(options.results), factor));
            check_cells(*table, select_columns(*table, options), options.results);
            AnalysisOptions copied = options;
            copied.results = folder / results_name;
            return ScaledWork::Trial{
                [&scheduler, copied] { analyze(scheduler, open_results_set(copied, {})); },
                [table] { return static_cast<double>(table->rows()); },
                [table, folder] {
                  io::make_folder(folder);
                  io::write_hdf5(*table, folder / results_name);
                }};
          }};
}

}  // namespace triplemill::jobs
