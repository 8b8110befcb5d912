#include "slurm/folder.hpp"

#include <nlohmann/json.hpp>

#include "io/base/checksum.hpp"
#include "io/base/log.hpp"
#include "slurm/queue.hpp"
#include "slurm/script.hpp"

namespace triplemill::slurm {
namespace {

constexpr std::string_view record_name = "campaign.json";
constexpr int format_version = 1;

struct Record {
  std::vector<Goal> goals;
  /// Of each script as it was written, by file name.
  std::map<std::string, std::string> checksums;
};

Record read_record(const io::Path& folder) try {
  const io::Json json = io::Json::parse(io::read_bytes(folder / record_name));
  if (const int version = json.at("format_version"); version > format_version) {
    io::refuse("{} has format version {}, and this triplemill reads up to {}; use a newer one",
               (folder / record_name).string(), version, format_version);
  }
  Record record{.checksums = json.at("scripts")};
  for (const io::Json& job : json.at("jobs")) {
    record.goals.push_back(
        {job.at("name"), job.at("unit"), job.at("planned"), job.at("paths"), job.at("nodes")});
  }
  return record;
} catch (const io::Json::exception&) {
  io::refuse("{} is damaged; remove it and submit again", (folder / record_name).string());
}

void clear_away(const io::Path& script, const std::string& checksum_as_written) {
  if (!exists(script)) return;
  if (io::checksum_of_file(script) == checksum_as_written) {
    remove(script);
    return;
  }
  const io::Path kept = script.native() + ".edited-" + io::random_hex(4);
  rename(script, kept);
  io::warn("{} had been edited, and is kept as {}; {} submits the scripts as they are",
           script.string(), kept.filename().string(), submit_script_name);
}

}  // namespace

io::Path folder_for_results(const io::Path& results) { return results / "slurm"; }

io::Path folder_for_dataset(const io::Path& dataset) {
  const io::Path whole = weakly_canonical(absolute(dataset));
  return (whole.has_filename() ? whole : whole.parent_path()).native() + ".slurm";
}

io::Path find_campaign(const io::Path& output) {
  for (const io::Path& folder : {folder_for_results(output), folder_for_dataset(output)}) {
    if (holds_campaign(folder)) return folder;
  }
  io::refuse("no jobs were submitted for {}; name the folder that was given with -o",
             output.string());
}

void refuse_if_active(const io::Path& folder, const io::Path& output) {
  const std::vector<JobState> jobs = active_jobs(folder);
  if (jobs.empty()) return;
  io::fail("jobs from {} are still in the queue; wait for them, or end them with `{}` or `{}`",
           folder.string(), io::shell_command({"triplemill", "slurm", "cancel", output}),
           scancel_command(jobs));
}

void write_campaign(const io::Path& folder, const std::map<std::string, std::string>& scripts,
                    const std::vector<Goal>& goals) {
  io::make_folder(folder);
  auto earlier = holds_campaign(folder) ? read_record(folder).checksums : Record().checksums;
  for (const auto& [name, text] : scripts) earlier.try_emplace(name, io::checksum(text));
  for (const auto& [name, sum] : earlier) clear_away(folder / io::Path(name).filename(), sum);
  remove(folder / job_list_name);
  // These notes are of earlier jobs, whose ids may come again.
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const std::string name = entry.path().filename();
    if (name.starts_with(cancel_mark) || (name.starts_with('.') && name.ends_with(".saved")))
      remove(entry.path());
  }

  io::Json json = {{"format_version", format_version}, {"jobs", io::Json::array()}};
  for (const Goal& goal : goals) {
    json["jobs"].push_back({{"name", goal.name},
                            {"unit", goal.unit},
                            {"planned", goal.planned},
                            {"paths", goal.paths},
                            {"nodes", goal.nodes}});
  }
  for (const auto& [name, text] : scripts) {
    io::write_atomically(folder / name, text);
    permissions(folder / name, std::filesystem::perms::owner_exec,
                std::filesystem::perm_options::add);
    json["scripts"][name] = io::checksum(text);
  }
  io::write_atomically(folder / record_name, io::pretty(json));
}

std::vector<Goal> read_goals(const io::Path& folder) { return read_record(folder).goals; }

bool holds_campaign(const io::Path& folder) { return exists(folder / record_name); }

}  // namespace triplemill::slurm
