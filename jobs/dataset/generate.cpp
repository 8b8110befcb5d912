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
  const bool goes_by_size = setup["goes_by_size"];
  return [=](const io::Json& task) -> io::Json {
    if (task.contains("earlier")) {
      const auto shard = task["earlier"].get<io::Shard>();
      std::error_code absent;
      if (goes_by_size ? file_size(folder / shard.path, absent) == shard.bytes
                       : io::is_intact(folder, shard)) {
        return nullptr;
      }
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

void report(const io::Path& folder, const io::Manifest& manifest) {
  double bytes = 0;
  for (const io::Shard& shard : manifest.shards) bytes += static_cast<double>(shard.bytes);
  io::print(fmt::format("{}: {} triples in {}, {}\n", folder.string(), grouped(manifest.lines),
                        io::counted(manifest.shards.size(), "shard"), byte_size(bytes)));
}

}  // namespace

Share parse_share(std::string_view text) {
  const auto parts = io::split(text, '/');
  const auto number = parts.size() == 2 ? io::parse_integer(parts[0]) : std::nullopt;
  const auto count = parts.size() == 2 ? io::parse_integer(parts[1]) : std::nullopt;
  if (!number || !count || *number < 1 || *number > *count) {
    io::refuse("--share cannot be '{}'; write I/N with I from 1 to N, such as 3/8", text);
  }
  return {static_cast<std::uint64_t>(*number), static_cast<std::uint64_t>(*count)};
}

io::Recipe completed(io::Recipe recipe) {
  recipe.parameters = gen::suite_named(recipe.suite).complete(recipe.parameters);
  return recipe;
}

io::Strings gen_arguments(const io::Recipe& recipe, const io::Path& folder) {
  io::Strings words{"gen", recipe.suite};
  for (const gen::ParameterSpec& spec : gen::suite_named(recipe.suite).parameters) {
    const io::Parameter* given = io::find_named(recipe.parameters.items, spec.name);
    if (given == nullptr || given->value == spec.fallback) continue;
    words.insert(words.end(), {spec.flag(), io::value_text(given->value)});
  }
  words.insert(words.end(), {"--compress", io::name_of(recipe.compression), "-o", folder});
  return words;
}

void generate(Team& team, const GenerateOptions& options) {
  const io::Recipe recipe = completed(options.recipe);
  const auto generator = gen::make_generator(recipe.suite, recipe.parameters);
  for (const std::string& warning : generator->warnings()) io::warn("{}", warning);
  if (options.dry_run) {
    io::print(fmt::format("{}\n{}\n", recipe.describe(), estimate(generator->size())));
    return;
  }
  if (options.folder.empty()) io::refuse("name the dataset's folder with -o");

  io::stop_on_signals();
  DatasetFolder folder(options.folder, recipe, *generator, options.force, options.share);
  io::note("{}: {}, on {}", recipe.suite, estimate(generator->size()),
           io::counted(team.size(), "rank"));
  const auto [number, count] = options.share.value_or(Share{});
  const std::uint64_t shards =
      (gen::ShardPlan(generator->size()).shards() + count - number) / count;
  Progress progress(shards);
  team.for_each(
      shard_writer,
      {{"recipe", recipe},
       {"folder", absolute(options.folder).string()},
       {"goes_by_size", options.finish}},
      shards,
      [&, first = number - 1, step = count](std::uint64_t position) {
        const std::uint64_t index = first + position * step;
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
  if (progress.shards_worked() > 0) {
    io::note("wrote {} {}", io::counted(progress.shards_worked(), "shard"), progress.pace());
  } else if (shards > 0) {
    io::note("every shard was already there");
  }
  if (!options.share) return report(options.folder, folder.finish());
  folder.sync();
  io::note("after all shares, the same command with --finish for --share ends the dataset");
  io::print(fmt::format("{}: share {} of {} is written, {}\n", options.folder.string(), number,
                        count, io::counted(shards, "shard")));
}

}  // namespace triplemill::jobs
