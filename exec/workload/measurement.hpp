// How a scenario is measured, and what comes of it.
#pragma once

#include <cmath>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "exec/check/expected_answers.hpp"
#include "exec/driver/status.hpp"

namespace triplemill::exec {

/// The groups of the two rows that stand for a scenario's loading and for all of it.
inline constexpr std::string_view load_group = "load";
inline constexpr std::string_view total_group = "total";
/// That of the row for each epoch's change of the data.
inline constexpr std::string_view update_group = "update";

constexpr bool is_query_group(std::string_view group) {
  return group != load_group && group != total_group && group != update_group;
}

struct RunOptions {
  std::int64_t runs = 10;
  /// Unrecorded runs before the first recorded one, and again after a restart.
  std::int64_t warmups = 0;
  double timeout_s = 60;
  /// For starting, and again for loading with reasoning.
  double load_timeout_s = 3600;
  /// After this many timeouts or crashes in a row, the other runs are skipped.
  std::int64_t give_up_after = 2;
  /// In data exchange: whether the target's entailments are asked for too.
  bool reason_target = true;
};

/// One row of the results. What was not measured is absent.
struct Measurement {
  std::string group;
  std::string status{name_of(Status::ok)};
  std::string message;
  std::map<std::string, double> values;

  [[nodiscard]] bool is_ok() const { return status == name_of(Status::ok); }

  /// NaN for what was not measured.
  [[nodiscard]] double get(const std::string& name) const {
    const auto found = values.find(name);
    return found == values.end() ? std::nan("") : found->second;
  }

  /// Passes over NaN.
  void set(const std::string& name, double value) {
    if (!std::isnan(value)) values[name] = value;
  }

  void set_counts(const Score& score) {
    values.insert({{"rows", score.rows},
                   {"distinct_rows", score.distinct_rows},
                   {"correct_rows", score.correct_rows},
                   {"expected_rows", score.expected_rows}});
  }

  void set_quality(const Score& score) {
    values.insert({{"completeness", score.completeness()}, {"soundness", score.soundness()}});
  }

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
