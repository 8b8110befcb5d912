#include "jobs/dataset/generate.hpp"

#include <nlohmann/json.hpp>
#include <unistd.h>

#include <cstdlib>

#include "gen/core/shard_plan.hpp"
#include "gen/suites.hpp"
#include "io/base/log.hpp"
#include "io/base/regex.hpp"
#include "io/base/stop.hpp"
#include "io/text/display.hpp"
#include "jobs/dataset/dataset_folder.hpp"
#include "jobs/dataset/disk_space.hpp"
#include "jobs/dataset/integer_triples.hpp"
#include "jobs/dataset/progress.hpp"
#include "jobs/dataset/shard_tasks.hpp"
#include "jobs/dataset/stream.hpp"
#include "jobs/dataset/threads.hpp"

namespace triplemill::jobs {
namespace {

/// Hands out the shards of a share, and records what has been written.
class ShardSource {
 public:
  ShardSource(const GenerateOptions& options, const io::Recipe& recipe, const gen::Size& size,
              DatasetFolder& folder, int workers)
      : recipe_(recipe),
        folder_(folder),
        plan_(size),
        share_(options.share.value_or(Share{})),
        shards_(share_.of(plan_.shards())),
        goes_backwards_(size.ends_slowly),
        lacks_dictionary_(!options.share && folder.needs_dictionary()),
        workers_(workers),
        progress_(shards_, recipe.syntax().lines_noun()) {}

  TaskSource tasks() {
    return {.next = [this](int worker) { return next(workers_[worker]); },
            .collect = [this](int worker, const io::Json& reply) { collect(worker, reply); },
            .tick = [this] { progress_.tick(); },
            .tasks_per_rank = 2};
  }

  [[nodiscard]] const Progress& progress() const { return progress_; }

 private:
  struct WorkerState {
    int under_way = 0;
    bool may_be_syncing = false;
    bool has_dictionary = false;
  };

  io::Json next(WorkerState& worker) {
    // The last shards go to whoever is free, so that all end together.
    const std::uint64_t left = shards_ - position_;
    if (worker.under_way > 0 && left > 0 && (left < workers_.size() || worker.has_dictionary))
      return nullptr;
    // The dictionary takes about as long as all shards together, so it comes first.
    worker.has_dictionary = std::exchange(lacks_dictionary_, false);
    const bool has_work = worker.has_dictionary || left > 0;
    if (!std::exchange(worker.may_be_syncing, has_work) && !has_work) return nullptr;
    ++worker.under_way;
    if (worker.has_dictionary) return "dictionary";
    return has_work ? shard_task(position_++) : "flush";
  }

  [[nodiscard]] io::Json shard_task(std::uint64_t position) const {
    const std::uint64_t index =
        share_.shard_at(goes_backwards_ ? shards_ - 1 - position : position);
    io::Json task = {{"index", index}};
    const std::string path = plan_.path_of(index, recipe_);
    const io::Shard* earlier = folder_.earlier(path);
    if (earlier == nullptr && folder_.is_frozen()) folder_.refuse_frozen();
    if (earlier != nullptr) task[folder_.is_outdated(path) ? "outdated" : "earlier"] = *earlier;
    return task;
  }

  void collect(int worker, const io::Json& reply) {
    --workers_[worker].under_way;
    for (const io::Json& result : reply) {
      if (result.is_boolean()) folder_.refuse_frozen();
      if (result.contains("error"))
        throw io::Error(result["error"].get<std::string>(), result["status"].get<io::ExitStatus>());
      if (result.is_null()) {
        progress_.pass_shard();
      } else if (result.contains("dictionary")) {
        folder_.record_dictionary(result["dictionary"].get<io::Shard>());
      } else {
        const auto written = result.get<WrittenShard>();
        folder_.record(written);
        progress_.add_shard(written.shard.lines);
      }
    }
  }

  const io::Recipe& recipe_;
  DatasetFolder& folder_;
  gen::ShardPlan plan_;
  Share share_;
  std::uint64_t shards_;
  bool goes_backwards_;
  bool lacks_dictionary_;
  std::uint64_t position_ = 0;
  std::vector<WorkerState> workers_;
  Progress progress_;
};

// Even one rank counts, since it is the baseline for more, and mpirun loses errors of its output.
// One task of srun does not: that is how a job array starts.
bool is_launched(int ranks) {
  return ranks > 1 || std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr ||
         (std::getenv("PMI_SIZE") != nullptr && std::getenv("SLURM_STEP_ID") == nullptr);
}

// A thread that maps a seed database needs some hundred MiB, and any other only a few.
int usual_threads(const io::Recipe& recipe) {
  if (gen::suite_named(recipe.suite).analyse == nullptr) return usable_processors();
  const std::int64_t gibibytes = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) >> 30;
  return static_cast<int>(std::clamp<std::int64_t>(gibibytes, 1, usable_processors()));
}

// Ranks are taken to fill the processors that they have.
int threads_for(const GenerateOptions& options, int ranks) {
  if (ranks == 1 && options.threads > 0) return options.threads;
  if (!is_launched(ranks)) return usual_threads(options.recipe);
  if (options.threads > 1) {
    io::refuse("--threads is for a lone process; leave it out, and start a rank for each core");
  }
  return 1;
}

void write_folder(Scheduler& scheduler, int threads, const GenerateOptions& options,
                  const io::Recipe& recipe, const std::shared_ptr<gen::Generator>& generator) {
  refuse_to_overwrite_inputs(options.recipe, options.folder, *generator);
  require_space(options, recipe, *generator);
  io::stop_on_signals();
  const gen::Size size = generator->size();
  const Share share = options.share.value_or(Share{});
  const std::uint64_t shards = share.of(gen::ShardPlan(size).shards());
  gen::TermNumbering* const numbering = generator->term_numbering();
  const std::uint64_t tasks = std::max<std::uint64_t>(1, shards + (numbering != nullptr ? 1 : 0));
  const auto busy_threads = static_cast<int>(std::min<std::uint64_t>(threads, tasks));
  io::Json setup = {{"recipe", recipe},
                    {"folder", absolute(options.folder).string()},
                    {"goes_by_size", options.finish},
                    {"has_spare_processor", threads >= 2 * busy_threads}};
  if (numbering != nullptr) {
    if (size.lines() > 1e8)
      io::note("counting the terms of about {} triples", io::large_count(size.lines()));
    gen::TermCounts counts = count_terms(scheduler, threads, recipe, *generator);
    if (scheduler.size() > 1) setup["term_counts"] = counts;
    numbering->use_counts(std::move(counts));
  }
  DatasetFolder folder(options.folder, recipe, *generator, options.force, options.share);
  setup["is_frozen"] = folder.is_frozen();
  io::note("{}: {}, on {}{}", recipe.suite, estimate_text(*generator, recipe),
           io::counted(scheduler.size(), "rank"),
           busy_threads > 1 ? fmt::format(" with {} threads", busy_threads) : "");
  // Never committed, so it goes with this command, or after a kill with the next.
  std::optional<io::AtomicFile> state;
  if (scheduler.size() > 1 && gen::suite_named(recipe.suite).restore != nullptr) {
    state.emplace(absolute(options.folder) / gen::shard_folder / "state").write(generator->state());
    setup["state"] = state->share().string();
  }

  ShardSource source(options, recipe, size, folder, std::max(scheduler.size(), busy_threads));
  TaskSource shard_tasks = source.tasks();
  const auto make_worker = [&] { return shard_writer_of(generator, std::as_const(setup)); };
  if (busy_threads > 1) {
    run_on_threads(busy_threads, make_worker, shard_tasks);
  } else {
    shard_tasks.own_worker = make_worker();
    scheduler.run(shard_writer_type(), setup, shard_tasks);
  }
  const Progress& progress = source.progress();
  if (progress.shards_worked() > 0) {
    io::note("wrote {} {}", io::counted(progress.shards_worked(), "shard"), progress.pace());
  } else if (shards > 0) {
    io::note("every shard was already there");
  }
  if (!options.share) return print_summary(options.folder, folder.finish());
  folder.sync();
  io::note("after all shares, the same command with --finish for --share ends the dataset");
  io::print(fmt::format("{}: share {} of {} is written, {}\n", options.folder.string(),
                        share.number, share.count, io::counted(shards, "shard")));
}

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
                        io::counted(manifest.shards.size(), "shard"),
                        io::byte_size(bytes + dictionary_bytes(folder, manifest))));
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
  if (!recipe.has_frame_checksum) words.emplace_back("--no-check");
  words.insert(words.end(), {"--compress", io::name_of(recipe.compression), "-o", folder});
  return words;
}

void generate(Scheduler& scheduler, const GenerateOptions& options,
              std::unique_ptr<gen::InputAnalysis> analysis) {
  io::Recipe recipe = options.recipe;
  const int threads = threads_for(options, scheduler.size());
  if (options.is_stream()) check_stream(options, recipe, is_launched(scheduler.size()));
  // A build may lack the compressor, and --force must not have removed anything by then.
  io::make_encoder(recipe.packing(), {});
  const std::shared_ptr<gen::Generator> generator =
      gen::prepare_generator(recipe, std::move(analysis));
  // Only now is the format known of a suite that analyses its inputs.
  if (options.is_stream()) check_stream(options, recipe, is_launched(scheduler.size()));
  for (const std::string& warning : generator->warnings()) io::warn("{}", warning);
  if (options.dry_run) {
    io::print(fmt::format("{}\n{}\n{}", recipe.describe(), estimate_text(*generator, recipe),
                          options.is_stream() ? "" : space_text(options, recipe, *generator)));
    return;
  }
  if (options.folder.empty())
    io::refuse("name the dataset's folder with -o, or write -o - for a stream");
  if (options.is_stream())
    return write_stream(*generator, recipe, options.share.value_or(Share{}), threads);
  write_folder(scheduler, threads, options, recipe, generator);
}

}  // namespace triplemill::jobs
