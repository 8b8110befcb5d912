#include "jobs/run/scaled_data.hpp"

#include <set>

#include "gen/vig/vig.hpp"
#include "io/text/display.hpp"
#include "jobs/dataset/generate.hpp"
#include "jobs/import/grid_inputs.hpp"
#include "jobs/study/study_dataset.hpp"

namespace triplemill::jobs {

ScaledData::ScaledData(Scheduler& scheduler, Study& study) : scheduler_(scheduler), study_(study) {
  if (study.inputs.empty()) return;
  const io::TomlNode root = io::parse_toml(study.text, study.file);
  const gen::vig::Inputs inputs =
      root.require("grid").placing_errors([&] { return gen::vig::read_inputs(parameters_at(0)); });
  study.text += input_comments(inputs.checksums);
  for (const auto& [name, checksum] : inputs.checksums)
    io::find_named(study.grid.axes, name)->values = {checksum};
  seed_rows_ = inputs.seed_rows;
  study.seed_folder = seed_folder_.emplace(study.scratch).path();
  io::write_bytes(study.seed_folder / inputs.seed_file.path, inputs.seed_file.text);
}

io::Parameters ScaledData::parameters_at(std::uint64_t configuration) const {
  io::Parameters parameters = study_.grid.at(configuration);
  for (const auto& [name, place] : study_.inputs)
    io::find_named(parameters.items, name)->value = place;
  return parameters;
}

std::string ScaledData::describe() const {
  const Grid& grid = study_.grid;
  const double growth = grid.at(grid.largest_of(grid.parts[0])).number("growth");
  return fmt::format("The seed database has {}, and the {}dataset up to {}.\n",
                     io::counted(seed_rows_, "row"), grid.size() > 1 ? "largest " : "",
                     io::large_count((1 + growth) * static_cast<double>(seed_rows_)));
}

void ScaledData::make(const std::list<Scenario>& pending, const io::Path& results) const {
  if (pending.empty()) return;
  std::set<std::uint64_t> configurations;
  for (const Scenario& scenario : pending) configurations.insert(scenario.configuration);
  // A later round may draw any of them.
  for (std::uint64_t index = 0; study_.sampling && index < study_.grid.size(); ++index)
    configurations.insert(index);
  const bool needs_tables = !std::ranges::all_of(study_.systems, &exec::System::needs_triples) ||
                            (study_.reference && !study_.reference->needs_triples);
  for (const std::uint64_t index : configurations) {
    const std::string name = study_.grid.name_at(index);
    // The graph is made even if no system loads it, so that all studies agree on the size.
    make_one(index, study_.dataset_format->name, kept_dataset(results, name));
    if (needs_tables) make_one(index, "csv", kept_tables(study_, results, name));
  }
}

void ScaledData::make_one(std::uint64_t configuration, std::string_view format,
                          const io::Path& folder) const {
  const gen::Suite& suite = *study_.grid.suite;
  if (exists(folder / io::manifest_name) && io::read_manifest(folder).revision == suite.revision)
    return;
  io::make_folder(folder.parent_path());
  generate(scheduler_, {.recipe = {suite.name, parameters_at(configuration), std::string(format)},
                        .folder = folder});
}

}  // namespace triplemill::jobs
