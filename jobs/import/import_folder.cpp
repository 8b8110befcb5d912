#include "jobs/import/import_folder.hpp"

#include <nlohmann/json.hpp>

#include "gen/core/shard_plan.hpp"
#include "gen/imported/imported.hpp"
#include "io/base/error.hpp"
#include "jobs/dataset/dataset_folder.hpp"

namespace triplemill::jobs {

ImportFolder::ImportFolder(io::Path path, const std::vector<InputFile>& inputs, bool force)
    : path_(std::move(path)) {
  if (exists(path_) && !is_directory(path_))
    io::refuse("{} is a file; give -o a folder", path_.string());
  std::set<io::Path> replaced;
  for (const std::string& file : recorded_files(path_))
    replaced.insert(weakly_canonical(absolute(path_ / file)));
  for (const InputFile& input : inputs) {
    if (input.is_pipe || !replaced.contains(std::filesystem::canonical(input.path))) continue;
    io::refuse("{} is a file of the dataset in {}; choose another folder", input.given,
               path_.string());
  }
  io::make_folder(path_);
  lock_ = io::lock_folder(path_);
  if (force) remove_dataset(path_);
}

std::optional<io::Manifest> ImportFolder::finished() const {
  if (!exists(path_ / io::manifest_name)) return std::nullopt;
  return io::read_manifest(path_);
}

void ImportFolder::refuse_other(const io::Recipe& held, const io::Recipe& wanted) const {
  if (held == wanted) return;
  io::refuse(
      "{} holds a dataset of other files or flags, {}; choose another folder, or replace it with "
      "--force",
      path_.string(), held.describe());
}

void ImportFolder::refuse_strange_files() const {
  const std::set<std::string> shards = shard_files_in(path_);
  const io::Path file = path_ / (shards.empty() ? gen::imported::table_of_files : *shards.begin());
  if (!exists(file)) return;
  io::refuse("{} is not of this dataset; move it away, or choose another folder", file.string());
}

std::map<std::uint64_t, std::vector<Step>> ImportFolder::begin(const io::Recipe& recipe) {
  const io::Path journal = dataset_journal(path_);
  bool is_ours = exists(path_ / io::manifest_name);
  io::read_journal(journal, [&](const io::Json& record) {
    if (!record.contains("recipe")) return;
    refuse_other(record["recipe"].get<io::Recipe>(), recipe);
    is_ours = true;
  });
  if (!is_ours) {
    refuse_strange_files();
    tidy();
  }
  std::map<std::pair<std::uint64_t, std::uint64_t>, Step> recorded;
  io::read_journals(journal.parent_path(), [&](const io::Json& record) {
    if (record.contains("part")) recorded[{record["part"], record.at("step")}] = record.get<Step>();
  });
  std::map<std::uint64_t, std::vector<Step>> steps;
  for (const auto& [place, step] : recorded) {
    if (step.number == steps[step.part].size()) steps[step.part].push_back(step);
  }

  io::make_folder(path_ / unfinished_pieces);
  io::JournalWriter writer(journal);
  writer.append(
      {{"recipe", recipe}, {"files", io::Strings{std::string(gen::imported::table_of_files)}}});
  writer.sync();
  remove(path_ / io::manifest_name);
  io::make_folder(path_ / gen::shard_folder);
  for (const io::Path& folder : {path_, path_ / gen::shard_folder, path_ / unfinished_pieces})
    io::remove_partial_files(folder);
  return steps;
}

void ImportFolder::finish(const io::Manifest& manifest, const std::string& table_of_files) const {
  // An earlier command may have got more through a pipe.
  std::set<std::string> surplus = shard_files_in(path_);
  for (const io::Shard& shard : manifest.shards) surplus.erase(shard.path);
  for (const std::string& file : surplus) remove(path_ / file);
  io::sync_folder(path_ / gen::shard_folder);
  io::write_atomically(path_ / gen::imported::table_of_files, table_of_files);
  io::sync_folder(path_);
  io::write_atomically(path_ / io::manifest_name, io::manifest_text(manifest));
  io::sync_folder(path_);
  tidy();
}

void ImportFolder::tidy() const { remove_unfinished_work(path_); }

void ImportFolder::discard() const {
  io::remove_partial_files(path_ / gen::shard_folder);
  remove_dataset(path_);
  std::error_code not_empty;
  if (!is_symlink(path_ / gen::shard_folder)) remove(path_ / gen::shard_folder, not_empty);
}

}  // namespace triplemill::jobs
