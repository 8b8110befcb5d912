#include "jobs/records/unfinished.hpp"

#include <nlohmann/json.hpp>

#include "io/base/checksum.hpp"
#include "io/base/error.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::string_view study_name = "study.journal";

io::Path journal_of(const io::Path& results_folder, const Record& record) {
  const std::string key =
      fmt::format("{}\n{}\n{}", record.system, record.scenario, record.instance);
  return results_folder / unfinished_folder /
         fmt::format("{:016x}{}", io::hash(key), io::journal_extension);
}

// A running study removes these files as it goes.
void read_if_there(const io::Path& journal, const std::function<void(io::Json)>& on_record) {
  try {
    io::read_journal(journal, on_record);
  } catch (const std::exception&) {
    if (exists(journal)) throw;
  }
}

std::optional<Record> read_instance(const io::Path& journal) {
  std::optional<Record> record;
  exec::RowLog rows;
  read_if_there(journal, [&](const io::Json& json) {
    if (json.contains("system")) {
      record = json.get<Record>();
      rows = exec::RowLog(record->rows);
    } else if (record) {
      rows.put(rows_from_json(json.at("rows")));
      record->lines = std::max(record->lines, json.at("lines").get<std::uint64_t>());
    }
  });
  if (record) record->rows = rows.rows();
  return record;
}

}  // namespace

UnfinishedJournal::UnfinishedJournal(const io::Path& results_folder, const Record& record)
    : path_(journal_of(results_folder, record)), journal_(path_) {
  journal_.append(record);
}

// A sync for each quick run would take longer than the run, and disturb the next.
void UnfinishedJournal::add(std::span<const exec::Measurement> rows, std::uint64_t lines) {
  journal_.append({{"rows", rows_to_json(rows)}, {"lines", lines}});
  if (exec::ms_since(synced_) < 1000) return;
  journal_.sync();
  synced_ = exec::Clock::now();
}

void UnfinishedJournal::remove() const { std::filesystem::remove(path_); }

std::optional<Record> read_unfinished(const io::Path& results_folder, const Record& instance) {
  return read_instance(journal_of(results_folder, instance));
}

std::vector<Record> read_unfinished(const io::Path& results_folder) {
  std::vector<Record> records;
  std::error_code absent;
  for (const auto& entry :
       std::filesystem::directory_iterator(results_folder / unfinished_folder, absent)) {
    const io::Path& path = entry.path();
    if (path.extension() != io::journal_extension || path.filename() == study_name) continue;
    if (auto record = read_instance(path)) records.push_back(std::move(*record));
  }
  return records;
}

void discard_unfinished(const io::Path& results_folder) {
  remove_all(results_folder / unfinished_folder / expected_folder);
  io::remove_journals(results_folder / unfinished_folder);
}

void mark_as_running(const io::Path& results_folder, const RunningStudy& study) {
  io::make_folder(results_folder / unfinished_folder);
  io::JournalWriter journal(results_folder / unfinished_folder / study_name);
  journal.append({{"file", study.file.string()}, {"text", study.text}});
  journal.sync();
}

void mark_as_gathered(const io::Path& results_folder) {
  remove(results_folder / unfinished_folder / study_name);
}

std::optional<RunningStudy> running_study(const io::Path& results_folder) {
  std::optional<RunningStudy> study;
  read_if_there(results_folder / unfinished_folder / study_name, [&](const io::Json& json) {
    study = {json.at("file").get<std::string>(), json.at("text")};
  });
  return study;
}

}  // namespace triplemill::jobs
