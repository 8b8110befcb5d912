// One dataset on one system: start it, load, ask every query, score the answers, stop it.
#pragma once

#include <string>
#include <vector>

#include "exec/instance.hpp"
#include "exec/measurement.hpp"

namespace triplemill::exec {

struct CheckedQuery {
  std::string name;
  std::string text;
  Expectation expectation;
};

/// The queries of one epoch.
struct Round {
  Site site;
  /// The SPARQL Update that makes the site's data of the round before's.
  io::Path update;
  std::vector<CheckedQuery> queries;
};

/// Fills in the row's times and scores. Throws SystemFailure for a reply that is not whole.
void score_reply(const Reply& reply, AnswerKey& key, Measurement& row);

/// Failures of the system become rows; only our own errors and a request to stop are thrown.
Outcome run_scenario(const System& system, const std::vector<Round>& rounds,
                     const Procedure& procedure);

/// Asks each query once and keeps the replies in `folder`, to be the queries' keys from now on.
/// Where that fails, a query with a lower bound keeps it; for others it throws SystemFailure.
void take_reference_answers(const System& system, const Site& site, const Procedure& procedure,
                            const io::Path& folder, std::vector<CheckedQuery>& queries);

}  // namespace triplemill::exec
