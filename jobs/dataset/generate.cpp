#include "jobs/dataset/generate.hpp"

#include <nlohmann/json.hpp>

#include "gen/core/shard_plan.hpp"
#include "gen/suites.hpp"
#include "io/base/log.hpp"
#include "io/base/regex.hpp"
#include "io/base/stop.hpp"
#include "io/dataset/write_behind.hpp"
#include "io/text/display.hpp"
#include "jobs/dataset/dataset_folder.hpp"
#include "jobs/dataset/disk_space.hpp"
#include "jobs/dataset/progress.hpp"

namespace triplemill::jobs {
namespace {

// A task is a shard's number, and what was recorded for it earlier. The result is null if the file
// still is as recorded. A record of another revision is checked by making the shard once more, and
// for a frozen dataset the result is false if the two differ.
Worker shard_writer_of(const std::shared_ptr<const gen::Generator>& generator,
                       const io::Json& setup) {
  const auto recipe = setup["recipe"].get<io::Recipe>();
  const io::Path folder = setup["folder"].get<std::string>();
  const gen::ShardPlan plan(generator->size());
  const bool goes_by_size = setup["goes_by_size"];
  const bool is_frozen = setup.value("is_frozen", false);
  const bool has_spare_processor = setup["has_spare_processor"];
  return [=](const io::Json& task) -> io::Json {
    const std::uint64_t index = task["index"];
    WrittenShard written{.revision = gen::suite_named(recipe.suite).revision};
    const auto source = [&](io::LineWriter& out) {
      written.tally = gen::write_units(*generator, plan.units_of(index), recipe.syntax(), out);
    };
    if (task.contains("outdated")) {
      written.shard = task["outdated"].get<io::Shard>();
      const bool is_same = io::encode_shard(recipe.packing(), source, [](std::string_view) {
                           }).checksum == written.shard.checksum;
      if (is_same && io::is_intact(folder, written.shard)) return written;
      if (!is_same && is_frozen) return false;
    } else if (task.contains("earlier")) {
      const auto shard = task["earlier"].get<io::Shard>();
      std::error_code absent;
      if (goes_by_size ? file_size(folder / shard.path, absent) == shard.bytes
                       : io::is_intact(folder, shard)) {
        return nullptr;
      }
    }
    written.shard = io::write_shard(folder, plan.path_of(index, recipe), recipe.packing(), source,
                                    has_spare_processor);
    return written;
  };
}

Worker make_shard_writer(const io::Json& setup, int /*rank*/) {
  auto recipe = setup["recipe"].get<io::Recipe>();
  if (!setup.contains("state")) return shard_writer_of(gen::prepare_generator(recipe), setup);
  const std::string state = io::read_bytes(setup["state"].get<std::string>());
  return shard_writer_of(gen::suite_named(recipe.suite).restore(recipe, state), setup);
}

const TaskType shard_writer("write shards", make_shard_writer);

std::vector<io::Parameter> inputs_of(const io::Recipe& recipe) {
  std::vector<io::Parameter> inputs = recipe.parameters.items;
  std::erase_if(inputs, [&](const io::Parameter& given) {
    return !gen::suite_named(recipe.suite).find_parameter(given.name)->is_input;
  });
  return inputs;
}

}  // namespace

void print_summary(const io::Path& folder, const io::Manifest& manifest) {
  double bytes = 0;
  for (const io::Shard& shard : manifest.shards) bytes += static_cast<double>(shard.bytes);
  io::print(fmt::format("{}: {} {} in {}, {}\n", folder.string(), io::grouped(manifest.lines),
                        manifest.recipe.syntax().lines_noun(),
                        io::counted(manifest.shards.size(), "shard"), io::byte_size(bytes)));
}

void refuse_to_overwrite_inputs(const io::Recipe& given, const io::Path& folder,
                                const gen::Generator& generator) {
  for (const gen::ExtraFile& file : generator.files()) {
    for (const io::Parameter& input : inputs_of(given)) {
      std::error_code absent;
      if (!equivalent(folder / file.path, io::value_text(input.value), absent)) continue;
      io::refuse(
          "{} is an input, and a file that the dataset writes; copy it elsewhere, or choose "
          "another folder",
          (folder / file.path).string());
    }
  }
}

void refuse_passwords(const io::Recipe& recipe) {
  static const io::Regex password(R"(://[^@]*:[^@]*@|password=)");
  for (const io::Parameter& input : inputs_of(recipe)) {
    if (!password.search(io::value_text(input.value))) continue;
    io::refuse(
        "the password in --{} would be saved in a file; take it out, and give it in $PGPASSWORD or "
        "~/.pgpass",
        input.name);
  }
}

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
    words.push_back(spec.flag());
    if (spec.kind != gen::ParameterSpec::Kind::flag) words.push_back(io::value_text(given->value));
  }
  const gen::Suite& suite = gen::suite_named(recipe.suite);
  if (!recipe.shard_per.empty()) words.push_back("--per-" + recipe.shard_per);
  if (!recipe.format.empty() && (suite.analyse != nullptr || recipe.format != suite.formats()[0])) {
    words.insert(words.end(), {"--format", recipe.format});
  }
  words.insert(words.end(), {"--compress", io::name_of(recipe.compression), "-o", folder});
  return words;
}

void generate(Scheduler& scheduler, const GenerateOptions& options,
              std::unique_ptr<gen::InputAnalysis> analysis) {
  io::Recipe recipe = options.recipe;
  // A build may lack the compressor, and --force must not have removed anything by then.
  io::make_encoder(recipe.packing(), {});
  const std::shared_ptr<const gen::Generator> generator =
      gen::prepare_generator(recipe, std::move(analysis));
  for (const std::string& warning : generator->warnings()) io::warn("{}", warning);
  if (options.dry_run) {
    io::print(fmt::format("{}\n{}\n{}", recipe.describe(), estimate_text(*generator, recipe),
                          space_text(options, recipe, *generator)));
    return;
  }
  if (options.folder.empty()) io::refuse("name the dataset's folder with -o");
  if (options.folder == "-") io::refuse("give -o a folder; `triplemill cat FOLDER` then prints it");
  refuse_to_overwrite_inputs(options.recipe, options.folder, *generator);
  require_space(options, recipe, *generator);

  io::stop_on_signals();
  DatasetFolder folder(options.folder, recipe, *generator, options.force, options.share);
  io::note("{}: {}, on {}", recipe.suite, estimate_text(*generator, recipe),
           io::counted(scheduler.size(), "rank"));
  const auto [number, count] = options.share.value_or(Share{});
  const gen::ShardPlan plan(generator->size());
  const std::uint64_t shards = (plan.shards() + count - number) / count;
  io::Json setup = {{"recipe", recipe},
                    {"folder", absolute(options.folder).string()},
                    {"goes_by_size", options.finish},
                    {"is_frozen", folder.is_frozen()},
                    // Several ranks are taken to fill the processors that they have.
                    {"has_spare_processor", options.may_write_behind && scheduler.size() == 1 &&
                                                io::may_use_several_processors()}};
  // Never committed, so it goes with this command, or after a kill with the next.
  std::optional<io::AtomicFile> state;
  if (scheduler.size() > 1 && gen::suite_named(recipe.suite).restore != nullptr) {
    state.emplace(absolute(options.folder) / gen::shard_folder / "state").write(generator->state());
    setup["state"] = state->share().string();
  }
  const bool goes_backwards = generator->size().ends_slowly;
  Progress progress(shards, recipe.syntax().lines_noun());
  scheduler.for_each(
      shard_writer, setup, shards,
      [&, first = number - 1, step = count](std::uint64_t position) {
        const std::uint64_t index =
            first + (goes_backwards ? shards - 1 - position : position) * step;
        io::Json task = {{"index", index}};
        const std::string path = plan.path_of(index, recipe);
        const io::Shard* earlier = folder.earlier(path);
        if (earlier == nullptr && folder.is_frozen()) folder.refuse_frozen();
        if (earlier != nullptr) task[folder.is_outdated(path) ? "outdated" : "earlier"] = *earlier;
        return task;
      },
      [&](std::uint64_t, const io::Json& result) {
        if (result.is_null()) return progress.pass_shard();
        if (result.is_boolean()) folder.refuse_frozen();
        const auto written = result.get<WrittenShard>();
        folder.record(written);
        progress.add_shard(written.shard.lines);
      },
      [&] { progress.tick(); }, shard_writer_of(generator, setup));
  if (progress.shards_worked() > 0) {
    io::note("wrote {} {}", io::counted(progress.shards_worked(), "shard"), progress.pace());
  } else if (shards > 0) {
    io::note("every shard was already there");
  }
  if (!options.share) return print_summary(options.folder, folder.finish());
  folder.sync();
  io::note("after all shares, the same command with --finish for --share ends the dataset");
  io::print(fmt::format("{}: share {} of {} is written, {}\n", options.folder.string(), number,
                        count, io::counted(shards, "shard")));
}

}  // namespace triplemill::jobs
