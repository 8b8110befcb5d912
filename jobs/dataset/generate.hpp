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

  /// How many of so many shards it has.
  [[nodiscard]] std::uint64_t of(std::uint64_t shards) const {
    return shards / count + (number <= shards % count ? 1 : 0);
  }
  /// The number of the shard at this place within the share.
  [[nodiscard]] std::uint64_t shard_at(std::uint64_t position) const {
    return number - 1 + position * count;
  }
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
  /// For a lone process. 0 stands for one on each processor that it may use.
  int threads = 1;

  [[nodiscard]] bool is_stream() const { return folder == "-"; }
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
