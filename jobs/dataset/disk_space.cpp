#include "jobs/dataset/disk_space.hpp"

#include <malloc.h>

#include <cmath>
#include <cstdlib>

#include "gen/core/shard_plan.hpp"
#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/text/display.hpp"
#include "jobs/dataset/dataset_folder.hpp"

namespace triplemill::jobs {
namespace {

// How far an estimate may be off. Within it there is only a warning.
constexpr double margin = 0.15;
constexpr std::uint64_t sample_lines = 400'000;

// Infinite where the file system does not say.
double free_bytes(const io::Path& folder) {
  std::error_code error;
  io::Path place = absolute(folder);
  while (!exists(place, error) && place.has_relative_path()) place = place.parent_path();
  const auto space = std::filesystem::space(place, error);
  return error || space.capacity == 0 ? HUGE_VAL : static_cast<double>(space.available);
}

// Compresses lines from the middle, where numbers have their usual length. The last unit is left
// out, since it can be unlike the others.
double stored_bytes_per_line(const gen::Generator& generator, gen::UnitRange units,
                             const io::Recipe& recipe, std::uint64_t enough_lines) {
  struct Enough {};
  const std::uint64_t first = units.begin + (units.end - units.begin - 1) / 2;
  const io::LineWriter* writer = nullptr;
  std::uint64_t lines = 0;
  std::uint64_t bytes = 0;
  const auto source = [&](io::LineWriter& out) {
    writer = &out;
    gen::write_units(generator, {first, std::max(first + 1, units.end - 1)}, recipe.syntax(), out);
  };
  try {
    lines = io::encode_shard(recipe.packing(), source, [&](std::string_view stored) {
              bytes += stored.size();
              lines = writer == nullptr ? 0 : writer->lines();
              if (lines >= enough_lines) throw Enough{};
            }).lines;
  } catch (const Enough&) {
    // Ignored: this is how a generator is stopped within a unit.
  }
  return static_cast<double>(bytes) / static_cast<double>(std::max<std::uint64_t>(lines, 1));
}

// A format that is converted from the generator's lines is usually shorter than this.
double generated_bytes(const gen::Size& size) {
  return size.lines() * static_cast<double>(size.bytes_per_line);
}

double text_bytes(const gen::Generator& generator, io::Recipe recipe) {
  recipe.compression = io::Compression::none;
  return recipe.syntax().convert == nullptr ? generated_bytes(generator.size())
                                            : stored_bytes(generator, recipe);
}

// The part of the dataset that this command has to write, and what --force frees for it.
struct Work {
  double fraction = 0;
  double freed_bytes = 0;

  [[nodiscard]] double bytes(double whole) const {
    return std::max(0.0, fraction * whole - freed_bytes);
  }
};

Work work_left(const GenerateOptions& options, const io::Recipe& recipe, const gen::Size& size) {
  Work work;
  std::set<std::string> there = shard_files_in(options.folder);
  if (options.force) {
    for (const std::string& file : std::exchange(there, {})) {
      std::error_code gone;
      const auto bytes = file_size(options.folder / file, gone);
      if (!gone) work.freed_bytes += static_cast<double>(bytes);
    }
  }
  const gen::ShardPlan plan(size);
  const auto [number, count] = options.share.value_or(Share{});
  for (std::uint64_t index = number - 1; index < plan.shards(); index += count) {
    if (there.contains(plan.path_of(index, recipe))) continue;
    const gen::UnitRange units = plan.units_of(index);
    work.fraction += static_cast<double>(units.end - units.begin) / static_cast<double>(size.units);
  }
  return work;
}

}  // namespace

double stored_bytes(const gen::Generator& generator, const io::Recipe& recipe) {
  const gen::Size size = generator.size();
  // A sample of integer triples would first take a pass over the whole dataset. These are measured.
  if (recipe.syntax().model == io::DataModel::integers) {
    if (recipe.compression == io::Compression::none) return generated_bytes(size);
    return generated_bytes(size) * (recipe.compression == io::Compression::zstd ? 0.11 : 0.18);
  }
  std::vector<gen::Series> series = size.series;
  if (series.empty()) series.push_back({"", size.units, size.lines_per_unit});
  double bytes = 0;
  gen::UnitRange units;
  for (const gen::Series& some : series) {
    units = {units.end, units.end + some.units};
    if (some.units == 0) continue;
    bytes += static_cast<double>(some.units) * static_cast<double>(some.lines_per_unit) *
             stored_bytes_per_line(generator, units, recipe, sample_lines / series.size());
  }
#ifdef __GLIBC__
  // Shards are written on another thread, which would not reuse the sample's memory.
  malloc_trim(0);
#endif
  return bytes;
}

std::string estimate_text(const gen::Generator& generator, const io::Recipe& recipe) {
  const gen::Size size = generator.size();
  return fmt::format("about {} {}, {} of text, in {}", io::large_count(size.lines()),
                     recipe.syntax().lines_noun(), io::byte_size(text_bytes(generator, recipe)),
                     io::counted(gen::ShardPlan(size).shards(), "shard"));
}

std::string space_text(const GenerateOptions& options, const io::Recipe& recipe,
                       const gen::Generator& generator) {
  const double bytes = stored_bytes(generator, recipe);
  std::string text = fmt::format("about {} on disk\n", io::byte_size(bytes));
  if (options.folder.empty()) return text;
  const double needed = work_left(options, recipe, generator.size()).bytes(bytes);
  const double free = free_bytes(options.folder);
  return fmt::format("{}{} needs about {} more, and has {} free{}\n", text, options.folder.string(),
                     io::byte_size(needed), io::byte_size(free),
                     needed > free ? ": too little" : "");
}

void require_space(const GenerateOptions& options, const io::Recipe& recipe,
                   const gen::Generator& generator) {
  const gen::Size size = generator.size();
  // Most disks hold even the text, and then no sample is needed.
  if (2 * generated_bytes(size) < free_bytes(options.folder)) return;
  const Work work = work_left(options, recipe, size);
  if (work.fraction == 0) return;
  require_space(options.folder, work.bytes(stored_bytes(generator, recipe)),
                options.folder.string(), "or choose another folder or a smaller dataset");
}

void require_space(const io::Path& folder, double bytes, std::string_view what,
                   std::string_view remedy) {
  const double free = free_bytes(folder);
  if (bytes * (1 + margin) <= free) return;
  const std::string problem = fmt::format("{} needs about {} more, and its disk has {} free", what,
                                          io::byte_size(bytes), io::byte_size(free));
  const char* ignored = std::getenv("TRIPLEMILL_IGNORE_SPACE");
  if (bytes * (1 - margin) <= free || (ignored != nullptr && std::string_view(ignored) == "1")) {
    return io::warn("{}", problem);
  }
  io::fail("{}; free some space, {}. With TRIPLEMILL_IGNORE_SPACE=1 it starts all the same",
           problem, remedy);
}

}  // namespace triplemill::jobs
