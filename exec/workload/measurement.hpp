// The rows of results that a scenario gives.
#pragma once

#include <cmath>
#include <map>
#include <string>
#include <vector>

#include "exec/check/expected_answers.hpp"
#include "exec/driver/status.hpp"
#include "exec/process/disturbance.hpp"
#include "io/results/measures.hpp"
#include "io/results/row_kind.hpp"

namespace triplemill::exec {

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

struct Outcome {
  std::vector<Measurement> rows;
  /// The end of what the system printed.
  std::string log;
};

}  // namespace triplemill::exec
