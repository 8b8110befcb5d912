// One dataset on one system: start it, load, ask every query, score the answers, stop it.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "exec/answer_key.hpp"
#include "exec/instance.hpp"

namespace triplemill::exec {

/// The groups of the two rows that stand for a scenario's loading and for all of it.
inline constexpr std::string_view load_group = "load";
inline constexpr std::string_view total_group = "total";

struct CheckedQuery {
  std::string name;
  std::string text;
  Expectation expectation;
};

struct Procedure {
  std::int64_t runs = 10;
  /// Unrecorded runs before the first recorded one, and again after a restart.
  std::int64_t warmups = 0;
  double timeout_s = 60;
  /// For starting, and again for loading with reasoning.
  double load_timeout_s = 3600;
  /// After this many timeouts or crashes in a row, a query's other runs are skipped.
  std::int64_t give_up_after = 2;
};

/// One row of the results. What was not measured is absent.
struct Measurement {
  std::string group;
  std::string status;
  std::string message;
  std::map<std::string, double> values;
};

struct Outcome {
  std::vector<Measurement> rows;
  /// The end of what the system printed.
  std::string log;
};

/// Failures of the system become rows; only our own errors and a request to stop are thrown.
Outcome run_scenario(const System& system, const Site& site,
                     const std::vector<CheckedQuery>& queries, const Procedure& procedure);

}  // namespace triplemill::exec
