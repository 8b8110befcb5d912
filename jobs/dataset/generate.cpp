#include "jobs/dataset/generate.hpp"

#include <nlohmann/json.hpp>

#include "gen/shard_plan.hpp"
#include "gen/suite.hpp"
#include "io/log.hpp"
#include "io/stop.hpp"
#include "jobs/dataset/dataset_folder.hpp"
#include "jobs/dataset/progress.hpp"
#include "jobs/display.hpp"

namespace triplemill::jobs {
namespace {

// A task is a shard's number, and what was recorded for it earlier. The result is null if the file
// still is as recorded.
Worker make_shard_writer(const io::Json& setup, int /*rank*/) {
  const auto recipe = setup["recipe"].get<io::Recipe>();
  const io::Path folder = setup["folder"].get<std::string>();
  const std::shared_ptr generator = gen::make_generator(recipe.suite, recipe.parameters);
  return [=](const io::Json& task) -> io::Json {
    if (task.contains("earlier") && io::is_intact(folder, task["earlier"].get<io::Shard>())) {
      return nullptr;
    }
    const std::uint64_t index = task["index"];
    const gen::UnitRange units = gen::ShardPlan(generator->size()).units_of(index);
    WrittenShard written;
    written.shard =
        io::write_shard(folder, gen::shard_path(index, recipe.compression), recipe.compression,
                        [&](io::LineWriter& out) { written.tally = generator->write(units, out); });
    return written;
  };
}

const Role shard_writer("write shards", make_shard_writer);

std::string estimate(const gen::Size& size) {
  const double lines = static_cast<double>(size.units) * static_cast<double>(size.lines_per_unit);
  return fmt::format("about {} triples, {} of text, in {}", large_count(lines),
                     byte_size(lines * static_cast<double>(size.bytes_per_line)),
                     io::counted(gen::ShardPlan(size).shards(), "shard"));
}

void report(const io::Path& folder, const io::Manifest& manifest, const Progress& progress) {
  if (progress.shards_worked() == 0) {
    io::note("every shard was already there");
  } else {
    io::note("wrote {} {}", io::counted(progress.shards_worked(), "shard"), progress.pace());
  }
  double bytes = 0;
  for (const io::Shard& shard : manifest.shards) bytes += static_cast<double>(shard.bytes);
  io::print(fmt::format("{}: {} triples in {}, {}\n", folder.string(), grouped(manifest.lines),
                        io::counted(manifest.shards.size(), "shard"), byte_size(bytes)));
}

}  // namespace

void generate(Team& team, const GenerateOptions& options) {
  const io::Recipe& recipe = options.recipe;
  const auto generator = gen::make_generator(recipe.suite, recipe.parameters);
  for (const std::string& warning : generator->warnings()) io::warn("{}", warning);
  if (options.dry_run) {
    io::print(fmt::format("{}\n{}\n", recipe.describe(), estimate(generator->size())));
    return;
  }
  if (options.folder.empty()) io::refuse("name the dataset's folder with -o");

  io::stop_on_signals();
  DatasetFolder folder(options.folder, recipe, *generator, options.force);
  io::note("{}: {}, on {}", recipe.suite, estimate(generator->size()),
           io::counted(team.size(), "rank"));
  const std::uint64_t shards = gen::ShardPlan(generator->size()).shards();
  Progress progress(shards);
  team.for_each(
      shard_writer, {{"recipe", recipe}, {"folder", absolute(options.folder).string()}}, shards,
      [&](std::uint64_t index) {
        io::Json task = {{"index", index}};
        const io::Shard* earlier = folder.earlier(gen::shard_path(index, recipe.compression));
        if (earlier != nullptr) task["earlier"] = *earlier;
        return task;
      },
      [&](std::uint64_t, const io::Json& result) {
        if (result.is_null()) return progress.pass_shard();
        const auto written = result.get<WrittenShard>();
        folder.record(written);
        progress.add_shard(written.shard.lines);
      },
      [&] { progress.tick(); });
  report(options.folder, folder.finish(), progress);
}

}  // namespace triplemill::jobs
