#include "jobs/dataset/integer_triples.hpp"

#include <nlohmann/json.hpp>

#include "gen/core/shard_plan.hpp"
#include "gen/suites.hpp"
#include "io/base/checksum.hpp"
#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "jobs/dataset/threads.hpp"

namespace triplemill::gen {

void to_json(io::Json& json, const TermCounts& counts) {
  json = {{"before_unit", counts.before_unit}, {"shared", counts.shared}};
}

void from_json(const io::Json& json, TermCounts& counts) {
  json.at("before_unit").get_to(counts.before_unit);
  json.at("shared").get_to(counts.shared);
}

}  // namespace triplemill::gen

namespace triplemill::jobs {
namespace {

class TermSums {
 public:
  explicit TermSums(const gen::ShardPlan& plan) : plan_(plan) {}

  void add(std::uint64_t shard, const gen::Tally& tally) {
    of_shard_[plan_.units_of(shard).begin] = tally.sums.at(0);
    merged_.merge(tally);
  }

  gen::TermCounts finish() {
    std::uint64_t before = 0;
    for (auto& [unit, count] : of_shard_) before += std::exchange(count, before);
    return {std::move(of_shard_), std::move(merged_.flags)};
  }

 private:
  const gen::ShardPlan& plan_;
  std::map<std::uint64_t, std::uint64_t> of_shard_;
  gen::Tally merged_;
};

// A task is a shard's number, and its result has that and the tally.
Worker term_counter_of(gen::Generator& generator) {
  return [&numbering = *generator.term_numbering(),
          plan = gen::ShardPlan(generator.size())](const io::Json& shard) -> io::Json {
    return {{"shard", shard}, {"tally", numbering.count_terms(plan.units_of(shard))}};
  };
}

Worker make_term_counter(const io::Json& setup, int /*rank*/) {
  auto recipe = setup.get<io::Recipe>();
  const std::shared_ptr<gen::Generator> generator = gen::prepare_generator(recipe);
  return [generator, count = term_counter_of(*generator)](const io::Json& shard) {
    return count(shard);
  };
}

const TaskType term_counter("count terms", make_term_counter);

// The lines of a dataset of this recipe if there is one. Its files are then linked.
std::optional<std::uint64_t> link_stored(const io::Recipe& recipe, const io::Path& dataset,
                                         const io::Path& folder) {
  if (dataset.empty()) return std::nullopt;
  io::Manifest manifest = io::read_manifest(dataset);
  manifest.recipe.has_frame_checksum = true;
  if (manifest.recipe != recipe) return std::nullopt;
  std::vector<io::ManifestFile> files = manifest.files;
  for (const io::Shard& shard : manifest.shards) files.push_back({"", shard.path, shard.checksum});
  for (const io::ManifestFile& file : files) {
    const io::Path path = dataset / file.path;
    if (!is_regular_file(path) || io::checksum_of_file(path) != file.checksum) {
      io::fail("{} is damaged or missing; `triplemill verify` says how to mend it", path.string());
    }
  }
  for (const io::ManifestFile& file : files)
    create_symlink(absolute(dataset / file.path), folder / io::Path(file.path).filename());
  return manifest.lines;
}

}  // namespace

gen::TermCounts count_terms(Scheduler& scheduler, int threads, const io::Recipe& recipe,
                            gen::Generator& generator) {
  const gen::ShardPlan plan(generator.size());
  TermSums sums(plan);
  std::uint64_t next = 0;
  const TaskSource source{
      .next = [&](int) { return next < plan.shards() ? io::Json(next++) : io::Json(); },
      .collect =
          [&](int, const io::Json& result) {
            sums.add(result["shard"], result["tally"].get<gen::Tally>());
          },
      .tasks_per_rank = 2,
      .own_worker = term_counter_of(generator)};
  if (scheduler.size() > 1) {
    scheduler.run(term_counter, recipe, source);
  } else {
    run_on_threads(
        threads, [&] { return source.own_worker; }, source);
  }
  return sums.finish();
}

std::string dictionary_path(const io::Recipe& recipe) {
  return fmt::format("{}{}", gen::normal_dictionary, io::extension_of(recipe.compression));
}

double dictionary_bytes(const io::Path& folder, const io::Manifest& manifest) {
  const io::Path file = folder / dictionary_path(manifest.recipe);
  return manifest.recipe.format == "ids" && is_regular_file(file)
             ? static_cast<double>(file_size(file))
             : 0;
}

io::Strings integer_shard_names(io::Recipe recipe) {
  const gen::ShardPlan plan(gen::prepare_generator(recipe)->size());
  io::Strings names;
  for (std::uint64_t shard = 0; shard < plan.shards(); ++shard)
    names.push_back(io::Path(plan.path_of(shard, recipe)).filename());
  return names;
}

std::uint64_t provide_integer_triples(io::Recipe recipe, const io::Path& dataset,
                                      const io::Path& folder) {
  const auto generator = gen::prepare_generator(recipe);
  if (const auto lines = link_stored(recipe, dataset, folder)) return *lines;
  gen::TermNumbering& numbering = *generator->term_numbering();
  const gen::ShardPlan plan(generator->size());
  TermSums sums(plan);
  for (std::uint64_t shard = 0; shard < plan.shards(); ++shard)
    sums.add(shard, numbering.count_terms(plan.units_of(shard)));
  numbering.use_counts(sums.finish());

  const auto write = [&](const io::Path& path, const io::LineSource& source) {
    io::File file = io::File::create(folder / path.filename());
    const io::Shard written = io::encode_lines(recipe.packing(), source,
                                               [&](std::string_view bytes) { file.write(bytes); });
    file.close();
    return written.lines;
  };
  for (const gen::ExtraFile& file : generator->files())
    io::write_bytes(folder / io::Path(file.path).filename(), file.text);
  write(dictionary_path(recipe), [&](io::LineWriter& out) { numbering.write_dictionary(out); });
  std::uint64_t lines = 0;
  for (std::uint64_t shard = 0; shard < plan.shards(); ++shard) {
    io::set_phase({"preparing its files", "",
                   static_cast<double>(shard) / static_cast<double>(plan.shards())});
    lines += write(plan.path_of(shard, recipe),
                   [&](io::LineWriter& out) { generator->write(plan.units_of(shard), out); });
  }
  return lines;
}

}  // namespace triplemill::jobs
