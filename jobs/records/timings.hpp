// The measurements of a scaling study: their journal, and the table that results.h5 holds.
#pragma once

#include <string>
#include <vector>

#include "io/base/activity_timer.hpp"
#include "io/base/file.hpp"
#include "io/results/table.hpp"

namespace triplemill::jobs {

/// What all measurements of one study have in common.
struct ScalingSetup {
  /// "gen", "run" or "analyze".
  std::string command;
  /// Tells the work from any other.
  std::string subject;
  bool is_weak = false;
  /// Or else by ranks.
  bool is_by_nodes = false;

  bool operator==(const ScalingSetup&) const = default;
};

/// One run of the command.
struct Timing {
  ScalingSetup setup;
  std::int64_t nodes = 0;
  std::int64_t repeat = 0;
  /// In the command's unit.
  double work = 0;
  double time_ms = 0;
  /// By rank.
  io::Strings hosts;
  std::vector<io::ActivityTimes> phases_ms;

  [[nodiscard]] std::int64_t ranks() const { return std::ssize(hosts); }
  [[nodiscard]] std::int64_t count() const { return setup.is_by_nodes ? nodes : ranks(); }
};

/// The columns of the phases, in the order of io::Activity, and then that of the rest of the time.
inline const io::Strings phase_columns{"generate_ms", "compress_ms", "write_ms", "other_ms",
                                       "wait_ms"};

std::vector<Timing> read_timings(const io::Path& folder);
/// Refuses a folder that holds other results.
std::vector<Timing> read_timings_of(const ScalingSetup& setup, const io::Path& folder);
void append_timing(const io::Path& folder, const Timing& timing);
/// Removes the journal and results.h5.
void discard_timings(const io::Path& folder);

/// One row for each rank of each measurement.
io::Table timings_table(std::vector<Timing> timings);

}  // namespace triplemill::jobs
