// The command `gen`.
#pragma once

#include "gen/core/suite.hpp"
#include "io/dataset/manifest.hpp"
#include "jobs/ranks/scheduler.hpp"

namespace triplemill::jobs {

/// One of the parts into which a job array divides a dataset's shards.
struct Share {
  /// From 1.
  std::uint64_t number = 1;
  std::uint64_t count = 1;
};

/// Reads "3/8".
Share parse_share(std::string_view text);

struct GenerateOptions {
  /// Its parameters may be as the user gave them.
  io::Recipe recipe;
  io::Path folder;
  bool dry_run = false;
  bool force = false;
  std::optional<Share> share;
  /// Takes recorded shards by their size, without reading them.
  bool finish = false;
  /// Whether a lone rank may write on a second processor.
  bool may_write_behind = true;
};

/// With the parameters as the manifest will hold them.
io::Recipe completed(io::Recipe recipe);
/// The arguments of triplemill that make this dataset.
io::Strings gen_arguments(const io::Recipe& recipe, const io::Path& folder);

void refuse_to_overwrite_inputs(const io::Recipe& given, const io::Path& folder,
                                const gen::Generator& generator);
/// For commands that save a recipe's inputs as they were given, such as in a batch script.
void refuse_passwords(const io::Recipe& recipe);

/// Prints the line with which a command that has finished a dataset ends.
void print_summary(const io::Path& folder, const io::Manifest& manifest);

void generate(Scheduler& scheduler, const GenerateOptions& options,
              std::unique_ptr<gen::InputAnalysis> analysis = {});

}  // namespace triplemill::jobs
