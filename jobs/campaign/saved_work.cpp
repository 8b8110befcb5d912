#include "jobs/campaign/saved_work.hpp"

#include <nlohmann/json.hpp>

#include "exec/driver/store.hpp"
#include "io/text/text_file.hpp"
#include "jobs/dataset/dataset_folder.hpp"
#include "jobs/records/timings.hpp"
#include "jobs/records/unfinished.hpp"
#include "jobs/study/study.hpp"
#include "jobs/study/study_dataset.hpp"
#include "slurm/folder.hpp"

namespace triplemill::jobs {
namespace {

// A finished dataset counts one more, since writing the manifest is a step too.
std::uint64_t saved_of_dataset(const io::Path& dataset) {
  std::uint64_t count =
      count_recorded_shards(dataset) + (exists(dataset / io::manifest_name) ? 1 : 0);
  // These are the steps of an import.
  io::read_journals(dataset_journal(dataset).parent_path(),
                    [&](const io::Json& record) { count += record.contains("part") ? 1 : 0; });
  return count;
}

std::string saved_of_study(const io::Path& file, const io::Path& results) {
  // With --retry-failed, each start records the same failures again.
  std::map<std::tuple<std::string, std::string, std::int64_t>, std::uint64_t> instances;
  read_records(results, [&](const Record& record) {
    std::uint64_t& most = instances[{record.scenario, record.system, record.instance}];
    most = std::max<std::uint64_t>(most,
                                   std::ranges::count_if(record.rows, &exec::Measurement::is_ok));
  });
  std::uint64_t rows = 0;
  for (const auto& [instance, good_rows] : instances) rows += good_rows;
  for (const Record& record : read_unfinished(results)) rows += record.rows.size();

  std::error_code absent;
  std::uint64_t replies = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(
           results / unfinished_folder / expected_folder, absent)) {
    if (entry.is_regular_file() && !entry.path().filename().native().starts_with('.')) ++replies;
  }
  std::uint64_t shards = 0;
  for (const auto& entry :
       std::filesystem::directory_iterator(kept_dataset(results, "any").parent_path(), absent)) {
    if (entry.is_directory()) shards += saved_of_dataset(entry.path());
  }
  std::uint64_t stores = 0;
  if (const io::Path kept = parse_study(io::read_text(file), file).store; is_directory(kept)) {
    for (const exec::ListedStore& store : exec::list_stores(kept))
      stores += store.load.id.empty() ? 0 : 1;
  }
  return fmt::format("{}, {}, {}, {}, {}", io::counted(instances.size(), "instance"),
                     io::counted(rows, "row"), io::counted(replies, "expected answer"),
                     io::counted(stores, "store"), io::counted(shards, "shard"));
}

}  // namespace

std::string saved_work(const io::Path& scripts, const std::string& job) {
  const std::vector<slurm::Goal> goals = slurm::read_goals(scripts);
  const slurm::Goal* goal = io::find_named(goals, job);
  if (goal == nullptr)
    io::refuse("there is no job '{}'; {}", job, io::suggest(job, io::names_of(goals)));
  const io::Path results = weakly_canonical(absolute(scripts / ".."));
  if (goal->unit == "measurements") return io::counted(read_timings(results).size(), "measurement");
  if ((job == "run" || job == "load") && !goal->paths.empty())
    return saved_of_study(goal->paths[0], results);
  std::uint64_t shards = 0;
  for (const std::string& dataset : goal->paths) shards += saved_of_dataset(dataset);
  return io::counted(shards, "shard");
}

}  // namespace triplemill::jobs
