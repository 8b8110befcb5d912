// The folder that `gen` writes: whose it is, what it already holds, and how it becomes finished.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "gen/core/generator.hpp"
#include "io/dataset/journal.hpp"
#include "io/dataset/manifest.hpp"
#include "jobs/dataset/generate.hpp"

namespace triplemill::jobs {

struct WrittenShard {
  io::Shard shard;
  gen::Tally tally;
  /// Of the suite that wrote it.
  std::uint64_t revision = 0;
};

void to_json(io::Json& json, const WrittenShard& written);
void from_json(const io::Json& json, WrittenShard& written);

/// The files that are named like shards, relative to the dataset.
std::set<std::string> shard_files_in(const io::Path& dataset);

/// Those, and the small files that the folder's manifest or journal names.
std::set<std::string> recorded_files(const io::Path& dataset);

/// Where an import keeps what is yet to be joined into shards, relative to the dataset.
inline constexpr std::string_view unfinished_pieces = ".unfinished/pieces";
/// The journal of the default name begins with the recipe.
io::Path dataset_journal(const io::Path& dataset, std::string_view name = "shards");
void remove_unfinished_work(const io::Path& dataset);
/// Removes the dataset, finished or not, and no other file.
void remove_dataset(const io::Path& dataset);

/// How many shards the folder's manifest or journals record.
std::uint64_t count_recorded_shards(const io::Path& dataset);

class DatasetFolder {
 public:
  /// Locks the folder. One that holds another dataset is refused, or with `force` emptied of it.
  /// Shares of one dataset may be written at the same time. Each has a journal of its own.
  DatasetFolder(io::Path path, io::Recipe recipe, const gen::Generator& generator, bool force,
                const std::optional<Share>& share = {});

  /// What an earlier run recorded for this shard, or null. The file may have changed since.
  [[nodiscard]] const io::Shard* earlier(const std::string& shard_path) const;
  /// True if another revision of the suite wrote that shard, so that it may differ from ours.
  [[nodiscard]] bool is_outdated(const std::string& shard_path) const;
  /// True for a finished dataset of another revision, which is mended only if it equals ours.
  [[nodiscard]] bool is_frozen() const { return finished_ && finished_->revision != revision_; }
  [[noreturn]] void refuse_frozen() const;
  void record(const WrittenShard& written);
  /// True if `finish` needs the large dictionary of integer triples, which no journal records.
  [[nodiscard]] bool needs_dictionary() const;
  void record_dictionary(const io::Shard& file);
  void sync();
  /// Writes the manifest, once every shard is there.
  io::Manifest finish();

 private:
  void read_earlier_work(const io::Path& share_journal);
  void open_journal(const io::Path& share_journal);
  void refuse_other(const io::Recipe& other) const;
  void refuse_strange_files() const;
  [[nodiscard]] bool lacks_report() const;
  void write_small_files();
  void add_extra_files(io::Manifest& manifest, const gen::Tally& tally);
  void write_small_file(const std::string& name, const std::string& text) const;

  io::Path path_;
  io::Recipe recipe_;
  const gen::Generator& generator_;
  std::uint64_t revision_;
  io::Descriptor lock_;
  /// The texts of the ontologies, queries and extra files, by path.
  std::map<std::string, std::string> small_files_;
  std::optional<io::Manifest> finished_;
  std::optional<io::JournalWriter> journal_;
  bool is_resumed_ = false;
  /// Otherwise the shards of a finished dataset are taken from its manifest, which has no tallies.
  bool has_tallies_ = true;
  io::Strings extra_files_;
  std::optional<io::ManifestFile> dictionary_;
  /// The shards that only the journals of shares record.
  io::Strings from_shares_;
  std::map<std::string, WrittenShard> shards_;
};

}  // namespace triplemill::jobs
