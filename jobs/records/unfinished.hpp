// What a study that is running, or was stopped, has beside its finished instances.
//
// The folder has a journal for each instance that is under way. Its first record is one like those
// of finished instances, and each later one has rows that are added to it or replace earlier ones.
// `study.journal` has the study itself while results.h5 is older than the journals.
#pragma once

#include <optional>

#include "io/base/clock.hpp"
#include "io/dataset/journal.hpp"
#include "jobs/records/record.hpp"

namespace triplemill::jobs {

inline constexpr std::string_view unfinished_folder = "unfinished";
/// Within it, the replies of the reference system of a study with a `store`.
inline constexpr std::string_view expected_folder = "expected";

/// Saves the rows of one instance as they come.
class UnfinishedJournal {
 public:
  /// Starts again from this record.
  UnfinishedJournal(const io::Path& results_folder, const Record& record);

  /// They survive a kill at once, and the loss of the node unless they took less than a second.
  void add(std::span<const exec::Measurement> rows, std::uint64_t lines);
  /// For when the instance is in the rank's journal.
  void remove() const;

 private:
  io::Path path_;
  io::JournalWriter journal_;
  exec::Clock::time_point synced_ = exec::Clock::now();
};

/// Returns what is saved of the instance that this record names.
std::optional<Record> read_unfinished(const io::Path& results_folder, const Record& instance);
/// Those of all instances.
std::vector<Record> read_unfinished(const io::Path& results_folder);
/// Also removes the replies of the reference.
void discard_unfinished(const io::Path& results_folder);

struct RunningStudy {
  io::Path file;
  std::string text;
};

void mark_as_running(const io::Path& results_folder, const RunningStudy& study);
void mark_as_gathered(const io::Path& results_folder);
/// Nothing if results.h5 has all that the journals hold.
std::optional<RunningStudy> running_study(const io::Path& results_folder);

}  // namespace triplemill::jobs
