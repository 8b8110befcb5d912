#include "jobs/import/import.hpp"

#include <nlohmann/json.hpp>

#include "gen/imported/imported.hpp"
#include "io/base/clock.hpp"
#include "io/base/stop.hpp"
#include "io/codec/unpacked_file.hpp"
#include "io/dataset/shard_writer.hpp"
#include "io/syntax/input_syntax.hpp"
#include "io/text/csv.hpp"
#include "io/text/display.hpp"
#include "jobs/dataset/generate.hpp"
#include "jobs/import/import_folder.hpp"

namespace triplemill::jobs {
namespace {

// A task with "pieces" joins them into a shard. Any other is a shard, and asks if it is intact.
Worker make_shard_keeper(const io::Json& setup, int /*rank*/) {
  return [folder = io::Path(setup["folder"].get<std::string>())](const io::Json& task) -> io::Json {
    if (!task.contains("pieces")) return io::is_intact(folder, task.get<io::Shard>());
    return io::join_shards(folder, task["pieces"].get<std::vector<io::Shard>>(), task["path"]);
  };
}

const TaskType shard_keeper("join or check shards", make_shard_keeper);

class Import {
 public:
  Import(Scheduler& scheduler, const ImportOptions& options, std::vector<InputFile> files)
      : scheduler_(scheduler),
        options_(options),
        files_(std::move(files)),
        folder_(options.folder, files_, options.force),
        setup_{{"folder", absolute(options.folder).string()}, {"recipe", recipe()}} {}

  io::Manifest run() {
    if (const auto manifest = folder_.finished(); manifest && is_whole(*manifest)) {
      folder_.tidy();
      io::note("already imported: {}", title());
      return *manifest;
    }
    auto earlier = folder_.begin(recipe());
    io::note("importing {}, in {}, on {}", title(), io::counted(parts_.size(), "part"),
             io::counted(scheduler_.size(), "rank"));
    try {
      read_parts(earlier);
      if (triples_ == 0) {
        if (options_.request.skips_bad_lines) warn_of_losses(counts_by_file());
        refuse_input(fmt::format("no triple was found in {}; check the syntax", title()));
      }
    } catch (const io::Error&) {
      // Mended files or other flags make another dataset, which must not need --force.
      if (is_input_bad_) folder_.discard();
      throw;
    }
    return finish();
  }

 private:
  [[nodiscard]] io::Recipe recipe() const {
    return import_recipe(options_.request, checksum_of_inputs(files_));
  }

  [[nodiscard]] std::string title() const {
    return files_.size() == 1 ? files_[0].given : io::counted(files_.size(), "file");
  }

  [[nodiscard]] std::string setting(std::string_view key, std::string_view value = "") const {
    if (options_.is_for_study)
      return fmt::format("dataset = {{ files = ..., {} = {} }}", key,
                         value.empty() ? "true" : "...");
    return fmt::format("--{}{}{}", io::replace_all(key, "_", "-"), value.empty() ? "" : " ", value);
  }

  bool is_whole(const io::Manifest& manifest) {
    for (InputFile& file : files_) {
      if (file.is_pipe) file.checksum = io::UnpackedFile(file.path).finish_checksum();
    }
    folder_.refuse_other(manifest.recipe, recipe());
    bool is_intact = std::ranges::all_of(manifest.files, [&](const io::ManifestFile& file) {
      const io::Path path = options_.folder / file.path;
      return is_regular_file(path) && io::checksum_of_file(path) == file.checksum;
    });
    scheduler_.for_each(
        shard_keeper, setup_, manifest.shards.size(),
        [&](std::uint64_t index) { return io::Json(manifest.shards[index]); },
        [&](std::uint64_t, const io::Json& result) {
          is_intact = is_intact && result.get<bool>();
        });
    if (is_intact) return true;
    if (std::ranges::any_of(files_, &InputFile::is_pipe))
      io::refuse("{} is damaged; import it again with --force", options_.folder.string());
    io::warn("{} is damaged, so it is imported again", options_.folder.string());
    return false;
  }

  void read_parts(std::map<std::uint64_t, std::vector<Step>>& earlier) {
    std::vector<std::uint64_t> pipes;
    std::vector<std::uint64_t> others;
    for (std::uint64_t index = parts_.size(); index-- > 0;)
      (files_[parts_[index].file].is_pipe ? pipes : others).push_back(index);
    std::vector<std::uint64_t> given(scheduler_.size());
    scheduler_.run(
        part_importer, setup_,
        {.next = [&](int rank) -> io::Json {
           std::vector<std::uint64_t>& waiting = rank == 0 && !pipes.empty() ? pipes : others;
           if (waiting.empty() || first_fault_) return nullptr;
           const std::uint64_t index = given[rank] = waiting.back();
           waiting.pop_back();
           return part_task(index, parts_[index], files_[parts_[index].file], earlier[index]);
         },
         .collect =
             [&](int rank, const io::Json& result) {
               under_way_[rank] = 0;
               collect(given[rank], result.get<PartResult>());
             },
         .tick = [&] { show_progress(); },
         .on_phase =
             [&](int rank, const io::Phase& phase) {
               under_way_[rank] = io::parse_integer(phase.detail).value_or(0);
               return false;
             }});
  }

  void collect(std::uint64_t index, PartResult result) {
    files_[parts_[index].file] = result.file;
    if (result.fault) {
      first_fault_ = std::min(index, first_fault_.value_or(index));
    } else {
      triples_ += result.steps.back().counts.triples;
    }
    results_[index] = std::move(result);
    if (!first_fault_) return;
    // A line's number is known once the earlier parts of its file are counted.
    std::uint64_t lines_before = 0;
    for (std::uint64_t i = *first_fault_ - parts_[*first_fault_].number; i < *first_fault_; ++i) {
      if (!results_.contains(i)) return;
      lines_before += results_[i].steps.back().counts.lines;
    }
    refuse_input(describe_fault(results_[*first_fault_], lines_before));
  }

  [[noreturn]] void refuse_input(const std::string& message) {
    is_input_bad_ = true;
    io::refuse("{}", message);
  }

  [[nodiscard]] std::string describe_fault(const PartResult& result,
                                           std::uint64_t lines_before) const {
    const auto& [line, what] = *result.fault;
    if (line == 0) return fmt::format("{}: {}; get the file again", result.file.given, what);
    const io::InputSyntax& syntax = io::input_syntax_named(result.file.syntax);
    std::string remedy = "mend the file";
    if (io::syntax_by_name(result.file.given) != &syntax || lines_before + line == 1)
      remedy += ", or name another syntax with " + setting("syntax", "NAME");
    if (syntax.family != io::InputSyntax::Family::lines) {
      if (options_.request.skips_bad_lines)
        remedy += ". Only the lines of N-Triples and N-Quads can be skipped";
    } else if (!options_.request.skips_bad_lines) {
      remedy += ", or leave such lines out with " + setting("skip_bad_lines");
    }
    return fmt::format("{}:{}: this is not {} ({}); {}", result.file.given, lines_before + line,
                       syntax.title, what, remedy);
  }

  void show_progress() {
    const double elapsed_ms = exec::ms_since(start_);
    if (elapsed_ms < next_line_ms_) return;
    next_line_ms_ = elapsed_ms + std::clamp(elapsed_ms / 5, 1000.0, 60'000.0);
    std::uint64_t triples = triples_;
    for (const std::uint64_t some : under_way_) triples += some;
    io::note("{} of {} finished, {} triples so far", results_.size(),
             io::counted(parts_.size(), "part"), io::large_count(static_cast<double>(triples)));
  }

  [[nodiscard]] std::vector<PartCounts> counts_by_file() const {
    std::vector<PartCounts> totals(files_.size());
    for (const auto& [index, result] : results_) {
      const PartCounts& part = result.steps.back().counts;
      PartCounts& total = totals[parts_[index].file];
      for (const auto& [line, what] : part.skipped_lines)
        total.skipped_lines.push_back({total.lines + line, what});
      total.lines += part.lines;
      total.triples += part.triples;
      total.in_named_graphs += part.in_named_graphs;
      total.skipped += part.skipped;
      total.has_used_base = total.has_used_base || part.has_used_base;
    }
    return totals;
  }

  void warn_of_losses(const std::vector<PartCounts>& totals) const {
    std::size_t shown = 0;
    std::uint64_t skipped = 0;
    std::uint64_t in_named_graphs = 0;
    for (std::size_t file = 0; file < files_.size(); ++file) {
      for (const auto& [line, what] : totals[file].skipped_lines) {
        if (++shown <= most_lines_shown) io::warn("{}:{}: {}", files_[file].given, line, what);
      }
      if (totals[file].triples == 0) io::warn("{} holds no triple", files_[file].given);
      skipped += totals[file].skipped;
      in_named_graphs += totals[file].in_named_graphs;
    }
    if (skipped > 0) io::warn("skipped {}", io::counted(skipped, "bad line"));
    if (in_named_graphs > 0 && recipe().syntax().model != io::DataModel::quads) {
      io::warn("the named graphs, with {}, are merged into the default graph{}",
               io::counted(in_named_graphs, "triple"),
               options_.is_for_study ? "" : "; --format nquads keeps them");
    }
    const auto relative = std::ranges::find_if(totals, &PartCounts::has_used_base);
    if (relative == totals.end() || !options_.request.base.empty()) return;
    const InputFile& file = files_[relative - totals.begin()];
    io::warn("{} has relative IRIs and no base, so <{}> is its base; name another with {}",
             file.given, base_for(recipe(), file), setting("base", "IRI"));
  }

  [[nodiscard]] std::string table_of(const std::vector<PartCounts>& totals) const {
    std::string table = "file,syntax,checksum,triples,in_named_graphs,skipped_lines\n";
    for (std::size_t file = 0; file < files_.size(); ++file) {
      io::append_csv_field(table, files_[file].name);
      table +=
          fmt::format(",{},{},{},{},{}\n", files_[file].syntax, files_[file].checksum,
                      totals[file].triples, totals[file].in_named_graphs, totals[file].skipped);
    }
    return table;
  }

  io::Manifest finish() {
    io::Manifest manifest{.recipe = recipe(), .lines = triples_};
    std::map<std::uint64_t, std::vector<io::Shard>> pieces;
    for (const auto& [index, result] : results_) {
      for (const Step& step : result.steps) {
        if (step.shard) manifest.shards.push_back(*step.shard);
        if (step.with_blank_nodes) pieces[parts_[index].file].push_back(*step.with_blank_nodes);
      }
    }
    auto next = pieces.begin();
    scheduler_.for_each(
        shard_keeper, setup_, pieces.size(),
        [&](std::uint64_t) -> io::Json {
          const auto& [file, shards] = *next++;
          return {{"pieces", shards}, {"path", blank_shard_path(manifest.recipe, file)}};
        },
        [&](std::uint64_t, const io::Json& shard) {
          manifest.shards.push_back(shard.get<io::Shard>());
        });
    std::ranges::sort(manifest.shards, {}, &io::Shard::path);
    const std::vector<PartCounts> totals = counts_by_file();
    const std::string table = table_of(totals);
    const io::Path table_path = gen::imported::table_of_files;
    manifest.files = {{table_path.stem(), table_path, io::checksum(table)}};
    warn_of_losses(totals);
    folder_.finish(manifest, table);
    io::note("imported {} in {}", io::counted(triples_, "triple"),
             io::duration(exec::ms_since(start_)));
    return manifest;
  }

  Scheduler& scheduler_;
  const ImportOptions& options_;
  std::vector<InputFile> files_;
  ImportFolder folder_;
  io::Json setup_;
  std::vector<Part> parts_ = divide_inputs(files_);
  /// By the part's place.
  std::map<std::uint64_t, PartResult> results_;
  std::optional<std::uint64_t> first_fault_;
  bool is_input_bad_ = false;
  /// Of the finished parts, and of the part that each rank is at.
  std::uint64_t triples_ = 0;
  std::vector<std::uint64_t> under_way_ = std::vector<std::uint64_t>(scheduler_.size());
  exec::Clock::time_point start_ = exec::Clock::now();
  double next_line_ms_ = 1000;
};

}  // namespace

io::Manifest import_files(Scheduler& scheduler, const ImportOptions& options,
                          std::vector<InputFile> files) {
  return Import(scheduler, options, std::move(files)).run();
}

void run_import(Scheduler& scheduler, const ImportOptions& options) {
  if (options.folder.empty()) io::refuse("name the dataset's folder with -o");
  if (options.folder == "-") io::refuse("give -o a folder; `triplemill cat FOLDER` then prints it");
  // A build may lack the compressor, and --force must not have removed anything by then.
  io::make_encoder({options.request.compression}, {});
  io::stop_on_signals();
  print_summary(options.folder,
                import_files(scheduler, options, survey_inputs(scheduler, options.request)));
}

}  // namespace triplemill::jobs
