#include "jobs/dataset/dataset_folder.hpp"

#include <nlohmann/json.hpp>
#include <unistd.h>

#include "gen/core/shard_plan.hpp"
#include "gen/suites.hpp"
#include "io/base/checksum.hpp"
#include "io/base/log.hpp"
#include "io/base/regex.hpp"
#include "io/base/stop.hpp"
#include "io/text/text_file.hpp"
#include "jobs/dataset/integer_triples.hpp"

namespace triplemill::jobs {
namespace {

// Holds the journal, whose first record is the recipe, until the manifest is written.
constexpr std::string_view unfinished_folder = ".unfinished";
// The manifest of a dataset that is being removed.
constexpr std::string_view discarded_manifest = ".manifest.discarded";
// More small files than these are put on disk all at once.
constexpr std::size_t most_single_syncs = 256;

bool holds(const io::Path& file, const std::string& text) {
  return is_regular_file(file) && io::read_bytes(file) == text;
}

// Those that the manifest or the journal names, as far as either can be read.
std::set<std::string> recorded_small_files(const io::Path& dataset) {
  std::set<std::string> files;
  try {
    io::read_journal(dataset_journal(dataset), [&](const io::Json& record) {
      for (const io::Json& file : record.value("files", io::Json::array())) {
        const io::Path path = file.is_string() ? file.get<std::string>() : "";
        if (path.is_relative() && !io::contains(path, "..")) files.insert(path);
      }
    });
    const io::Path manifest =
        dataset / (exists(dataset / io::manifest_name) ? io::manifest_name : discarded_manifest);
    const std::string text = io::read_text(manifest, io::limits::manifest);
    for (const auto& file : io::parse_manifest(text, manifest).small_files()) {
      files.insert(file.path);
    }
  } catch (const io::Error&) {
    // Ignored: without a record only the shards are known to be ours.
  }
  return files;
}

// Empty if neither the manifest nor the journal can be read.
std::string recorded_format(const io::Path& dataset) {
  std::string format;
  try {
    io::read_journal(dataset_journal(dataset), [&](const io::Json& record) {
      if (record.contains("recipe")) format = record["recipe"].value("format", "");
    });
    const io::Path manifest =
        dataset / (exists(dataset / io::manifest_name) ? io::manifest_name : discarded_manifest);
    return io::parse_manifest(io::read_text(manifest, io::limits::manifest), manifest)
        .recipe.format;
  } catch (const io::Error&) {
    return format;
  }
}

// Other tools have these names too, so such a file is a shard only in a dataset of that format.
std::string_view format_of_borrowed_name(const std::string& name) {
  static const io::Regex of_uba(R"(University\d+_\d+\.owl(\.zst|\.gz)?)");
  if (name.starts_with("id_") && gen::is_shard_name(name.substr(3))) return "ids";
  return of_uba.match(name) ? "rdfxml" : "";
}

/// Without a format, that of the folder's records counts.
std::set<std::string> shard_files_of(const io::Path& dataset, std::optional<std::string> format) {
  std::set<std::string> paths;
  std::error_code no_folder;
  for (const auto& entry :
       std::filesystem::directory_iterator(dataset / gen::shard_folder, no_folder)) {
    const io::Path name = entry.path().filename();
    if (!gen::is_shard_name(name)) {
      const std::string_view borrowed = format_of_borrowed_name(name);
      if (borrowed.empty()) continue;
      if (!format) format = recorded_format(dataset);
      if (borrowed != *format) continue;
    }
    paths.insert(gen::shard_folder / name);
  }
  return paths;
}

}  // namespace

void to_json(io::Json& json, const WrittenShard& written) {
  json = {{"shard", written.shard}, {"tally", written.tally}};
  if (written.revision > 0) json["revision"] = written.revision;
}

void from_json(const io::Json& json, WrittenShard& written) {
  json.at("shard").get_to(written.shard);
  json.at("tally").get_to(written.tally);
  written.revision = json.value("revision", std::uint64_t{0});
}

std::set<std::string> shard_files_in(const io::Path& dataset) {
  return shard_files_of(dataset, std::nullopt);
}

io::Path dataset_journal(const io::Path& dataset, std::string_view name) {
  return dataset / unfinished_folder / fmt::format("{}{}", name, io::journal_extension);
}

std::set<std::string> recorded_files(const io::Path& dataset) {
  std::set<std::string> files = shard_files_in(dataset);
  files.merge(recorded_small_files(dataset));
  return files;
}

void remove_unfinished_work(const io::Path& dataset) {
  remove_all(dataset / unfinished_pieces);
  io::remove_journals(dataset / unfinished_folder);
  remove(dataset / discarded_manifest);
}

// The manifest loses its name first, so that a kill cannot leave half a dataset that looks
// finished. The records go last, so that the same command still knows what else to remove.
void remove_dataset(const io::Path& dataset) {
  if (exists(dataset / io::manifest_name)) {
    rename(dataset / io::manifest_name, dataset / discarded_manifest);
  }
  const std::set<std::string> files = recorded_files(dataset);
  std::set<io::Path> folders;
  for (const std::string& file : files) {
    if (!is_directory(dataset / file)) remove(dataset / file);
    folders.insert((dataset / file).parent_path());
  }
  for (const io::Path& folder : folders) io::remove_partial_files(folder);
  remove_unfinished_work(dataset);
}

std::uint64_t count_recorded_shards(const io::Path& dataset) {
  std::set<std::string> paths;
  io::read_journals(dataset / unfinished_folder, [&](const io::Json& record) {
    if (record.contains("shard")) paths.insert(record["shard"].at("path").get<std::string>());
  });
  return exists(dataset / io::manifest_name) ? io::read_manifest(dataset).shards.size()
                                             : paths.size();
}

DatasetFolder::DatasetFolder(io::Path path, io::Recipe recipe, const gen::Generator& generator,
                             bool force, const std::optional<Share>& share)
    : path_(std::move(path)),
      recipe_(std::move(recipe)),
      generator_(generator),
      revision_(gen::suite_named(recipe_.suite).revision) {
  for (gen::Ontology& file : generator.ontologies())
    small_files_[file.path()] = std::move(file.text);
  for (gen::Query& file : generator.queries()) small_files_[file.path()] = std::move(file.text);
  for (gen::ExtraFile& file : generator.files()) {
    small_files_[extra_files_.emplace_back(file.path)] = std::move(file.text);
  }
  if (exists(path_) && !is_directory(path_)) {
    io::refuse("{} is a file; give -o a folder", path_.string());
  }
  io::make_folder(path_);
  lock_ = io::lock_folder(path_, /*is_shared=*/share.has_value());
  const io::Path share_journal =
      share ? dataset_journal(path_, fmt::format("share-{}-of-{}", share->number, share->count))
            : "";
  if (force) {
    remove_dataset(path_);
  } else {
    read_earlier_work(share_journal);
  }
  if (!finished_) open_journal(share_journal);
  io::make_folder(path_ / gen::shard_folder);
  if (share) return;  // A partial file may be another share's.
  io::remove_partial_files(path_);
  io::remove_partial_files(path_ / gen::shard_folder);
  if (!is_frozen()) write_small_files();
}

void DatasetFolder::open_journal(const io::Path& share_journal) {
  io::make_folder(path_ / unfinished_folder);
  if (share_journal.empty() || !is_resumed_) {
    journal_.emplace(dataset_journal(path_));
    io::Strings files;
    for (const auto& file : small_files_) files.push_back(file.first);
    if (needs_dictionary()) files.push_back(dictionary_path(recipe_));
    journal_->append({{"recipe", recipe_}, {"files", files}});
    // There an array with another number of shares will find them.
    if (share_journal.empty()) {
      for (const std::string& shard : from_shares_) journal_->append(shards_[shard]);
    }
    journal_->sync();
  }
  if (!share_journal.empty()) journal_.emplace(share_journal);
}

void DatasetFolder::read_earlier_work(const io::Path& share_journal) {
  if (exists(path_ / io::manifest_name)) {
    finished_ = io::read_manifest(path_);
    refuse_other(finished_->recipe);
    if (lacks_report() && !is_frozen()) return;
    // Checking the shards of a frozen dataset gives their tallies.
    has_tallies_ = is_frozen();
    for (const io::Shard& shard : finished_->shards)
      shards_[shard.path] = {shard, {}, finished_->revision};
    return;
  }
  io::read_journal(dataset_journal(path_), [&](const io::Json& record) {
    if (record.contains("recipe")) {
      refuse_other(record["recipe"].get<io::Recipe>());
      is_resumed_ = true;
    } else if (is_resumed_) {
      auto written = record.get<WrittenShard>();
      shards_[written.shard.path] = written;
    }
  });
  if (!is_resumed_) return refuse_strange_files();
  const auto take = [&](const io::Json& record) {
    if (!record.contains("shard")) return;
    auto written = record.get<WrittenShard>();
    if (shards_.try_emplace(written.shard.path, written).second)
      from_shares_.push_back(written.shard.path);
  };
  // If each share read all the others' journals, an array's cost would grow as its square.
  if (share_journal.empty()) {
    io::read_journals(path_ / unfinished_folder, take);
  } else {
    io::read_journal(share_journal, take);
  }
}

// To make one again takes the tallies, and so all shards.
bool DatasetFolder::lacks_report() const {
  return std::ranges::any_of(finished_->files, [&](const io::ManifestFile& file) {
    return !small_files_.contains(file.path) &&
           (!is_regular_file(path_ / file.path) ||
            io::checksum_of_file(path_ / file.path) != file.checksum);
  });
}

void DatasetFolder::refuse_other(const io::Recipe& other) const {
  if (other == recipe_) return;
  io::refuse("{} holds another dataset, {}; choose another folder, or replace it with --force",
             path_.string(), other.describe());
}

// Without a record, files of our names are taken over only if they look like what we would write.
void DatasetFolder::refuse_strange_files() const {
  const auto refuse = [&](const std::string& file) {
    io::refuse("{} is not of this dataset; choose another folder, or replace it with --force",
               (path_ / file).string());
  };
  for (const auto& [file, text] : small_files_) {
    if (exists(path_ / file) && !holds(path_ / file, text)) refuse(file);
  }
  std::set<std::string> unexplained = shard_files_of(path_, recipe_.format);
  const gen::ShardPlan plan(generator_.size());
  bool is_first = true;
  for (std::uint64_t index = 0; index < plan.shards() && !unexplained.empty(); ++index) {
    const std::string file = plan.path_of(index, recipe_);
    if (unexplained.erase(file) == 0 || !std::exchange(is_first, false)) continue;
    const auto source = [&](io::LineWriter& out) {
      gen::write_units(generator_, plan.units_of(index), recipe_.syntax(), out);
    };
    if (!io::holds_lines(path_ / file, recipe_.compression, source)) refuse(file);
  }
  if (!unexplained.empty()) refuse(*unexplained.begin());
  // A dictionary is ours only beside shards of ours.
  if (needs_dictionary() && is_first && exists(path_ / dictionary_path(recipe_)))
    refuse(dictionary_path(recipe_));
}

void DatasetFolder::write_small_files() {
  // Until there is a manifest, the next command mends a file that a kill has cut short.
  const bool is_in_bulk = !finished_ && small_files_.size() > most_single_syncs;
  std::set<io::Path> folders;
  for (const auto& [name, text] : small_files_) {
    const io::Path file = path_ / name;
    if (folders.insert(file.parent_path()).second) {
      io::make_folder(file.parent_path());
      io::remove_partial_files(file.parent_path());
    }
    if (is_in_bulk && !exists(symlink_status(file))) {
      io::throw_if_stop_requested();
      io::write_bytes(file, text);
    } else {
      write_small_file(name, text);
    }
  }
  if (is_in_bulk && syncfs(lock_.get()) != 0) io::fail_with_errno("write", path_);
  for (const io::Path& folder : folders) io::sync_folder(folder);
}

void DatasetFolder::write_small_file(const std::string& name, const std::string& text) const {
  const io::Path file = path_ / name;
  if (holds(file, text)) return;
  if (exists(file) && (finished_ || !small_files_.contains(name))) {
    // It may be someone's work, such as a query rewritten for one engine.
    const io::Path kept = file.native() + ".changed-" + io::random_hex(4);
    rename(file, kept);
    io::warn("{} had changed and is written anew; it is kept as {}", file.string(), kept.string());
  }
  io::write_atomically(file, text);
}

void DatasetFolder::add_extra_files(io::Manifest& manifest, const gen::Tally& tally) {
  const auto add = [&](const std::string& name, const std::string& text) {
    manifest.files.push_back({io::Path(name).stem(), name, io::checksum(text)});
  };
  for (const std::string& name : extra_files_) add(name, small_files_[name]);
  if (!has_tallies_) {
    for (const io::ManifestFile& file : finished_->files) {
      if (!small_files_.contains(file.path)) manifest.files.push_back(file);
    }
    return;
  }
  if (dictionary_) manifest.files.push_back(*dictionary_);
  for (const auto& [name, text] : generator_.reports(tally)) {
    write_small_file(name, text);
    add(name, text);
    io::note("wrote the report {}", (path_ / name).string());
  }
  // Updates grow with the data, so they are written as a stream.
  const gen::Epochs* epochs = generator_.epochs();
  for (std::uint64_t epoch = 1; epochs != nullptr && epoch <= epochs->count(); ++epoch) {
    const io::Path name = gen::Epochs::path_of(epoch);
    const io::Path folder = path_ / name.parent_path();
    io::make_folder(folder);
    io::remove_partial_files(folder);
    const io::Shard update =
        io::write_shard(path_, name, {io::Compression::none},
                        [&](io::LineWriter& out) { epochs->write_update(epoch, out); });
    io::sync_folder(folder);
    manifest.files.push_back({name.stem(), name, update.checksum});
  }
}

const io::Shard* DatasetFolder::earlier(const std::string& shard_path) const {
  const auto found = shards_.find(shard_path);
  return found == shards_.end() ? nullptr : &found->second.shard;
}

bool DatasetFolder::is_outdated(const std::string& shard_path) const {
  const auto found = shards_.find(shard_path);
  return found != shards_.end() && found->second.revision != revision_;
}

void DatasetFolder::refuse_frozen() const {
  io::refuse(
      "{} was written by another release, and these parameters give other data since a correction; "
      "use it as it is, choose another folder, or replace it with --force",
      path_.string());
}

// Not synced: a record that is lost costs only that the shard is written again.
void DatasetFolder::record(const WrittenShard& written) {
  if (journal_) journal_->append(written);
  shards_[written.shard.path] = written;
}

bool DatasetFolder::needs_dictionary() const {
  return has_tallies_ && recipe_.syntax().model == io::DataModel::integers;
}

void DatasetFolder::record_dictionary(const io::Shard& file) {
  dictionary_ = {io::Path(file.path).stem(), file.path, file.checksum};
}

void DatasetFolder::sync() {
  io::sync_folder(path_ / gen::shard_folder);
  if (journal_) journal_->sync();
}

io::Manifest DatasetFolder::finish() {
  // What is still outdated is no shard of the present revision.
  std::erase_if(shards_, [&](const auto& entry) {
    if (entry.second.revision == revision_) return false;
    if (finished_) refuse_frozen();
    if (shard_files_in(path_).contains(entry.first)) remove(path_ / entry.first);
    return true;
  });
  if (is_frozen()) write_small_files();
  io::Manifest manifest{.recipe = recipe_, .revision = revision_};
  gen::Tally tally;
  for (const auto& [file, written] : shards_) {
    manifest.shards.push_back(written.shard);
    manifest.lines += written.shard.lines;
    tally.merge(written.tally);
  }
  if (finished_) {
    manifest.distinct_triples = finished_->distinct_triples;
    manifest.queries = finished_->queries;
  } else {
    const gen::Counts counts = generator_.counts(tally, manifest.lines);
    manifest.distinct_triples = counts.distinct_triples;
    for (const gen::Query& query : generator_.queries()) {
      manifest.queries.push_back(
          {query.name, query.path(), "", counts.answers[manifest.queries.size()], query.traits});
    }
  }
  for (io::ManifestFile& query : manifest.queries) {
    query.checksum = io::checksum(small_files_[query.path]);
  }
  for (const gen::Ontology& ontology : generator_.ontologies()) {
    manifest.ontologies.push_back({ontology.name, ontology.path(), io::checksum(ontology.text)});
  }

  add_extra_files(manifest, tally);

  io::sync_folder(path_ / gen::shard_folder);
  if (manifest != finished_) {
    io::write_atomically(path_ / io::manifest_name, io::manifest_text(manifest));
    io::sync_folder(path_);
  }
  journal_.reset();
  if (exists(path_ / discarded_manifest)) remove(path_ / discarded_manifest);
  io::remove_journals(path_ / unfinished_folder);
  return manifest;
}

}  // namespace triplemill::jobs
