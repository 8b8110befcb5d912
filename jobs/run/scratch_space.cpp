#include "jobs/run/scratch_space.hpp"

#include <set>

#include "exec/process/scratch.hpp"
#include "gen/suites.hpp"
#include "io/text/display.hpp"
#include "jobs/dataset/disk_space.hpp"
#include "jobs/study/study_dataset.hpp"

namespace triplemill::jobs {
namespace {

struct Extent {
  std::uint64_t configuration = 0;
  double lines = 0;
  double text_bytes = 0;
};

Extent largest_dataset(const Study& study) {
  Extent largest;
  if (!study.dataset.empty()) {
    const io::Manifest manifest = io::read_manifest(study.dataset);
    largest.lines = static_cast<double>(manifest.lines);
    for (const io::Shard& shard : manifest.shards) {
      largest.text_bytes += static_cast<double>(shard.text_bytes);
    }
    // Systems get N-Triples.
    if (manifest.recipe.syntax().convert != nullptr && study.grid.suite->analyse == nullptr) {
      const auto generator = gen::make_generator(manifest.recipe.suite, manifest.recipe.parameters);
      largest.text_bytes = largest.lines * static_cast<double>(generator->size().bytes_per_line);
    }
    return largest;
  }
  for (const GridPart& part : study.grid.parts) {
    const std::uint64_t index = study.grid.largest_of(part);
    if (!study.inputs.empty()) return {index};
    const gen::Size size = study.grid.suite->make(study.grid.at(index))->size();
    if (size.lines() <= largest.lines) continue;
    largest = {index, size.lines(), size.lines() * static_cast<double>(size.bytes_per_line)};
  }
  return largest;
}

}  // namespace

std::string describe_largest_dataset(const Study& study) {
  const Extent largest = largest_dataset(study);
  return fmt::format("The {}dataset has about {} {}, {} of text.\n",
                     study.grid.size() > 1 ? "largest " : "", io::large_count(largest.lines),
                     study.dataset_format->lines_noun(), io::byte_size(largest.text_bytes));
}

void require_scratch_space(const Study& study, const std::list<Scenario>& pending,
                           const io::Path& results) {
  const std::uint64_t largest = largest_dataset(study).configuration;
  std::set<const exec::System*> systems;
  for (const Scenario& scenario : pending) {
    // A kept store may be loaded already, and then needs no data.
    const bool may_be_loaded =
        scenario.system->is_persistent && !study.store.empty() && exists(study.store);
    if (scenario.configuration == largest && !may_be_loaded) systems.insert(scenario.system);
  }
  if (systems.empty()) return;
  const StudyDataset dataset(study, largest, results);
  double bytes = 0;
  for (const exec::System* system : systems)
    bytes = std::max(bytes, dataset.source().scratch_bytes(*system));
  if (bytes == 0) return;
  const io::Path parent = exec::scratch_parent(study.scratch);
  require_space(parent, bytes, "the scratch folder in " + parent.string(),
                "or name a larger disk with 'scratch' or $TRIPLEMILL_SCRATCH");
}

}  // namespace triplemill::jobs
