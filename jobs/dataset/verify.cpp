#include "jobs/dataset/verify.hpp"

#include <nlohmann/json.hpp>

#include <cstring>
#include <set>

#include "gen/imported/imported.hpp"
#include "gen/suites.hpp"
#include "io/base/checksum.hpp"
#include "io/base/log.hpp"
#include "io/base/stop.hpp"
#include "io/dataset/manifest.hpp"
#include "io/rdf/rdf_reader.hpp"
#include "io/text/display.hpp"
#include "jobs/dataset/dataset_folder.hpp"
#include "jobs/dataset/generate.hpp"
#include "jobs/dataset/progress.hpp"

namespace triplemill::jobs {
namespace {

// Counting in single bytes lets the compiler compare whole vectors at once.
std::uint64_t count_line_ends(std::string_view text) {
  constexpr std::size_t block = 128;
  std::uint64_t total = 0;
  for (; text.size() >= block; text.remove_prefix(block)) {
    std::uint8_t in_block = 0;
    for (std::size_t i = 0; i < block; ++i) {
      in_block = static_cast<std::uint8_t>(in_block + (text[i] == '\n' ? 1 : 0));
    }
    total += in_block;
  }
  return total + std::ranges::count(text, '\n');
}

void check_shard(const io::Path& folder, const io::Shard& shard, io::Compression compression,
                 const io::Format& format, bool parse) {
  const std::string name = folder / shard.path;
  const std::unique_ptr<io::SyntaxCheck> syntax = parse ? format.make_check(name) : nullptr;
  std::uint64_t lines = 0;
  std::uint64_t bytes = 0;
  io::read_shard(folder, shard, compression, [&](std::string_view text) {
    lines += count_line_ends(text);
    bytes += text.size();
    if (syntax) syntax->write(text);
  });
  lines -= std::min(lines, format.header_lines);
  if (lines != shard.lines || bytes != shard.text_bytes) {
    io::fail("{} has {} lines in {} bytes, not {} in {}", name, lines, bytes, shard.lines,
             shard.text_bytes);
  }
  if (syntax) syntax->finish(lines);
}

// The result is what is wrong with the shard, or null.
Worker make_shard_checker(const io::Json& setup, int /*rank*/) {
  return [setup](const io::Json& task) -> io::Json {
    try {
      check_shard(setup["folder"].get<std::string>(), task.get<io::Shard>(), setup["compression"],
                  io::format_named(setup["format"].get<std::string>()), setup["parse"]);
      return nullptr;
    } catch (const io::Stopped&) {
      throw;
    } catch (const io::Error& error) {
      return error.what();
    }
  };
}

const TaskType shard_checker("check shards", make_shard_checker);

void check_small_files(const io::Path& folder, const io::Manifest& manifest, bool parse,
                       io::Strings& problems) {
  for (const io::ManifestFile& file : manifest.small_files()) {
    const io::Path path = folder / file.path;
    if (!is_regular_file(path)) {
      problems.push_back(path.string() + " is missing");
    } else if (io::checksum_of_file(path) != file.checksum) {
      problems.push_back(path.string() + " has changed");
    } else if (parse && path.extension() == ".nt") {
      io::NTriplesReader reader(path);
      reader.write(io::read_bytes(path));
      reader.finish();
    }
  }
}

// A loader that is given data/* would take a stray shard for part of the dataset.
void check_shard_list(const io::Path& folder, const io::Manifest& manifest, io::Strings& problems) {
  std::set<io::Path> listed;
  std::uint64_t lines = 0;
  for (const io::Shard& shard : manifest.shards) {
    listed.insert(io::Path(shard.path).filename());
    lines += shard.lines;
  }
  if (lines != manifest.lines) {
    problems.push_back(fmt::format("{} gives {} lines, but {} for its shards",
                                   (folder / io::manifest_name).string(), manifest.lines, lines));
  }
  for (const std::string& file : shard_files_in(folder)) {
    if (listed.contains(io::Path(file).filename())) continue;
    problems.push_back((folder / file).string() + " is not in the manifest; remove it");
  }
}

// The manifest does not say where the inputs were.
io::Recipe without_checksums(io::Recipe recipe) {
  for (auto& [name, value] : recipe.parameters.items) {
    const gen::ParameterSpec* spec = gen::suite_named(recipe.suite).find_parameter(name);
    if (spec != nullptr && spec->is_input && value != spec->fallback) value = "THE ORIGINAL";
  }
  return recipe;
}

io::Strings mending_arguments(const io::Recipe& recipe, const io::Path& folder) {
  if (recipe.suite != gen::imported::suite_name)
    return gen_arguments(without_checksums(recipe), folder);
  io::Strings words{"import", "THE ORIGINAL FILES"};
  for (const std::string name : {"syntax", "base"}) {
    const std::string value = io::value_text(recipe.parameters.at(name));
    if (!value.empty()) words.insert(words.end(), {"--" + name, value});
  }
  if (recipe.parameters.flag("skip_bad_lines")) words.emplace_back("--skip-bad-lines");
  words.insert(words.end(), {"--format", recipe.format, "--compress",
                             io::name_of(recipe.compression), "-o", folder});
  return words;
}

}  // namespace

void verify(Scheduler& scheduler, const io::Path& folder, bool parse) {
  const io::Manifest manifest = io::read_manifest(folder);
  io::Strings problems(manifest.shards.size());
  Progress progress(manifest.shards.size(), manifest.recipe.syntax().lines_noun());
  scheduler.for_each(
      shard_checker,
      {{"folder", folder.string()},
       {"compression", manifest.recipe.compression},
       {"format", manifest.recipe.format},
       {"parse", parse}},
      manifest.shards.size(), [&](std::uint64_t index) { return io::Json(manifest.shards[index]); },
      [&](std::uint64_t index, const io::Json& problem) {
        if (!problem.is_null()) problems[index] = problem.get<std::string>();
        progress.add_shard(manifest.shards[index].lines);
      },
      [&] { progress.tick(); });
  std::erase(problems, "");
  check_small_files(folder, manifest, parse, problems);
  const bool has_damage = !problems.empty();
  check_shard_list(folder, manifest, problems);

  for (const std::string& problem : problems) io::note("{}", problem);
  if (!has_damage && !problems.empty()) {
    io::fail("{} has {}", folder.string(), io::counted(problems.size(), "fault"));
  }
  if (has_damage) {
    io::fail("{} has {}; this writes missing and damaged files again:\n  {}", folder.string(),
             io::counted(problems.size(), "fault"),
             "triplemill " + io::shell_command(mending_arguments(manifest.recipe, folder)));
  }
  io::note("checked {}", progress.pace());
  io::print(fmt::format("{}: ok, {} {} in {}{}\n", folder.string(), io::grouped(manifest.lines),
                        manifest.recipe.syntax().lines_noun(),
                        io::counted(manifest.shards.size(), "shard"), parse ? ", all parsed" : ""));
}

}  // namespace triplemill::jobs
