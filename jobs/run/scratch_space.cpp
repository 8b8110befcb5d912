#include "jobs/run/scratch_space.hpp"

#include "exec/process/scratch.hpp"
#include "gen/suites.hpp"
#include "io/text/display.hpp"
#include "jobs/dataset/disk_space.hpp"

namespace triplemill::jobs {
namespace {

struct Extent {
  std::uint64_t configuration = 0;
  double lines = 0;
  double text_bytes = 0;
  /// A system can read the shards where they are.
  bool is_stored_as_text = false;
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
    } else {
      largest.is_stored_as_text = manifest.recipe.compression == io::Compression::none;
    }
    return largest;
  }
  for (const GridPart& part : study.grid.parts) {
    const std::uint64_t index = study.grid.largest_of(part);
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

void require_scratch_space(const Study& study, const std::list<Scenario>& pending) {
  const Extent largest = largest_dataset(study);
  const auto takes_text = [&](const Scenario& scenario) {
    const exec::System& system = *scenario.system;
    return scenario.configuration == largest.configuration && system.reads_files() &&
           system.needs_triples && system.compression == io::Compression::none;
  };
  if (largest.is_stored_as_text || std::ranges::none_of(pending, takes_text)) return;
  const io::Path parent = exec::scratch_parent(study.scratch);
  require_space(parent, largest.text_bytes, "the scratch folder in " + parent.string(),
                "or name a larger disk with 'scratch' or $TRIPLEMILL_SCRATCH");
}

}  // namespace triplemill::jobs
