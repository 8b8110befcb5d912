// Queries made by walking the graph of a source, which is therefore their witness.
#pragma once

#include "gen/multionto/sources.hpp"

namespace triplemill::gen::multionto {

/// Refuses more patterns than the sources have connected triples.
std::vector<Query> walk_queries(const Sources& sources, const io::Parameters& parameters);

}  // namespace triplemill::gen::multionto
