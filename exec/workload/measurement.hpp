// The rows of results that a scenario gives.
#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "exec/check/expected_answers.hpp"
#include "exec/driver/status.hpp"
#include "exec/process/disturbance.hpp"
#include "io/results/measures.hpp"
#include "io/results/row_kind.hpp"

namespace triplemill::exec {

/// Where and when rows were measured.
struct Occasion {
  std::string host;
  int rank = 0;
  std::size_t cores = 0;
  /// 0 if it is not known.
  std::size_t scenarios_on_node = 0;
  std::string started;
};

/// One row of the results.
struct Measurement {
  io::RowKind kind = io::RowKind::run;
  std::string group{name_of(kind)};
  /// Runs count from 1. Rows of the other kinds have 0.
  std::int64_t run = 0;
  std::int64_t epoch = 0;
  std::string status{name_of(Status::ok)};
  std::string message;
  /// True if the expected answers were only some of the right ones.
  bool is_lower_bound = false;
  /// What was not measured is absent.
  std::map<io::MeasureId, double> values;
  /// The origin of the expected answers. Empty where there were none.
  std::string answers_from;
  /// On the row of a load that other instances may share: what tells it from all other loads.
  std::string load_id;
  /// Set if it is not that of its instance's latest command.
  std::optional<Occasion> occasion;
  /// A few missing rows and a few surplus ones of a flawed reply, with tabs between the rows.
  std::string missing_sample, surplus_sample;
  /// Where no answers were expected: the name of the kept reply.
  std::string reply;

  [[nodiscard]] bool is_ok() const { return status == name_of(Status::ok); }
  [[nodiscard]] bool is_run() const { return kind == io::RowKind::run; }
  [[nodiscard]] bool has(io::MeasureId measure) const { return values.contains(measure); }
  [[nodiscard]] bool is_wrong() const { return get("completeness") < 1 || get("soundness") < 1; }

  /// Returns NaN for what was not measured.
  [[nodiscard]] double get(io::MeasureId measure) const {
    const auto found = values.find(measure);
    return found == values.end() ? io::missing : found->second;
  }

  /// Does nothing if the value is NaN.
  void set(io::MeasureId measure, double value) {
    if (!std::isnan(value)) values[measure] = value;
  }

  void set_counts(const Score& score) {
    set("rows", static_cast<double>(score.rows));
    set("distinct_rows", static_cast<double>(score.distinct_rows));
    set("correct_rows", static_cast<double>(score.correct_rows));
    set("expected_rows", static_cast<double>(score.expected_rows));
  }

  /// Says how right a reply was, as far as the expectation can tell.
  void set_quality(const Score& score, const Expectation& expectation);
  void set_disturbance(const Disturbance& disturbance) {
    set("other_cpu_share", disturbance.other_cpu_share);
    set("steal_share", disturbance.steal_share);
    set("swapped_bytes", disturbance.swapped_bytes);
    set("disturbed", disturbance.is_serious ? 1 : 0);
  }
  [[nodiscard]] bool is_disturbed() const { return get("disturbed") == 1; }

  void fail(const SystemFailure& failure) {
    status = name_of(failure.status);
    message = failure.what();
  }
};

/// Gives the row `total`, if there is one, the status of the first failure.
void set_total_status(std::vector<Measurement>& rows);

/// The rows of one instance. They may come from several commands, if its study was stopped or
/// extended, so each is saved as it comes.
class RowLog {
 public:
  using Saver = std::function<void(std::span<const Measurement>)>;

  explicit RowLog(const std::vector<Measurement>& earlier = {}, Saver save = {});

  [[nodiscard]] const std::vector<Measurement>& rows() const { return rows_; }
  /// Returns the row that stands for the same thing as this one, or null.
  [[nodiscard]] const Measurement* find(const Measurement& row) const;
  /// Each row replaces the one that `find` gives, or else is appended.
  void put(std::span<const Measurement> rows);
  void put(const Measurement& row) { put({&row, 1}); }

 private:
  using Key = std::tuple<io::RowKind, std::string, std::int64_t, std::int64_t>;
  static Key key_of(const Measurement& row) { return {row.kind, row.group, row.epoch, row.run}; }

  std::vector<Measurement> rows_;
  std::map<Key, std::size_t> positions_;
  Saver save_;
};

struct Outcome {
  std::vector<Measurement> rows;
  /// The end of what the system printed.
  std::string log;
};

}  // namespace triplemill::exec
