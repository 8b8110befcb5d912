// Runs a mapping's queries on the server that the seed database came from, as a check of ours.
#pragma once

#include "gen/vig/r2rml/mapping.hpp"
#include "gen/vig/seed/read_seed.hpp"

namespace triplemill::gen::vig {

/// Refuses a query whose rows or types differ there. `source` has to be as it was read.
void check_on_server(const std::vector<TriplesMap>& maps, const Source& source);

}  // namespace triplemill::gen::vig
