// Maps the seed database, and so finds how each query can be run. None of this depends on the
// growth.
#pragma once

#include "gen/vig/graph/graph_plan.hpp"

namespace triplemill::gen::vig {

/// By k, the number of subjects that have k objects.
using Multiplicities = std::map<std::uint64_t, std::uint64_t>;

/// Of the columns that make one statement's subject and object.
struct PairStatistics {
  Index query = 0;
  Index statement = 0;
  std::uint64_t rows = 0;
  Multiplicities multiplicities;
};

/// The paper's Table 6.
struct GraphStatistics {
  /// One for each of the plan's terms.
  std::vector<Multiplicities> terms;
  std::vector<PairStatistics> pairs;
};

struct Survey {
  GraphStatistics statistics;
  /// For each statement of each query.
  std::vector<StatementFacts> facts;
};

/// Fills in the plan, given its first two members, as far as `fit_to_growth` needs it. `sqlite`
/// holds the seed database.
Survey survey_graph(GraphPlan& plan, std::vector<MappingQuery> queries,
                    const Database& seed_database, const Domains& domains, bool is_random,
                    Sqlite& sqlite);

}  // namespace triplemill::gen::vig
