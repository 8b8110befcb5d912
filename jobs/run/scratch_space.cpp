#include "jobs/run/scratch_space.hpp"

#include <map>

#include "exec/process/page_cache.hpp"
#include "exec/process/scratch.hpp"
#include "gen/suites.hpp"
#include "io/base/log.hpp"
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
    if (manifest.recipe.format != io::formats()[0].name && study.grid.suite->analyse == nullptr) {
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
  if (pending.empty()) return;
  const io::Path parent = exec::scratch_parent(study.scratch);
  if (const std::string_view kind = exec::network_file_system(parent); !kind.empty()) {
    io::warn(
        "the scratch folder {} is on {}, so the systems are timed on a shared file system; name a "
        "disk of the node with 'scratch'",
        parent.string(), kind);
  }
  const std::uint64_t largest = largest_dataset(study).configuration;
  // Each with the fewest nodes that share its data.
  std::map<const exec::System*, std::size_t> systems;
  for (const Scenario& scenario : pending) {
    // A kept store may be loaded already, and then needs no data.
    const bool may_be_loaded =
        scenario.system->is_persistent && !study.store.empty() && exists(study.store);
    if (scenario.configuration != largest || may_be_loaded) continue;
    const std::size_t nodes = scenario.system->shards == exec::Shards::share
                                  ? nodes_taken(*scenario.system, scenario.nodes)
                                  : 1;
    std::size_t& fewest = systems.try_emplace(scenario.system, nodes).first->second;
    fewest = std::min(fewest, nodes);
  }
  if (systems.empty()) return;
  const StudyDataset dataset(study, largest, results);
  double bytes = 0;
  for (const auto& [system, nodes] : systems)
    bytes = std::max(bytes, dataset.source().scratch_bytes(*system) / static_cast<double>(nodes));
  if (bytes == 0) return;
  require_space(parent, bytes, "the scratch folder in " + parent.string(),
                "or name a larger disk with 'scratch' or $TRIPLEMILL_SCRATCH");
}

}  // namespace triplemill::jobs
