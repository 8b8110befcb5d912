// A system with a dataset loaded, for as long as a scenario's queries take, restarts included.
//
// A persistent system loads its store, is stopped, and is then started on the store. So the
// instance that loads meets the same conditions as every later one.
#pragma once

#include <optional>
#include <string>

#include "exec/driver/instance.hpp"
#include "exec/workload/measurement.hpp"
#include "exec/workload/run_options.hpp"

namespace triplemill::exec {

class Session {
 public:
  /// Starts and loads the system, which makes the first row. What `rows` holds from an earlier
  /// command is carried on.
  Session(const System& system, const InstanceEnvironment& environment, const RunOptions& options,
          RowLog rows = RowLog());

  /// Starts it again if it was dropped. Null if it does not load.
  Instance* instance();
  /// The same, but it has answered no query since it started, and its files are in no cache.
  Instance* cold_instance();
  /// Goes on to the next epoch, whose data is at `environment` and follows from the last by
  /// `update`.
  void advance(const InstanceEnvironment& environment, const io::Path& update);
  /// For a workload that applies its updates itself: the rows from now on are of the next epoch.
  void begin_epoch() { ++epoch_; }
  /// After a timeout the server may still be at work, which would slow all that follows.
  void recover();
  /// What to record for a query while there is no instance.
  [[nodiscard]] SystemFailure cannot_load() const { return {Status::skipped, cannot_load_}; }
  [[nodiscard]] std::int64_t restarts() const { return restarts_; }

  /// Returns what an earlier command measured in this row's place, or null.
  [[nodiscard]] const Measurement* earlier(Measurement row) const;
  void add(Measurement row);
  /// Records with the latest rows how much other work disturbed them, once they span enough time
  /// to tell. Call it only when every run so far has been added.
  void check_disturbance();
  /// Stops the system. `total` becomes the last row.
  Outcome finish(Measurement total = {io::RowKind::total});

 private:
  Measurement bring_up();
  void launch(bool to_load = false);
  void serve();
  void warn_of_open_ports() const;
  void load(Measurement& row);
  void reason(Measurement& row, Deadline deadline);
  void fill_store(Measurement& row);
  /// For a system that has started on its store: gets the load's row, and reasons in memory.
  void finish_start(Measurement& row);
  void stop();
  Measurement apply(const io::Path& update);
  void repeat_updates();
  NodeReading read_counters();
  void mark_runs();
  Measurement running_total(Measurement total = {io::RowKind::total});

  const System& system_;
  const InstanceEnvironment* environment_;
  const RunOptions& options_;
  RowLog rows_;
  std::string log_;
  Meter meter_;
  /// The node's counters at the start, at the last check of disturbance, and at the one before.
  NodeReading at_start_, at_check_, at_earlier_check_;
  /// The runs since that check.
  std::vector<Measurement> unchecked_;
  /// What belongs in the total but was not metered here: earlier commands, or the store's load.
  Measurement carried_{io::RowKind::total};
  std::optional<Store> store_;
  std::optional<Instance> instance_;
  std::string cannot_load_;
  std::int64_t restarts_ = 0;
  std::int64_t loads_ = 0;
  std::int64_t epoch_ = 0;
  double start_stop_ms_ = 0;
  bool may_be_busy_ = false;
  bool has_answered_ = false;
};

}  // namespace triplemill::exec
