// One dataset on one system: start it, load, ask every query, score the answers, stop it.
#pragma once

#include <string>
#include <vector>

#include "exec/driver/instance.hpp"
#include "exec/workload/measurement.hpp"

namespace triplemill::exec {

struct CheckedQuery {
  std::string name;
  std::string text;
  Expectation expectation;
};

/// The queries of one epoch.
struct Epoch {
  InstanceEnvironment environment;
  /// The SPARQL Update that leads to this epoch's data from that of the epoch before.
  io::Path update;
  std::vector<CheckedQuery> queries;
};

/// Fills in the row's times and scores. Throws SystemFailure for a reply that is not whole.
void score_reply(const Reply& reply, ExpectedAnswers& expected, Measurement& row);

/// Failures of the system become rows; only our own errors and a request to stop are thrown.
Outcome run_scenario(const System& system, const std::vector<Epoch>& epochs,
                     const RunOptions& options);

/// Asks each query once and keeps the replies in `folder`, as the queries' expected answers.
/// Where that fails, a query with a lower bound keeps it; for others it throws SystemFailure.
void take_reference_answers(const System& system, const InstanceEnvironment& environment, const RunOptions& options,
                            const io::Path& folder, std::vector<CheckedQuery>& queries);

}  // namespace triplemill::exec
